#pragma once

// Kernels that reduce registers to what the formulas need. All sums are integers, so that they
// are the same for every instruction set.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/exact_sum.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/simd/reduce.hpp>

namespace cardinality::detail {

/// How many registers hold no rank, and how many the highest possible one.
struct rank_ends {
  std::size_t zeros = 0;
  std::size_t saturated = 0;
};

/// What the harmonic-mean formulas need to know of registers that hold ranks below 64.
struct rank_summary : rank_ends {
  exact_sum powers;  ///< Of 2^-rank.
};

/// What the geometric-mean formulas need.
struct rank_total : rank_ends {
  std::uint64_t sum = 0;
  std::uint8_t highest_unsaturated = 0;
};

namespace simd {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Adds to `ends` how many of `ranks` are 0, and how many are `top_rank`. `range` holds their
/// extremes.
template <instruction_set Isa>
void count_ends(std::span<const std::byte> ranks, byte_extremes range, std::uint8_t top_rank,
                rank_ends& ends) noexcept {
  if (range.lowest == 0) ends.zeros += count<Isa>(ranks, 0);
  if (range.highest >= top_rank) ends.saturated += count<Isa>(ranks, top_rank);
}

/// Adds 2^-rank to `powers` for each of `ranks`. `range` holds their extremes.
template <instruction_set Isa>
void add_powers(std::span<const std::byte> ranks, byte_extremes range, exact_sum& powers) noexcept {
  using vector = typename Isa::bytes;
  if constexpr (Isa::shuffles_bytes) {
    static constexpr byte_table halvings{128, 64, 32, 16, 8, 4, 2, 1};
    for (int first = range.lowest; first <= range.highest; first += 8) {
      const std::uint64_t sum = sum_of<Isa>(ranks, [first]<class Bytes>(Bytes rank) {
        return lookup(halvings, rank - Bytes{static_cast<std::uint8_t>(first)});
      });
      const int beyond = std::max<int>(first + 7 - 63, 0);  // No rank is there.
      powers.add(static_cast<std::int64_t>(sum >> beyond), first + 7 - beyond);
    }
    return;
  } else if constexpr (unshuffled_bytes<vector>) {
    // In a long array with few distinct ranks, it is faster to count each rank.
    if (range.highest - range.lowest < 8 && ranks.size() > 4 * vector::lanes) {
      std::size_t at_lowest = ranks.size();
      for (std::uint8_t rank = range.highest; rank > range.lowest; --rank) {
        const std::size_t found = count<Isa>(ranks, rank);
        powers.add(static_cast<std::int64_t>(found), rank);
        at_lowest -= found;
      }
      powers.add(static_cast<std::int64_t>(at_lowest), range.lowest);
      return;
    }
    if (range.highest - range.lowest <= vector::highest_power) {
      typename Isa::words sums{std::uint64_t{0}};
      for (; ranks.size() >= vector::lanes; ranks = ranks.subspan(vector::lanes)) {
        sums = sums + sum_of_powers(vector{range.highest} - vector::load(ranks.data()));
      }
      powers.add(static_cast<std::int64_t>(sum_lanes(sums)), range.highest);
      if (ranks.empty()) return;
    }
  }
  // Scalar code takes the tail, or all the ranks if the vector code could not.
  std::array<std::uint32_t, 64> counts{};
  for (const std::byte rank : ranks) ++counts[static_cast<std::size_t>(rank) % counts.size()];
  for (int rank = range.lowest; rank <= range.highest; ++rank) {
    powers.add(counts[static_cast<std::size_t>(rank)], rank);
  }
}

/// Adds `ranks`, of which `top_rank` is the highest possible, to `summary`.
template <instruction_set Isa>
void summarize(std::span<const std::byte> ranks, std::uint8_t top_rank,
               rank_summary& summary) noexcept {
  byte_extremes range = extremes<Isa>(ranks);
  count_ends<Isa>(ranks, range, top_rank, summary);
  range.highest = std::min<std::uint8_t>(range.highest, 63);  // Borrowed memory may hold anything.
  if (range.lowest > range.highest) return;
  add_powers<Isa>(ranks, range, summary.powers);
}

/// The same for a `rank_total`.
template <instruction_set Isa>
void summarize(std::span<const std::byte> ranks, std::uint8_t top_rank,
               rank_total& total) noexcept {
  running_sum<Isa> sum;
  const byte_extremes range = extremes<Isa>(ranks, [&sum](auto rank) {
    sum.add(widening_sum(rank));
    return rank;
  });
  total.sum += sum.total();
  count_ends<Isa>(ranks, range, top_rank, total);

  std::uint8_t highest = range.highest;
  if (highest == top_rank) {
    highest = extremes<Isa>(ranks, [top_rank]<class Bytes>(Bytes rank) {
                return rank - smaller(rank, equal(rank, Bytes{top_rank}));
              }).highest;
  }
  total.highest_unsaturated = std::max<std::uint8_t>(total.highest_unsaturated, highest);
}

CARDINALITY_DETAIL_END_KERNELS

}  // namespace simd
}  // namespace cardinality::detail
