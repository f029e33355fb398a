#pragma once

// The coder's tables for heads and for groups of flags. They follow from the scale alone, so each
// is built once, in static memory, when a sketch first needs it. docs/format.md specifies them.

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <mutex>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/io/coders/register_symbols.hpp>
#include <cardinality/io/coders/tans.hpp>
#include <cardinality/io/coders/unseen_probability.hpp>

namespace cardinality::detail {

/// The escape code, which stands for every improbable head. The real head follows it in eight bits.
inline constexpr std::size_t escape_symbol = tans_table::max_symbols - 1;

/// The probability of each symbol, times 2^32.
using symbol_weights = std::array<std::uint64_t, tans_table::max_symbols>;

inline constexpr std::uint64_t certainty = std::uint64_t{1} << 32;

/// The probability, times 2^32, that a rank is `seen` (or is not), if 2^(steps / 3 - 3) items are
/// expected to have it.
CARDINALITY_DETAIL_COLD inline std::uint64_t chance_of(bool seen, int steps) noexcept {
  constexpr std::array<std::uint32_t, 3> thirds{0, 8, 19};
  const auto raised = static_cast<std::uint32_t>(steps + 3 * 32);
  const std::uint64_t unseen = unseen_probability(32 * (raised / 3 + 22) + thirds[raised % 3], 32);
  return seen ? certainty - unseen : unseen;
}

/// Divides the states among the symbols in proportion to `weights`. Each symbol from `first_kept`
/// to `last_kept` gets at least one.
CARDINALITY_DETAIL_COLD inline tans_table::shares shares_for(const symbol_weights& weights,
                                                             std::size_t first_kept,
                                                             std::size_t last_kept) noexcept {
  std::uint64_t total = 0;
  for (const std::uint64_t weight : weights) total += weight;
  tans_table::shares shares{};
  std::uint32_t given = 0;
  std::size_t largest = 0;
  for (std::size_t symbol = 0; symbol < shares.size(); ++symbol) {
    std::uint32_t& share = shares[symbol];
    share =
        static_cast<std::uint32_t>((weights[symbol] * tans_table::state_count + total / 2) / total);
    if (share == 0 && first_kept <= symbol && symbol <= last_kept) share = 1;
    if (share > shares[largest]) largest = symbol;
    given += share;
  }
  shares[largest] += tans_table::state_count - given;
  return shares;
}

CARDINALITY_DETAIL_COLD inline tans_table::shares head_shares(head_shape shape,
                                                              int steps) noexcept {
  const auto chance = [=](bool seen, int rank) {
    if (rank < 1) return seen ? 0 : certainty;
    const int level = (rank + shape.ranks_per_level - 1) / shape.ranks_per_level;
    const int exponent = level + std::countr_zero(static_cast<unsigned>(shape.ranks_per_level));
    return chance_of(seen, steps - 3 * exponent);
  };
  symbol_weights weights{};
  std::uint64_t none_higher = certainty;
  for (int rank = 23 * shape.ranks_per_level; rank >= 1; --rank) {
    for (unsigned flags = 0; flags >> shape.flag_bits == 0; ++flags) {
      std::uint64_t weight = none_higher * chance(true, rank) >> 32;
      for (int below = 1; below <= shape.flag_bits; ++below) {
        weight = weight * chance((flags >> (shape.flag_bits - below) & 1) != 0, rank - below) >> 32;
      }
      weights[std::min<std::size_t>(static_cast<unsigned>(rank) << shape.flag_bits | flags,
                                    escape_symbol)] += weight;
    }
    none_higher = none_higher * chance(false, rank) >> 32;
  }
  if (!register_scale{steps}.sparse()) weights[0] = none_higher;
  const std::uint64_t total = certainty - none_higher + weights[0];
  for (std::size_t symbol = 0; symbol < escape_symbol; ++symbol) {
    if (weights[symbol] * 2 * tans_table::state_count >= total) continue;
    weights[escape_symbol] += weights[symbol];
    weights[symbol] = 0;
  }
  return shares_for(weights, escape_symbol, escape_symbol);
}

/// `steps` are those of the highest flag. Each of the others is twice as common as the one before.
CARDINALITY_DETAIL_COLD inline tans_table::shares group_shares(int width, int steps) noexcept {
  symbol_weights weights{};
  const std::size_t last = (std::size_t{1} << width) - 1;
  for (std::size_t symbol = 0; symbol <= last; ++symbol) {
    weights[symbol] = certainty;
    for (int i = 0; i < width; ++i) {
      weights[symbol] = weights[symbol] * chance_of((symbol >> i & 1) != 0, steps + 3 * i) >> 32;
    }
  }
  return shares_for(weights, 0, last);
}

/// A table that is built on first use, with double-checked locking. Until then it is all zeros, and
/// takes only address space.
class lazy_table {
 public:
  template <class Shares>
  const tans_table& get(Shares shares, std::size_t period = tans_table::max_symbols) {
    if (!built_.load(std::memory_order_acquire)) [[unlikely]]
      build(shares(), period);
    return table_;
  }

 private:
  CARDINALITY_DETAIL_COLD void build(const tans_table::shares& shares, std::size_t period) {
    static std::mutex building;
    const std::lock_guard lock(building);
    if (built_.load(std::memory_order_relaxed)) return;
    table_.build(shares, period);
    built_.store(true, std::memory_order_release);
  }

  std::atomic<bool> built_{false};
  tans_table table_{};
};

template <int RanksPerLevel, int FlagBits>
CARDINALITY_DETAIL_NOINLINE const tans_table& head_table(register_scale scale) {
  static std::array<lazy_table, register_scale::distinct> tables;
  const int steps = scale.reduced();
  return tables[static_cast<std::size_t>(steps)].get(
      [=] { return head_shares({RanksPerLevel, FlagBits}, steps); });
}

/// The tables of the groups of flags, at one scale.
template <register_rule Rule>
class group_tables {
  using symbols = register_symbols<Rule>;

 public:
  CARDINALITY_DETAIL_NOINLINE explicit group_tables(register_scale scale) {
    auto next = tables_.begin();
    for (int row = 0; row < rows; ++row) {
      const int most = symbols::width(row * per_level);
      const int first_level = -row * group_size - 1;
      for (int level = first_level; level < first_level + levels; ++level) {
        const int steps = scale.steps - 3 * (level + std::countr_zero(unsigned{per_level}));
        const tans_table& table = table_for(std::clamp<int>(level, 0, most), steps);
        const bool settled = level >= most && steps <= fewest_steps;
        next = std::fill_n(next, (settled ? first_level + levels - level : 1) * per_level, &table);
        if (settled) break;
      }
    }
  }

  /// The group's tables, by a register's highest rank, which is below 256.
  [[nodiscard]] const tans_table* const* of(int group) const noexcept {
    const int place =
        group / per_level * levels * per_level + 2 * (per_level - 1) - group % per_level;
    return &tables_[static_cast<std::size_t>(place)];
  }

 private:
  /// A row has the groups that cover the same five levels, with a table for each rank.
  static constexpr int per_level = symbols::per_level;
  static constexpr int rows = symbols::groups / per_level;
  static constexpr int levels = 256 / per_level + 2;

  /// Steps are clamped to this range. Flags beyond it seldom occur, so the loss in compression is
  /// negligible.
  static constexpr int fewest_steps = -12;
  static constexpr int most_steps = 11;

  static const tans_table& table_for(int width, int any_steps) {
    constexpr int span = most_steps - fewest_steps + 1;
    static std::array<lazy_table, group_size * span + 1> tables;
    const int steps =
        width == 0 ? most_steps : std::clamp<int>(any_steps, fewest_steps, most_steps);
    return tables[static_cast<std::size_t>(width * span - (most_steps - steps))].get(
        [=] { return group_shares(width, steps); }, std::size_t{1} << width);
  }

  static constexpr std::size_t size = std::size_t{rows} * levels * per_level;
  std::array<const tans_table*, size> tables_;
};

/// All the tables of a rule at one scale.
template <register_rule Rule>
struct register_tables {
  explicit register_tables(register_scale scale)
      : heads(head_table<register_symbols<Rule>::per_level, register_symbols<Rule>::head.flag_bits>(
            scale)),
        groups(scale) {}

  const tans_table& heads;
  group_tables<Rule> groups;
};

}  // namespace cardinality::detail
