#pragma once

#include <bit>
#include <cstdint>
#include <type_traits>

namespace cardinality::detail::simd {

#if defined(__GNUC__) && defined(__x86_64__) && !defined(__LZCNT__) && !defined(__CUDACC__)
#define CARDINALITY_DETAIL_MAY_HAVE_LZCNT

/// A processor without LZCNT runs the instruction as BSR, whose result is that of LZCNT XOR 63.
inline std::uint64_t lzcnt_or_bsr(std::uint64_t bits) noexcept {
  __asm__("lzcnt %0, %0" : "+r"(bits) : : "cc");
  return bits;
}
#endif

/// `std::countl_zero(bits)`, for `bits` other than 0. Without `-march` a compiler must use BSR,
/// which on AMD's processors up to Zen 3 takes as long as all the rest of an insert.
constexpr std::uint64_t leading_zeros(std::uint64_t bits) noexcept {
#ifdef CARDINALITY_DETAIL_MAY_HAVE_LZCNT
  // The second call gives 0 for LZCNT and 63 for BSR. The compiler hoists it out of loops.
  if (!std::is_constant_evaluated()) return lzcnt_or_bsr(bits) ^ lzcnt_or_bsr(~std::uint64_t{0});
#endif
  return static_cast<std::uint64_t>(std::countl_zero(bits));
}

}  // namespace cardinality::detail::simd
