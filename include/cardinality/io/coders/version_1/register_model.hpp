#pragma once

// What version 1 expects of registers after a given number of items. docs/format.md specifies it.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include <cardinality/io/coders/unseen_probability.hpp>
#include <cardinality/io/coders/version_1/rans.hpp>
#include <cardinality/registers/history.hpp>

namespace cardinality::detail {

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
    }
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
};

}  // namespace cardinality::detail
