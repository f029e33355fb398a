#pragma once

// What registers look like after a given number of items. It is all integer arithmetic, since the
// writer and the reader must agree to the bit on every platform. docs/format.md specifies it.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include <cardinality/io/coders/rans.hpp>
#include <cardinality/registers/history.hpp>

namespace cardinality::detail {

/// A scale s stands for (32 + s % 32) * 2^(s / 32 - 30) items for each register.
inline constexpr std::uint32_t scale_count = 32 * 92;

/// exp(-items * 2^-exponent), as a fraction of 2^32: the probability that no item had a given rank.
constexpr std::uint64_t unseen_probability(std::uint32_t scale, int exponent) noexcept {
  const std::uint64_t mantissa = 32 + scale % 32;
  int shift = static_cast<int>(scale / 32) + 2 - exponent;
  // 1 - x is close enough for x below 2^-12, and each squaring doubles x.
  const std::uint64_t x = shift < 0 ? mantissa >> -shift : mantissa << std::min<int>(shift, 14);
  std::uint64_t probability = (std::uint64_t{1} << 32) - std::max<std::uint64_t>(x, 1);
  for (; shift > 14 && probability != 0; --shift) probability = probability * probability >> 32;
  return probability;
}

template <register_rule Rule>
class register_model {
 public:
  register_model(Rule rule, std::uint32_t scale) noexcept : rule_(rule) {
    std::array<std::uint64_t, 64> unseen{};
    for (int exponent = 1; exponent <= 64 - rule.precision; ++exponent) {
      const auto at = static_cast<std::size_t>(exponent);
      unseen[at] = unseen_probability(scale, exponent);
      clear_widths_[at] = static_cast<std::uint32_t>(std::max<std::uint64_t>(unseen[at] >> 16, 1));
    }

    // Every rank gets one slot, so that any state can be coded, and the others go by probability.
    const auto ranks = static_cast<std::uint32_t>(rule.top_rank()) + 1;
    std::uint64_t below = std::uint64_t{1} << 32;
    starts_[ranks] = slot_range::total;
    for (std::uint32_t rank = ranks - 1; rank > 0; --rank) {
      below = below * unseen[static_cast<std::size_t>(rule.exponent(static_cast<int>(rank)))] >> 32;
      starts_[rank] = static_cast<std::uint32_t>(below * (slot_range::total - ranks) >> 32) + rank;
      mean_rank_ += (std::uint64_t{1} << 32) - below;
    }
  }

  /// The lowest scale at which the expected sum of the highest ranks reaches this one.
  static std::uint32_t scale_for(Rule rule, std::uint64_t rank_sum) noexcept {
    const std::uint64_t wanted = rank_sum << (32 - rule.precision);
    std::uint32_t low = 0;
    for (std::uint32_t high = scale_count - 1; low < high;) {
      const std::uint32_t middle = (low + high) / 2;
      if (register_model(rule, middle).mean_rank_ >= wanted) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  /// The slots of a register's highest rank.
  [[nodiscard]] slot_range rank_slots(int rank) const noexcept {
    const auto at = static_cast<std::size_t>(rank);
    return {starts_[at], starts_[at + 1] - starts_[at]};
  }

  /// The rank that has this slot, which is `from` or higher.
  [[nodiscard]] int rank_at(std::uint32_t slot, int from) const noexcept {
    while (starts_[static_cast<std::size_t>(from) + 1] <= slot) ++from;
    return from;
  }

  /// The slots of the flag for a lower rank; those of a clear flag come first.
  [[nodiscard]] slot_range flag_slots(int rank, bool set) const noexcept {
    const std::uint32_t clear = clear_widths_[static_cast<std::size_t>(rule_.exponent(rank))];
    return set ? slot_range{clear, slot_range::total - clear} : slot_range{0, clear};
  }

 private:
  Rule rule_;
  std::array<std::uint32_t, 256> starts_{};
  std::array<std::uint32_t, 64> clear_widths_{};
  std::uint64_t mean_rank_ = 0;
};

}  // namespace cardinality::detail
