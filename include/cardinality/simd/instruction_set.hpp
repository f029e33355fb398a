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

/// Calls `write(read(isa, i), i)` at each whole vector of `Lanes` elements, and the same with
/// `scalar` at each element after them. Four steps to a round, since compilers do not unroll
/// unasked. A round does its reads first, since a load may have to wait for the stores before it.
template <instruction_set Isa, std::size_t Lanes, class Read, class Write>
inline void transform_vectors(std::size_t size, Read read, Write write) {
  const std::size_t in_rounds = size - size % (4 * Lanes);
  const std::size_t in_vectors = size - size % Lanes;
  for (std::size_t i = 0; i < in_rounds; i += 4 * Lanes) {
    const auto first = read(Isa{}, i);
    const auto second = read(Isa{}, i + Lanes);
    const auto third = read(Isa{}, i + 2 * Lanes);
    const auto fourth = read(Isa{}, i + 3 * Lanes);
    write(first, i);
    write(second, i + Lanes);
    write(third, i + 2 * Lanes);
    write(fourth, i + 3 * Lanes);
  }
  for (std::size_t i = in_rounds; i < in_vectors; i += Lanes) write(read(Isa{}, i), i);
  for (std::size_t i = in_vectors; i < size; ++i) write(read(scalar{}, i), i);
}

/// The same walk, with `step(isa, i)` as the whole of each step.
template <instruction_set Isa, std::size_t Lanes, class Step>
inline void for_each_vector(std::size_t size, Step step) {
  transform_vectors<Isa, Lanes>(size, [](auto set, std::size_t) { return set; }, step);
}

/// The same without rounds, for a step so long that they would only add code.
template <instruction_set Isa, std::size_t Lanes, class Step>
inline void for_each_long_step(std::size_t size, Step step) {
  const std::size_t in_vectors = size - size % Lanes;
  for (std::size_t i = 0; i < in_vectors; i += Lanes) step(Isa{}, i);
  for (std::size_t i = in_vectors; i < size; ++i) step(scalar{}, i);
}

}  // namespace detail::simd

/// The instruction set that this file is compiled for: "scalar", "sse2", "avx2", "avx512", "neon".
constexpr std::string_view instruction_set_name = detail::simd::native::name;

}  // namespace cardinality
