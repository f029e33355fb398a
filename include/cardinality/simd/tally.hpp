#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/targets.hpp>
#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/simd/reduce.hpp>
#include <cardinality/simd/walks.hpp>

namespace cardinality::detail {

/// How many registers hold each value.
using histogram = std::array<std::uint32_t, 256>;

namespace simd {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Adds `bytes` to `counts`.
template <instruction_set Isa = native>
void tally(std::span<const std::byte> bytes, histogram& counts) noexcept {
  return run<Isa>([=, &counts]<class Set>(Set) {
    // One vector pass for each value in the range beats a scalar histogram, as long as the range is
    // under twice the number of lanes.
    constexpr std::size_t lanes = Set::bytes::lanes;
    if (lanes > 1 && bytes.size() >= 16 * lanes) {
      const auto [lowest, highest] = extremes<Set>(bytes);
      if (std::size_t{highest} - lowest < 2 * lanes) {
        for (unsigned value = lowest; value <= highest; ++value) {
          counts[value] += static_cast<std::uint32_t>(count<Set>(bytes, value & 0xff));
        }
        return;
      }
    }

    for_each_index(bytes.size(),
                   [&](std::size_t i) { ++counts[static_cast<std::uint8_t>(bytes[i])]; });
  });
}

CARDINALITY_DETAIL_END_KERNELS

}  // namespace simd
}  // namespace cardinality::detail
