#pragma once

// Hints that change speed and nothing else. Compilers without them get none.

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/attributes.hpp>

namespace cardinality::detail::simd {

/// Prefetches the cache line at `place`, which may be null.
CARDINALITY_DETAIL_ALWAYS_INLINE inline void prefetch([[maybe_unused]] const void* place) noexcept {
#ifdef __GNUC__
  __builtin_prefetch(place);
  __asm__ volatile("");  // GCC drops the calls of a function that does nothing but prefetch.
#endif
}

/// Prefetches the first kilobyte of `memory`. The hardware prefetcher takes over from there.
inline void prefetch_start(std::span<const std::byte> memory) noexcept {
  for (std::size_t at = 0; at < memory.size() && at < 1024; at += 64) prefetch(&memory[at]);
}

/// Prefetches 4 KiB ahead of `position` in a long array. The hardware prefetcher stops at every
/// page boundary, and whenever a block of hashes is being inserted.
inline void prefetch_ahead([[maybe_unused]] const void* position) noexcept {
#ifdef __GNUC__
  // As an integer, since a pointer may not go beyond its array. A prefetch there is harmless.
  const std::uintptr_t ahead = reinterpret_cast<std::uintptr_t>(position) + 4096;
  __builtin_prefetch(reinterpret_cast<const void*>(ahead));  // NOLINT(performance-no-int-to-ptr)
#endif
}

/// The same for each cache line of the `size` bytes from `first` on.
inline void prefetch_ahead(const std::byte* first, std::size_t size) noexcept {
  for (std::size_t at = 0; at < size; at += 64) prefetch_ahead(first + at);
}

}  // namespace cardinality::detail::simd
