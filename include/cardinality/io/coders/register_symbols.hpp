#pragma once

// How the coded form splits a register into symbols. docs/format.md specifies it.
//
// Ranks that are equally likely form a level, and each level is half as likely as the one below.
// The head of a register is its highest rank, with the flags too if there are only two. More flags
// go in groups of up to five, one from each of as many levels. So all groups have one of a few
// distributions, whatever the rule.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include <cardinality/detail/targets.hpp>
#include <cardinality/registers/rule.hpp>

namespace cardinality::detail {

/// A scale s stands for about 2^(s / 3 - 3) items for each register.
struct register_scale {
  /// Heads at higher scales are those of the last three, only some levels higher.
  static constexpr int distinct = 27;

  /// Up to here most registers are empty, so only the others are coded, with the gaps between them.
  static constexpr int last_sparse = 6;

  int steps;

  [[nodiscard]] constexpr bool sparse() const noexcept { return steps <= last_sparse; }

  /// The number of low levels that every register is expected to have passed.
  [[nodiscard]] constexpr int passed_levels() const noexcept {
    return std::max<int>(steps / 3 - (distinct / 3 - 1), 0);
  }
  /// The scale that remains once those levels are subtracted.
  [[nodiscard]] constexpr int reduced() const noexcept { return steps - 3 * passed_levels(); }

  /// The scale at which the mean level of the highest ranks is about `mean` / 256. Borrowed
  /// memory may hold anything, so any mean gives a scale.
  static constexpr register_scale for_mean_level(std::uint64_t mean) noexcept {
    constexpr std::array<std::uint16_t, 18> halfway{68,  85,  106, 131, 161, 198, 240, 291, 350,
                                                    413, 485, 563, 641, 725, 811, 894, 980, 1067};
    if (mean >= halfway.back())
      return {static_cast<int>((3 * std::min<std::uint64_t>(mean, 1 << 14) + 1408) / 256)};
    int steps = 0;
    for (const std::uint16_t each : halfway) steps += mean >= each ? 1 : 0;
    return {steps};
  }
};

/// What the table of heads depends on.
struct head_shape {
  int ranks_per_level;
  int flag_bits;
};

/// How many registers are coded in one batch, which bounds the encoder's memory.
template <register_rule Rule>
inline constexpr std::size_t coded_batch = Rule::register_bits <= 8 ? 4096 : 2048;

/// The bytes of a register before it is coded and after it is decoded.
template <register_rule Rule>
inline constexpr std::size_t register_bytes = Rule::register_bits <= 8 ? 1 : 4;

/// The most flags in a group.
inline constexpr int group_size = 5;

CARDINALITY_DETAIL_BEGIN_KERNELS

template <register_rule Rule>
struct register_symbols {
  static constexpr int per_level = Rule::ranks_per_exponent;
  static constexpr head_shape head{per_level, Rule::flag_bits <= 2 ? Rule::flag_bits : 0};
  static constexpr int grouped_flags = Rule::flag_bits - head.flag_bits;
  static_assert(Rule::register_bits - grouped_flags <= 8 && grouped_flags % per_level == 0);

  /// The flags of a group lie a level apart, from `distance(group)` below the highest rank down.
  static constexpr int groups =
      per_level * ((grouped_flags / per_level + group_size - 1) / group_size);

  static constexpr int distance(int group) noexcept {
    return 1 + group % per_level + group / per_level * group_size * per_level;
  }

  /// How many flags the group has, in a register whose rank is high enough to have them all.
  static constexpr int width(int group) noexcept {
    return std::min<int>((grouped_flags - distance(group)) / per_level + 1, group_size);
  }

  /// The level of a rank from 1 up, counted from 1. Lower ranks give 0.
  static constexpr int level_of(int rank) noexcept {
    return static_cast<int>(static_cast<unsigned>(std::max<int>(rank, 0) + per_level - 1) /
                            per_level);
  }

  /// The head of the register that has the highest rank of the passed levels, and no flags.
  static constexpr std::uint32_t head_before_first(Rule rule, register_scale scale) noexcept {
    return std::uint32_t{rule.compose(scale.passed_levels() * per_level, 0)} >> grouped_flags;
  }

  /// The register that has this head and no grouped flag.
  static constexpr std::uint32_t with_head(Rule rule, std::uint32_t top) noexcept {
    return groups == 0 ? top : rule.compose(static_cast<int>(top), 0);
  }

  /// Bit 0 of a group's symbol is its highest flag.
  class flag_group {
   public:
    constexpr explicit flag_group(int group) noexcept
        : to_bit_31_(31 - grouped_flags + distance(group)) {}

    /// Its bits for ranks below 1 mean nothing.
    [[nodiscard]] constexpr std::size_t symbol_in(std::uint32_t value) const noexcept {
      const std::uint32_t aligned = value << to_bit_31_;
      if constexpr (per_level == 4) {
        // Gathers the five flags by one multiplication. The product has five copies of each flag,
        // none overlapping, and one copy of each lands in its top five bits.
        return static_cast<std::size_t>(
            (aligned & 0x88888000) * std::uint64_t{0x0001084210000000} >> 59);
      } else {
        std::size_t symbol = 0;
        for (int i = 0; i < group_size; ++i) symbol |= (aligned << i * per_level >> 31) << i;
        return symbol;
      }
    }

    [[nodiscard]] constexpr std::uint32_t flags_of(std::size_t symbol) const noexcept {
      return spread[symbol] >> to_bit_31_;
    }

   private:
    int to_bit_31_;
  };

 private:
  static constexpr auto spread = [] {
    std::array<std::uint32_t, 1 << group_size> all{};
    for (std::uint32_t symbol = 1; symbol < all.size(); ++symbol) {
      all[symbol] = symbol << 31 | all[symbol / 2] >> per_level;
    }
    return all;
  }();
};

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail
