#pragma once

// Which instruction set the kernels use.

#include <concepts>
#include <cstddef>
#include <string_view>
#include <type_traits>

#include <cardinality/detail/targets.hpp>
#include <cardinality/simd/avx2.hpp>
#include <cardinality/simd/avx512.hpp>
#include <cardinality/simd/dispatch.hpp>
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

/// Acts as `Widest`, except that `run_on` uses `Narrower` for an array shorter than one vector.
template <instruction_set Widest, instruction_set Narrower>
struct up_to : Widest {
  using widest = Widest;
  using narrower = Narrower;
};

template <instruction_set Set>
struct with_narrower : std::type_identity<Set> {};
#ifdef CARDINALITY_DETAIL_HAS_AVX2
template <>
struct with_narrower<avx2> : std::type_identity<up_to<avx2, sse2>> {};
#endif
#if defined(CARDINALITY_DETAIL_HAS_AVX512) && defined(CARDINALITY_DETAIL_HAS_AVX2)
template <>
struct with_narrower<avx512> : std::type_identity<up_to<avx512, up_to<avx2, sse2>>> {};
#endif

#if defined(CARDINALITY_DETAIL_DISPATCH)
using native = dispatch_up_to<avx512>;
#elif defined(CARDINALITY_DETAIL_PINNED)
// If this does not compile, the compiler's flags do not enable the set that it names.
using native = with_narrower<CARDINALITY_SIMD>::type;
#elif defined(CARDINALITY_DETAIL_HAS_AVX512)
using native = with_narrower<avx512>::type;
#elif defined(CARDINALITY_DETAIL_HAS_AVX2)
using native = with_narrower<avx2>::type;
#elif defined(CARDINALITY_DETAIL_HAS_SSE2)
using native = sse2;
#elif defined(CARDINALITY_DETAIL_HAS_NEON)
using native = neon;
#else
using native = scalar;
#endif

// `narrow` is the set for work that is mostly scalar. It stops at AVX2, since on some Xeons any
// 512-bit instruction slows all code for a while.
#if defined(CARDINALITY_DETAIL_DISPATCH)
using narrow = dispatch_up_to<avx2>;
#elif defined(CARDINALITY_DETAIL_HAS_AVX512) && defined(CARDINALITY_DETAIL_HAS_AVX2)
using narrow = std::conditional_t<std::derived_from<native, avx512>, up_to<avx2, sse2>, native>;
#else
using narrow = native;
#endif

/// Stands for a set that is chosen at run time.
template <class Isa>
concept dispatched = Isa::name.starts_with("dispatch");

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Returns `kernel(set)`, compiled for the set that `Isa` is or stands for. A scalar loop gains
/// too, from the shifts and bit counts that come with AVX2.
template <instruction_set Isa, class Kernel>
// NOLINTNEXTLINE(performance-unnecessary-value-param): its captures can then stay in registers.
auto run(Kernel kernel) {
  if constexpr (dispatched<Isa>) {
    return Isa::choose_and_run(~std::size_t{0}, kernel);
  } else if constexpr (requires { typename Isa::widest; }) {
    return kernel(typename Isa::widest{});
  } else {
    return kernel(Isa{});
  }
}

/// As `run`, for a kernel over an array of `bytes` bytes. If those do not fill a vector, it uses a
/// narrower set. Otherwise a short array would be all scalar tail, and slower than a longer one.
template <instruction_set Isa, class Kernel>
auto run_on([[maybe_unused]] std::size_t bytes, Kernel kernel) {
  if constexpr (dispatched<Isa>) {
    return Isa::choose_and_run(bytes, kernel);
  } else if constexpr (requires { typename Isa::narrower; }) {
    return bytes < Isa::bytes::lanes ? run_on<typename Isa::narrower>(bytes, kernel)
                                     : run<Isa>(kernel);
  } else {
    return kernel(Isa{});
  }
}

CARDINALITY_DETAIL_END_KERNELS

/// Whether vectors of more than 128 bits are in use.
inline bool has_wide_vectors() noexcept {
#ifdef CARDINALITY_DETAIL_DISPATCH
  return chosen_level::get() != x86_level::sse2;
#else
  return native::bytes::lanes > 16;
#endif
}

}  // namespace detail::simd

/// What this file is compiled for: "scalar", "sse2", "avx2", "avx512", "neon" or "dispatch".
constexpr std::string_view instruction_set_name = detail::simd::native::name;

}  // namespace cardinality
