#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>

#include <cardinality/concepts.hpp>
#include <cardinality/math/linear_count.hpp>
#include <cardinality/math/token_count.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/registers/rule.hpp>
#include <cardinality/simd/leading_zeros.hpp>

namespace cardinality::detail {

/// All that the registers of a rule need of a hash, at any precision, as address * 64 + rank. The
/// address is the bits from which the rule takes its index, and the rank is 1 + the leading zeros
/// of the others. Never 0.
template <register_rule Rule>
struct sparse_entry {
  /// Registers with flags remember lower ranks, so for them an address keeps every entry, and
  /// those are called tokens. Otherwise it keeps the highest.
  static constexpr bool is_token = Rule::flag_bits > 0;

  /// Entries that differ only in this many low bits share one slot.
  static constexpr int ignored_bits = is_token ? 0 : 6;

  static constexpr int address_bits = is_token ? 26 : 25;
  static constexpr std::uint32_t address_count = 1U << address_bits;
  static constexpr int top_rank = 65 - address_bits;

  /// The estimated number of items in a table of `entries` entries.
  static double estimate(std::size_t entries) noexcept {
    const auto count = static_cast<double>(entries);
    return is_token ? token_count(count) : linear_count(address_count, count);
  }

  /// Bounds on that number.
  static interval bounds(std::size_t entries, double confidence) {
    const auto count = static_cast<double>(entries);
    return is_token ? token_bounds(count, confidence)
                    : linear_count_bounds(address_count, count, confidence);
  }

  std::uint32_t bits;

  static constexpr sparse_entry of(std::uint64_t hash) noexcept {
    if constexpr (indexed_from_top) {
      constexpr rank_split split{address_bits};
      return {static_cast<std::uint32_t>(split.index_of(hash) << 6) |
              static_cast<std::uint32_t>(split.rank(hash))};
    } else {
      return {static_cast<std::uint32_t>(hash << 6) |
              static_cast<std::uint32_t>(simd::leading_zeros(hash | address_mask) + 1)};
    }
  }

  [[nodiscard]] constexpr std::uint32_t address() const noexcept { return bits >> 6; }
  [[nodiscard]] constexpr int rank() const noexcept { return static_cast<int>(bits & 63); }

  /// The key that identifies this entry in a table, and by which entries are sorted.
  [[nodiscard]] constexpr std::uint32_t key() const noexcept { return bits >> ignored_bits; }

  [[nodiscard]] constexpr bool is_possible() const noexcept {
    return (address() < address_count ? (bits & 63) - 1 : ~0U) < unsigned{top_rank};
  }

  /// A hash that gives this entry, and so acts as the original would.
  [[nodiscard]] constexpr std::uint64_t witness() const noexcept {
    if constexpr (indexed_from_top) {
      return rank_split{address_bits}.witness(address(), rank());
    } else {
      return (std::uint64_t{1} << 63 >> (rank() - 1) & ~address_mask) | address();
    }
  }

 private:
  static constexpr bool indexed_from_top = std::derived_from<Rule, rank_split>;
  static constexpr std::uint64_t address_mask = address_count - 1;
};

}  // namespace cardinality::detail
