#pragma once

// Lets the AVX-512 vector type run on any processor, through SIMDe's portable intrinsics.

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

// SIMDe 0.7 lacks this one.
#ifndef _mm512_maskz_srli_epi64
// NOLINTNEXTLINE(bugprone-reserved-identifier)
#define _mm512_maskz_srli_epi64(lanes, words, shift) \
  _mm512_maskz_mov_epi64(lanes, _mm512_srli_epi64(words, shift))
#endif

#define CARDINALITY_DETAIL_HAS_AVX512
