#pragma once

// What CARDINALITY_SIMD=dispatch asks of the compiler: code for processors beyond its flags.

#define CARDINALITY_DETAIL_JOIN(a, b) a##b
#define CARDINALITY_DETAIL_IS_DISPATCH(choice) CARDINALITY_DETAIL_JOIN(CARDINALITY_DETAIL_, choice)
// NOLINTBEGIN(modernize-macro-to-enum): they are for #if.
#define CARDINALITY_DETAIL_scalar 0
#define CARDINALITY_DETAIL_sse2 0
#define CARDINALITY_DETAIL_avx2 0
#define CARDINALITY_DETAIL_avx512 0
#define CARDINALITY_DETAIL_neon 0
#define CARDINALITY_DETAIL_dispatch 1
// NOLINTEND(modernize-macro-to-enum)

// GCC for Windows cannot align the stack for vectors of over 128 bits.
#ifdef CARDINALITY_SIMD
#if !CARDINALITY_DETAIL_IS_DISPATCH(CARDINALITY_SIMD)
#define CARDINALITY_DETAIL_PINNED
#elif defined(__GNUC__) && defined(__SSE2__) && (defined(__clang__) || !defined(_WIN32))
#define CARDINALITY_DETAIL_DISPATCH
#endif
#endif

// Neither list names fused multiply-add, and no code that is compiled for them multiplies and adds
// floating-point numbers. So the choice of instruction set cannot change an estimate.
#define CARDINALITY_DETAIL_AVX2_FEATURES "avx2,bmi,bmi2,lzcnt,popcnt"
#define CARDINALITY_DETAIL_AVX512_FEATURES \
  "avx2,bmi,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl"

#define CARDINALITY_DETAIL_PRAGMA(text) _Pragma(#text)

// The functions from BEGIN_TARGET to END_TARGET may use these features.
#if !defined(CARDINALITY_DETAIL_DISPATCH)
#define CARDINALITY_DETAIL_BEGIN_TARGET(features)
#define CARDINALITY_DETAIL_END_TARGET
#elif defined(__clang__)
#define CARDINALITY_DETAIL_BEGIN_TARGET(features) \
  CARDINALITY_DETAIL_PRAGMA(                      \
      clang attribute push(__attribute__((target(features))), apply_to = function))
#define CARDINALITY_DETAIL_END_TARGET _Pragma("clang attribute pop")
#else
#define CARDINALITY_DETAIL_BEGIN_TARGET(features) \
  _Pragma("GCC push_options") CARDINALITY_DETAIL_PRAGMA(GCC target(features))
#define CARDINALITY_DETAIL_END_TARGET _Pragma("GCC pop_options")
#endif

// The functions from BEGIN_KERNELS to END_KERNELS take vectors of any width. They have no target
// attribute, so they are fast only once inlined into `simd::run`, which has one. GCC flattens `run`
// recursively. Clang inlines only its direct calls, so there the kernels are marked always_inline.
#ifdef __clang__
#define CARDINALITY_DETAIL_BEGIN_KERNELS \
  _Pragma("clang attribute push(__attribute__((always_inline)), apply_to = function)")
#define CARDINALITY_DETAIL_END_KERNELS _Pragma("clang attribute pop")
#else
#define CARDINALITY_DETAIL_BEGIN_KERNELS
#define CARDINALITY_DETAIL_END_KERNELS
#endif
