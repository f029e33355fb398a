#pragma once

// The one formula behind the coded forms. It is all integer arithmetic, since a writer and a reader
// must agree to the bit on every platform.

#include <algorithm>
#include <cstdint>

namespace cardinality::detail {

/// A fine scale s stands for (32 + s % 32) * 2^(s / 32 - 30) items for each register.
inline constexpr std::uint32_t fine_scale_count = 32 * 92;

/// exp(-items * 2^-exponent), as a fraction of 2^32: the probability that no item had a given rank.
constexpr std::uint64_t unseen_probability(std::uint32_t fine_scale, int exponent) noexcept {
  const std::uint64_t mantissa = 32 + fine_scale % 32;
  int shift = static_cast<int>(fine_scale / 32) + 2 - exponent;
  // 1 - x is close enough for x below 2^-12, and each squaring doubles x.
  const std::uint64_t x = shift < 0 ? mantissa >> -shift : mantissa << std::min<int>(shift, 14);
  std::uint64_t probability = (std::uint64_t{1} << 32) - std::max<std::uint64_t>(x, 1);
  for (; shift > 14 && probability != 0; --shift) probability = probability * probability >> 32;
  return probability;
}

}  // namespace cardinality::detail
