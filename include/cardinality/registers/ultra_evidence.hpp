#pragma once

// What UltraLogLog registers prove, from a few vector passes over them instead of a histogram.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include <cardinality/detail/targets.hpp>
#include <cardinality/registers/evidence.hpp>
#include <cardinality/registers/ultra_rule.hpp>
#include <cardinality/simd/reduce.hpp>

namespace cardinality::detail {

/// Whether a register has seen `rank`. `place` is the register's value, minus the value that rank 0
/// with no flags would have.
constexpr bool has_seen(unsigned place, int rank) noexcept {
  const int below = static_cast<int>(place / 4) - rank;
  return 0 <= below && below <= 2 && ((4 | place % 4) >> (2 - below) & 1) != 0;
}

// Both tables cover the 16 registers of four ranks, from some rank k up.

/// 1 for the rank k seen, plus 16 for the rank k + 1 seen.
inline constexpr simd::byte_table two_ranks_seen = table_of(
    [](unsigned place) { return (has_seen(place, 0) ? 1 : 0) + (has_seen(place, 1) ? 16 : 0); });

/// The probability of the ranks that are known to be unseen, times 2^(k + 3).
inline constexpr simd::byte_table unseen_share = table_of([](unsigned place) {
  const int highest = static_cast<int>(place / 4);
  int share = 1 << (3 - highest);  // All the ranks above together are as likely as the highest.
  for (const int rank : {highest - 1, highest - 2})
    share += has_seen(place, rank) ? 0 : 1 << (3 - rank);
  return share;
});

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Returns nothing if a register is so high that the table lookups would wrap. Only crafted hashes
/// can cause that.
template <simd::instruction_set Isa>
std::optional<evidence> vector_evidence(ultra_rule rule, std::span<const std::byte> registers) {
  const auto from = [rule](int rank, const simd::byte_table& table) {
    return [table, first = rule.compose(rank, 0)]<class Bytes>(Bytes value) {
      return lookup(table, value - Bytes{first});
    };
  };

  const auto [lowest, highest] = simd::extremes<Isa>(registers);
  if (highest >= 240) return std::nullopt;
  const auto count = [&, least = lowest](std::uint8_t value) -> std::uint64_t {
    return value < least ? 0 : simd::count<Isa>(registers, value);
  };
  const int bottom = rule.rank_of(lowest);
  const int weight_bits = 64 - rule.precision;

  evidence found;
  for (int rank = std::max<int>(bottom - 2, 1); rank <= rule.rank_of(highest); rank += 2) {
    const auto [first, second] = simd::sum_of_nibbles<Isa>(registers, from(rank, two_ranks_seen));
    found.seen[static_cast<std::size_t>(rank)] = first;
    found.seen[static_cast<std::size_t>(rank) + 1] = second;
  }

  // The table counts ranks 0 and -1 as unseen, so subtract their weight. The sum may wrap on the
  // way.
  std::uint64_t weight =
      0 - ((3 * count(rule.compose(1, 0)) + count(rule.compose(2, 0)) + count(rule.compose(2, 2)))
           << weight_bits);
  for (int rank = std::max<int>(bottom, 1); rank <= rule.rank_of(highest); rank += 4) {
    weight += simd::sum_of<Isa>(registers, from(rank, unseen_share)) << (weight_bits - rank - 3);
  }
  found.unseen =
      static_cast<double>(count(0)) + std::ldexp(static_cast<double>(weight), -weight_bits);
  return found;
}

CARDINALITY_DETAIL_END_KERNELS

/// The same as `evidence_of`, in vectors where they are faster.
template <register_storage Storage>
evidence fast_evidence_of(ultra_rule rule, const Storage& registers) {
  if constexpr (contiguous_storage<Storage>) {
    const auto found = simd::run_on<simd::native>(
        registers.size(), [&]<class Set>(Set) -> std::optional<evidence> {
          if constexpr (Set::shuffles_bytes) return vector_evidence<Set>(rule, registers.bytes());
          return std::nullopt;
        });
    if (found) return *found;
  }
  return evidence_of(rule, registers);
}

}  // namespace cardinality::detail
