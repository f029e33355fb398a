#pragma once

// Which x86 instructions the processor has and the system allows.

#include <cstdint>

#include <cardinality/detail/targets.hpp>

namespace cardinality::detail::simd {

/// The sets that dispatch chooses from. Each includes those before it.
enum class x86_level : std::uint8_t { sse2, avx2, avx512 };

/// The words in which a processor reports what `targets.hpp` asks for.
struct x86_features {
  std::uint32_t basic = 0;       ///< ECX of CPUID leaf 1.
  std::uint32_t structured = 0;  ///< EBX of leaf 7.
  std::uint32_t extended = 0;    ///< ECX of leaf 0x80000001.
  std::uint32_t saved = 0;       ///< XCR0: the registers that the system keeps across a switch.

  static constexpr std::uint32_t popcnt = 1U << 23, osxsave = 1U << 27, avx = 1U << 28;
  static constexpr std::uint32_t bmi = 1U << 3, avx2 = 1U << 5, bmi2 = 1U << 8;
  static constexpr std::uint32_t avx512f = 1U << 16, avx512dq = 1U << 17, avx512bw = 1U << 30,
                                 avx512vl = 1U << 31;
  static constexpr std::uint32_t lzcnt = 1U << 5;
  static constexpr std::uint32_t ymm_registers = 0x06, zmm_registers = 0xe0;

  [[nodiscard]] constexpr x86_level level() const noexcept {
    const auto has = [](std::uint32_t word, std::uint32_t bits) { return (word & bits) == bits; };
    if (!has(basic, popcnt | osxsave | avx) || !has(structured, bmi | avx2 | bmi2) ||
        !has(extended, lzcnt) || !has(saved, ymm_registers)) {
      return x86_level::sse2;
    }
    return has(structured, avx512f | avx512dq | avx512bw | avx512vl) && has(saved, zmm_registers)
               ? x86_level::avx512
               : x86_level::avx2;
  }
};

#ifdef CARDINALITY_DETAIL_DISPATCH

/// Reads CPUID directly, since `__builtin_cpu_supports` needs the compiler's runtime library and
/// may not know LZCNT.
inline x86_features processor_features() noexcept {
  struct answer {
    std::uint32_t eax, ebx, ecx, edx;
  };
  const auto ask = [](std::uint32_t leaf) {
    answer given{};
    __asm__("cpuid"
            : "=a"(given.eax), "=b"(given.ebx), "=c"(given.ecx), "=d"(given.edx)
            : "a"(leaf), "c"(0));
    return given;
  };
  if (ask(0).eax < 7) return {};
  x86_features found{ask(1).ecx, ask(7).ebx, ask(0x80000001).ecx};
  if ((found.basic & x86_features::osxsave) != 0) {
    __asm__ volatile("xgetbv" : "=a"(found.saved) : "c"(0) : "edx");
  }
  return found;
}

#endif

}  // namespace cardinality::detail::simd
