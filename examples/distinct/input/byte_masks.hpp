#pragma once

// Text is searched 64 bytes (a stride) at a time. The result is a bitmask with one bit per byte.

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "input/lines.hpp"

namespace distinct {

inline constexpr std::size_t stride = 64;

/// A mask of all bits below position `bit`.
constexpr std::uint64_t bits_below(std::size_t bit) { return (std::uint64_t{1} << bit) - 1; }

/// A mask whose bit i is set if `bytes[i]` is `first` or `second`. It reads a whole stride.
inline std::uint64_t mask_of(const char* bytes, char first, char second) {
  std::uint64_t mask = 0;
#ifdef __SSE2__
  for (std::size_t at = 0; at < stride; at += sizeof(__m128i)) {
    const __m128i some = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes + at));
    const __m128i found = _mm_or_si128(_mm_cmpeq_epi8(some, _mm_set1_epi8(first)),
                                       _mm_cmpeq_epi8(some, _mm_set1_epi8(second)));
    mask |= static_cast<std::uint64_t>(_mm_movemask_epi8(found)) << at;
  }
#else
  std::array<std::uint8_t, stride> flags;
  // Compilers vectorise this loop.
  for (std::size_t i = 0; i < stride; ++i)
    flags[i] = bytes[i] == first || bytes[i] == second ? 1 : 0;

  // A movemask by multiplication: it gathers a word's eight flags in its top byte, in memory order.
  constexpr std::uint64_t gather =
      std::endian::native == std::endian::little ? 0x0102040810204080 : 0x8040201008040201;
  const auto words = std::bit_cast<std::array<std::uint64_t, stride / 8>>(flags);
  for (std::size_t i = 0; i < words.size(); ++i) mask |= (words[i] * gather >> 56) << (8 * i);
#endif
  return mask;
}

/// The mask for the stride of `text` that starts at `at`. Bits past the end of `text` are 0.
inline std::uint64_t mask_of(std::string_view text, std::size_t at, char first, char second) {
  if (text.size() - at >= stride) [[likely]]
    return mask_of(&text[at], first, second);
  std::array<char, stride> padded{};
  const std::size_t length = text.copy(padded.data(), stride, at);
  return mask_of(padded.data(), first, second) & bits_below(length);
}

/// The mask of the bytes that equal `wanted`, in the stride of `text` that starts at `at`.
inline std::uint64_t mask_of(std::string_view text, std::size_t at, char wanted) {
  return mask_of(text, at, wanted, wanted);
}

/// The mask of the line ends in the stride of `text` that starts at `at`.
inline std::uint64_t line_end_mask(std::string_view text, std::size_t at, line_ends ends) {
  return mask_of(text, at, ends.first, ends.second);
}

}  // namespace distinct
