#pragma once

#include <cstdint>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/adaptive_state.hpp>
#include <cardinality/estimators/detail/precision_estimator.hpp>
#include <cardinality/estimators/detail/rank_sums.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/math/harmonic_mean.hpp>
#include <cardinality/math/linear_count.hpp>
#include <cardinality/storage/dense_storage.hpp>

namespace cardinality {

/// A HyperLogLog of precision 4 to 18 and a Linear Counting bitmap, fed together. It answers from
/// the bitmap up to 2.5 items for each bit, where that has about half the error, and then from the
/// registers.
///
/// After the hasher, the constructor takes a `bitmap_size`, an allocator, or both.
template <hasher Hasher = default_hasher, allocating_storage Storage = dense_storage<>>
class adaptive_counting
    : public detail::precision_estimator<adaptive_counting<Hasher, Storage>, Hasher,
                                         detail::adaptive_state<Storage>> {
 public:
  using adaptive_counting::precision_estimator::precision_estimator;

  /// As `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "adaptive_counting"; }

  /// The size of the bitmap.
  [[nodiscard]] std::uint64_t bit_count() const noexcept {
    return this->state().bitmap.bit_count();
  }

  /// The number of distinct items.
  [[nodiscard]] double estimate() const {
    const double linear = detail::linear_count(cells(), set_bits());
    return linear <= hand_over() ? linear : detail::improved_estimate(sums());
  }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    const double set = set_bits();
    const interval narrow = detail::linear_count_bounds(cells(), set, confidence);
    if (narrow.upper <= hand_over()) return narrow;

    // Just below the hand-over the bitmap answers because it runs low, so its own bounds would miss
    // too often.
    const interval wide = this->bounds_around(estimate(), set, confidence);
    if (detail::linear_count(cells(), set) > hand_over()) return wide;
    return {std::min<double>(narrow.lower, wide.lower), std::max<double>(narrow.upper, wide.upper)};
  }

 private:
  friend detail::access;
  static constexpr double error_constant = detail::harmonic_error;

  [[nodiscard]] double cells() const noexcept { return static_cast<double>(bit_count()); }
  [[nodiscard]] double hand_over() const noexcept { return 2.5 * cells(); }
  [[nodiscard]] double set_bits() const {
    return static_cast<double>(this->state().bitmap.set_bits());
  }

  [[nodiscard]] detail::harmonic_sums sums() const {
    const auto& registers = this->state().registers;
    return detail::harmonic_sums_of(registers.storage(), registers.rule().top_rank());
  }
};

template <hasher Hasher = default_hasher, std::same_as<bitmap_size>... Options>
adaptive_counting(sketch_size, Hasher = Hasher(), Options...) -> adaptive_counting<Hasher>;

}  // namespace cardinality
