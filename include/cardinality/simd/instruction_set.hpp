#pragma once

#include <concepts>
#include <cstddef>
#include <string_view>

#include <cardinality/simd/avx2.hpp>
#include <cardinality/simd/avx512.hpp>
#include <cardinality/simd/neon.hpp>
#include <cardinality/simd/scalar.hpp>
#include <cardinality/simd/sse2.hpp>

namespace cardinality {
namespace detail::simd {

/// A pair of vector types with the operations that `scalar` documents.
template <class Isa>
concept instruction_set = requires {
  { Isa::bytes::lanes } -> std::convertible_to<std::size_t>;
  { Isa::words::lanes } -> std::convertible_to<std::size_t>;
};

// CARDINALITY_SIMD pins the choice: scalar, sse2, avx2, avx512 or neon. If the next line does not
// compile, the compiler's flags do not enable the set that it names.
#if defined(CARDINALITY_SIMD)
using native = CARDINALITY_SIMD;
#elif defined(CARDINALITY_DETAIL_HAS_AVX512)
using native = avx512;
#elif defined(CARDINALITY_DETAIL_HAS_AVX2)
using native = avx2;
#elif defined(CARDINALITY_DETAIL_HAS_SSE2)
using native = sse2;
#elif defined(CARDINALITY_DETAIL_HAS_NEON)
using native = neon;
#else
using native = scalar;
#endif

/// Calls `step(isa, i)` at each whole vector of `Lanes` elements, and `step(scalar, i)` at each
/// element after them. Four steps to a round, since compilers do not unroll unasked.
template <instruction_set Isa, std::size_t Lanes, class Step>
inline void for_each_vector(std::size_t size, Step step) {
  std::size_t i = 0;
  for (; size - i >= 4 * Lanes; i += 4 * Lanes) {
    step(Isa{}, i);
    step(Isa{}, i + Lanes);
    step(Isa{}, i + 2 * Lanes);
    step(Isa{}, i + 3 * Lanes);
  }
  for (; size - i >= Lanes; i += Lanes) step(Isa{}, i);
  for (; i < size; ++i) step(scalar{}, i);
}

}  // namespace detail::simd

/// The instruction set that this file is compiled for: "scalar", "sse2", "avx2", "avx512", "neon".
constexpr std::string_view instruction_set_name = detail::simd::native::name;

}  // namespace cardinality
