#pragma once

// What UltraLogLog registers prove, from a few vector passes over them instead of a histogram.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include <cardinality/math/likelihood.hpp>
#include <cardinality/registers/ultra_rule.hpp>
#include <cardinality/simd/reduce.hpp>

namespace cardinality::detail {

/// Nothing if some register is so high that the tables would wrap, which takes chosen hashes.
template <simd::instruction_set Isa = simd::native>
std::optional<evidence> vector_evidence(ultra_rule rule, std::span<const std::byte> registers) {
  // Both tables cover the 16 registers of four ranks, from some rank k up. The first has a 1 for
  // rank k seen and a 16 for rank k + 1 seen. The second has the probability of the unseen
  // ranks, times 2^(k + 3).
  static constexpr simd::byte_table two_ranks_seen{1, 1, 1,  1,  16, 16, 17, 17,
                                                   0, 1, 16, 17, 0,  16, 0,  16};
  static constexpr simd::byte_table unseen_share{56, 24, 40, 8, 28, 12, 20, 4,
                                                 14, 6,  10, 2, 7,  3,  5,  1};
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

  // The table takes ranks 0 and -1 for unseen, so their weight comes off. The sum may wrap.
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

}  // namespace cardinality::detail
