#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/registers/exa_rule.hpp>
#include <cardinality/states/register_state.hpp>
#include <cardinality/storage/wide_storage.hpp>

namespace cardinality {

/// ExaLogLog (Ertl, 2025) with t = 2 and d = 20, for precisions 4 to 24: the most accuracy for its
/// memory of any mergeable sketch here. A register has 28 bits, and the standard error is 0.36 /
/// sqrt(2^precision). Adding, merging and estimating allocate nothing.
///
/// The rank of a hash is 4 * its leading zeros + its low two bits + 1. A register keeps its highest
/// rank, and whether it has seen each of the 20 below (`registers/exa_rule.hpp`). The estimate is
/// the count at which the ranks that are known to be seen and unseen are likeliest
/// (`registers/evidence.hpp`, `math/likelihood.hpp`), divided by 1 + 0.11 / m.
template <hasher Hasher = default_hasher, detail::allocator Allocator = std::allocator<std::byte>>
class exaloglog : public detail::hashing_estimator<
                      exaloglog<Hasher, Allocator>, Hasher,
                      detail::register_state<detail::exa_rule, detail::wide_storage<Allocator>>> {
 public:
  using exaloglog::hashing_estimator::hashing_estimator;

  /// The limits of the precision, and its default.
  static constexpr int min_precision = detail::exa_rule::min_precision;
  static constexpr int max_precision = detail::exa_rule::max_precision;
  static constexpr int default_precision = exaloglog::state_type::default_precision;

  /// The name of this kind, as `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "exaloglog"; }

  /// The estimated number of distinct items.
  [[nodiscard]] double estimate() const { return this->likelihood().estimate(); }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return this->likelihood().bounds(confidence);
  }

  /// The standard error at this precision, as a fraction of the count. With a weak seed of
  /// MurmurHash3 it is larger, and is read from the registers.
  [[nodiscard]] double relative_error() const noexcept {
    return this->likelihood().relative_error();
  }

 private:
  friend detail::access;
  static constexpr double error_constant = detail::exa_rule::likelihood_error;
};

template <hasher Hasher = default_hasher>
exaloglog(sketch_size, Hasher = Hasher()) -> exaloglog<Hasher>;

}  // namespace cardinality
