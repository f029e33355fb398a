#pragma once

// The choice of an instruction set at run time, for CARDINALITY_SIMD=dispatch.

#include <cardinality/detail/targets.hpp>

#ifdef CARDINALITY_DETAIL_DISPATCH

#include <array>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <string_view>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/simd/avx2.hpp>
#include <cardinality/simd/avx512.hpp>
#include <cardinality/simd/processor.hpp>
#include <cardinality/simd/sse2.hpp>

namespace cardinality::detail::simd {

inline constexpr std::array level_names{sse2::name, avx2::name, avx512::name};

/// The level in use. It is constant-initialised, so a sketch may read it during static
/// initialisation.
class CARDINALITY_DETAIL_SHARED chosen_level {
 public:
  [[nodiscard]] static x86_level get() noexcept {
    const int known = current.load(std::memory_order_relaxed);
    return static_cast<x86_level>(known != unknown ? known : choose());
  }

  static void set(x86_level level) noexcept {
    current.store(static_cast<int>(level), std::memory_order_relaxed);
  }

 private:
  static constexpr int unknown = -1;

  CARDINALITY_DETAIL_COLD static int choose() noexcept {
    const auto widest = static_cast<int>(processor_features().level());
    int earlier = unknown;
    return current.compare_exchange_strong(earlier, widest) ? widest : earlier;
  }

  static inline std::atomic<int> current{unknown};
};

template <class Kernel>
CARDINALITY_DETAIL_FLATTEN auto run_with_sse2(Kernel kernel) {
  return kernel(sse2{});
}

CARDINALITY_DETAIL_BEGIN_TARGET(CARDINALITY_DETAIL_AVX2_FEATURES)

/// Runs VZEROUPPER on leaving a scope. SSE2 code is slow until the upper halves of the vector
/// registers are cleared, and GCC clears them itself only from -O2 up.
struct wide_scope {
  ~wide_scope() { _mm256_zeroupper(); }
};

template <class Kernel>
CARDINALITY_DETAIL_FLATTEN auto run_with_avx2(Kernel kernel) {
  const wide_scope scope;
  return kernel(avx2{});
}

CARDINALITY_DETAIL_END_TARGET
CARDINALITY_DETAIL_BEGIN_TARGET(CARDINALITY_DETAIL_AVX512_FEATURES)

template <class Kernel>
CARDINALITY_DETAIL_FLATTEN auto run_with_avx512(Kernel kernel) {
  const wide_scope scope;
  return kernel(avx512{});
}

CARDINALITY_DETAIL_END_TARGET

/// Stands for the instruction set that is chosen at run time, up to `Widest`. `choose_and_run`
/// takes a narrower set if `bytes` would not fill a vector. Operations too short to be worth
/// dispatching, such as `zero_or_alike`, always use SSE2.
template <class Widest>
struct dispatch_up_to : sse2 {
  static constexpr std::string_view name = "dispatch";

  template <class Kernel>
  static auto choose_and_run(std::size_t bytes, Kernel kernel) {
    const x86_level level = chosen_level::get();
    if constexpr (std::same_as<Widest, avx512>) {
      if (level == x86_level::avx512 && bytes >= avx512::bytes::lanes)
        return run_with_avx512(kernel);
    }
    return level == x86_level::sse2 || bytes < avx2::bytes::lanes ? run_with_sse2(kernel)
                                                                  : run_with_avx2(kernel);
  }
};

}  // namespace cardinality::detail::simd

#endif
