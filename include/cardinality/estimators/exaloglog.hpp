#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/likelihood_estimator.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/registers/exa_parity.hpp>
#include <cardinality/registers/exa_rule.hpp>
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

  /// The number of distinct items.
  [[nodiscard]] double estimate() const {
    const auto by_parity = count_if_uneven();
    return by_parity ? by_parity->estimate : exaloglog::likelihood_estimator::estimate();
  }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    const auto by_parity = count_if_uneven();
    return by_parity ? by_parity->bounds(confidence)
                     : exaloglog::likelihood_estimator::bounds(confidence);
  }

  /// The standard error at this precision, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept {
    const auto by_parity = count_if_uneven();
    return by_parity ? by_parity->relative_error()
                     : exaloglog::likelihood_estimator::relative_error();
  }

 private:
  friend detail::access;
  static constexpr double error_constant = detail::exa_rule::likelihood_error;

  [[nodiscard]] std::optional<detail::parity_count> count_if_uneven() const {
    return detail::count_if_uneven(this->hash_function().identity(), this->state().rule(),
                                   this->state().storage());
  }
};

template <hasher Hasher = default_hasher>
exaloglog(sketch_size, Hasher = Hasher()) -> exaloglog<Hasher>;

}  // namespace cardinality
