#pragma once

// Kernels that reduce registers to what the formulas need. All sums are integers, so that they
// are the same for every instruction set.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/simd/reduce.hpp>

namespace cardinality::detail {

/// How many registers hold each value.
using histogram = std::array<std::uint32_t, 256>;

/// What the harmonic-mean formulas need to know of registers that hold ranks below 64.
struct rank_summary {
  std::size_t zeros = 0;
  std::size_t saturated = 0;

  /// Element g is the sum of 128 >> (rank % 8) over the ranks with rank / 8 == g.
  std::array<std::uint64_t, 8> octets{};

  friend bool operator==(const rank_summary&, const rank_summary&) = default;
};

namespace simd {

/// Adds `bytes` to `counts`.
template <instruction_set Isa = native>
void tally(std::span<const std::byte> bytes, histogram& counts) noexcept {
  // A pass for each value that occurs wins while there are not many more of them than lanes.
  constexpr std::size_t lanes = Isa::bytes::lanes;
  if (lanes > 1 && bytes.size() >= 16 * lanes) {
    const auto [lowest, highest] = extremes<Isa>(bytes);
    if (std::size_t{highest} - lowest < 2 * lanes) {
      for (unsigned value = lowest; value <= highest; ++value) {
        counts[value] += static_cast<std::uint32_t>(count<Isa>(bytes, value & 0xff));
      }
      return;
    }
  }

  for (const std::byte value : bytes) ++counts[static_cast<std::uint8_t>(value)];
}

/// Adds `ranks`, of which `top_rank` is the highest possible, to `summary`.
template <instruction_set Isa = native>
void summarize(std::span<const std::byte> ranks, std::uint8_t top_rank,
               rank_summary& summary) noexcept {
  if constexpr (Isa::shuffles_bytes) {
    static constexpr byte_table halvings{128, 64, 32, 16, 8, 4, 2, 1};
    const auto [lowest, highest] = extremes<Isa>(ranks);
    if (lowest == 0) summary.zeros += count<Isa>(ranks, 0);
    if (highest >= top_rank) summary.saturated += count<Isa>(ranks, top_rank);
    for (unsigned octet = lowest / 8U; octet <= highest / 8U && octet < 8; ++octet) {
      const auto first = static_cast<std::uint8_t>(8 * octet);
      summary.octets[octet] += sum_of<Isa>(ranks, [first]<class Bytes>(Bytes rank) {
        return lookup(halvings, rank - Bytes{first});
      });
    }
  } else {
    histogram counts{};
    tally<Isa>(ranks, counts);
    summary.zeros += counts[0];
    summary.saturated += counts[top_rank];
    for (std::size_t rank = 0; rank < 64; ++rank) {
      summary.octets[rank / 8] += std::uint64_t{counts[rank]} << (7 - rank % 8);
    }
  }
}

}  // namespace simd
}  // namespace cardinality::detail
