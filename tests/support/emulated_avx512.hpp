#pragma once

// Lets the AVX-512 vector type run on any processor, through SIMDe's portable intrinsics.

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#include <cstddef>
#include <cstdint>
#include <cstring>

// SIMDe 0.7 lacks these. The masked load takes only masks of leading lanes.
#ifndef _mm512_maskz_srli_epi64
#define _mm512_maskz_srli_epi64(lanes, words, shift) \
  _mm512_maskz_mov_epi64(lanes, _mm512_srli_epi64(words, shift))
#endif
#ifndef _mm512_maskz_slli_epi64
#define _mm512_maskz_slli_epi64(lanes, words, shift) \
  _mm512_maskz_mov_epi64(lanes, _mm512_slli_epi64(words, shift))
#endif
#ifndef _mm512_maskz_loadu_epi64
inline simde__m512i emulated_masked_load(unsigned lanes, const void* from) {
  simde__m512i words{};
  std::memcpy(&words, from, 8 * static_cast<std::size_t>(__builtin_popcount(lanes)));
  return words;
}
#define _mm512_maskz_loadu_epi64 emulated_masked_load
#endif

#define CARDINALITY_DETAIL_HAS_AVX512
