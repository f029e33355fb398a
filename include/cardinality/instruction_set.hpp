#pragma once

// Asking for the instruction set that the kernels use, and changing it.

#include <cstddef>
#include <string_view>

#include <cardinality/detail/fault.hpp>
#include <cardinality/simd/instruction_set.hpp>

namespace cardinality {

#ifdef CARDINALITY_DETAIL_DISPATCH

/// The instruction set that the kernels use: "sse2", "avx2" or "avx512".
[[nodiscard]] inline std::string_view active_instruction_set() noexcept {
  return detail::simd::level_names[static_cast<std::size_t>(detail::simd::chosen_level::get())];
}

/// Makes the kernels use the instruction set `name` from now on, in all threads, which changes only
/// their speed. It refuses one that this machine cannot run.
inline void use_instruction_set(std::string_view name) {
  using namespace detail::simd;
  const auto widest = static_cast<std::size_t>(processor_features().level());
  for (std::size_t level = 0; level <= widest; ++level) {
    if (level_names[level] != name) continue;
    chosen_level::set(static_cast<x86_level>(level));
    return;
  }
  detail::fail(errc::invalid_argument, "cannot use the instruction set \"", name,
               "\"; this machine has those from sse2 to ", level_names[widest]);
}

#else

// These are static, since the files of a program may have different flags.

/// The instruction set that the kernels use. Without dispatch it is `instruction_set_name`.
[[nodiscard]] static constexpr std::string_view active_instruction_set() noexcept {
  return instruction_set_name;
}

/// Without dispatch the instruction set is fixed, so this refuses any `name` other than
/// `instruction_set_name`.
[[maybe_unused]] static inline void use_instruction_set(std::string_view name) {
  if (name == instruction_set_name) return;
  detail::fail(errc::invalid_argument, "cannot use the instruction set \"", name,
               "\"; this build has only ", instruction_set_name);
}

#endif

}  // namespace cardinality
