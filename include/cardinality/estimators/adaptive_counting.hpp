#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/math/harmonic_mean.hpp>
#include <cardinality/math/linear_count.hpp>
#include <cardinality/registers/rank_sums.hpp>
#include <cardinality/states/adaptive_state.hpp>
#include <cardinality/storage/dense_storage.hpp>

namespace cardinality {

/// A HyperLogLog of precision 4 to 18 and a Linear Counting bitmap, fed together. It answers from
/// the bitmap up to 2.5 items for each bit, where the default one has about half the error, and
/// then from the registers. A small bitmap hands over sooner, before it is the worse of the two.
///
/// After the hasher, the constructor takes a `bitmap_size`, an allocator, or both.
///
/// Each hash updates both parts (`states/adaptive_state.hpp`), and each part has the formula of its
/// own estimator. The paper counts the empty registers themselves, and has no separate bitmap.
template <hasher Hasher = default_hasher, allocating_storage Storage = dense_storage<>>
class adaptive_counting
    : public detail::hashing_estimator<adaptive_counting<Hasher, Storage>, Hasher,
                                       detail::adaptive_state<Storage>> {
 public:
  using adaptive_counting::hashing_estimator::hashing_estimator;

  /// The limits of the precision, and its default.
  static constexpr int min_precision = detail::rank_rule::min_precision;
  static constexpr int max_precision = detail::rank_rule::max_precision;
  static constexpr int default_precision = adaptive_counting::state_type::default_precision;

  /// The name of this kind, as `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "adaptive_counting"; }

  /// The number of bits in the bitmap.
  [[nodiscard]] std::uint64_t bit_count() const noexcept {
    return this->state().bitmap.bit_count();
  }

  /// The estimated number of distinct items.
  [[nodiscard]] double estimate() const {
    const double linear = detail::linear_count(total_bits(), set_bits());
    return bitmap_answers(linear) ? linear : detail::improved_estimate(sums());
  }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    const double set = set_bits();
    const interval narrow = detail::linear_count_bounds(total_bits(), set, confidence);
    if (bitmap_answers(narrow.upper)) return narrow;

    // Near the hand-over, the bitmap is chosen just when its estimate is low, so its own bounds
    // would miss too often.
    const detail::harmonic_sums all = sums();
    const interval wide = this->bounds_around(
        estimate(), std::max<double>(set, all.registers - all.zeros), confidence);
    if (!bitmap_answers(detail::linear_count(total_bits(), set))) return wide;
    return {std::min<double>(narrow.lower, wide.lower), std::max<double>(narrow.upper, wide.upper)};
  }

 private:
  friend detail::access;
  static constexpr double error_constant = detail::harmonic_error;

  [[nodiscard]] double total_bits() const noexcept { return static_cast<double>(bit_count()); }
  [[nodiscard]] double set_bits() const {
    return static_cast<double>(this->state().bitmap.set_bits());
  }

  /// The registers' error is least while they are nearly empty, and act as a bitmap themselves.
  [[nodiscard]] bool bitmap_answers(double count) const noexcept {
    return count <= 2.5 * total_bits() &&
           detail::linear_count_error(total_bits(), count) <
               detail::linear_count_error(static_cast<double>(this->register_count()), 0);
  }

  [[nodiscard]] detail::harmonic_sums sums() const {
    const auto& registers = this->state().registers;
    return detail::harmonic_sums_of(registers.storage(), registers.rule().top_rank());
  }
};

template <hasher Hasher = default_hasher, std::same_as<bitmap_size>... Options>
adaptive_counting(sketch_size, Hasher = Hasher(), Options...) -> adaptive_counting<Hasher>;

}  // namespace cardinality
