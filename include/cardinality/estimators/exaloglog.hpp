#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/exa_rule.hpp>
#include <cardinality/estimators/detail/likelihood_estimator.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/storage/wide_storage.hpp>

namespace cardinality {

/// ExaLogLog (Ertl, 2025) with t = 2 and d = 20, for precisions 4 to 24: the most accuracy for its
/// memory of any mergeable sketch here. A register has 28 bits, and the standard error is 0.36 /
/// sqrt(2^precision). Adding, merging and estimating allocate nothing.
template <hasher Hasher = default_hasher, detail::allocator Allocator = std::allocator<std::byte>>
class exaloglog
    : public detail::likelihood_estimator<exaloglog<Hasher, Allocator>, Hasher, detail::exa_rule,
                                          detail::wide_storage<Allocator>> {
 public:
  using exaloglog::likelihood_estimator::likelihood_estimator;

  /// As `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "exaloglog"; }

 private:
  friend detail::access;
  static constexpr double error_constant = 0.3622;
};

template <hasher Hasher = default_hasher>
exaloglog(sketch_size, Hasher = Hasher()) -> exaloglog<Hasher>;

}  // namespace cardinality
