#pragma once

// The loops over an array that kernels are made of.

#include <cstddef>

#include <cardinality/detail/targets.hpp>
#include <cardinality/simd/instruction_set.hpp>

namespace cardinality::detail::simd {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Calls `write(read(isa, i), i)` for each whole vector of `Lanes` elements, and does the same with
/// `scalar` for the tail. It is unrolled four times by hand, since compilers do not unroll unasked.
/// Each iteration reads before it writes, since a load may have to wait for earlier stores.
template <instruction_set Isa, std::size_t Lanes, class Read, class Write>
inline void transform_vectors(std::size_t size, Read read, Write write) {
  const std::size_t in_rounds = size - size % (4 * Lanes);
  const std::size_t in_vectors = Lanes > 2 ? size - size % Lanes : in_rounds;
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
  if constexpr (Lanes > 2) {  // A few short vectors are not worth the code.
    for (std::size_t i = in_rounds; i < in_vectors; i += Lanes) write(read(Isa{}, i), i);
  }
  for (std::size_t i = in_vectors; i < size; ++i) write(read(scalar{}, i), i);
}

/// The same loop, calling only `step(isa, i)`.
template <instruction_set Isa, std::size_t Lanes, class Step>
inline void for_each_vector(std::size_t size, Step step) {
  transform_vectors<Isa, Lanes>(size, [](auto set, std::size_t) { return set; }, step);
}

/// Calls `step(i)` for each element, unrolled. The speed of a very short loop depends on its
/// alignment in memory, and that of an unrolled one does not.
template <class Step>
inline void for_each_index(std::size_t size, Step step) {
  for_each_vector<scalar, 1>(size, [step](scalar, std::size_t i) { step(i); });
}

/// As `for_each_vector` but not unrolled, for a `step` so long that unrolling would only add code.
template <instruction_set Isa, std::size_t Lanes, class Step>
inline void for_each_long_step(std::size_t size, Step step) {
  const std::size_t in_vectors = size - size % Lanes;
  for (std::size_t i = 0; i < in_vectors; i += Lanes) step(Isa{}, i);
  for (std::size_t i = in_vectors; i < size; ++i) step(scalar{}, i);
}

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail::simd
