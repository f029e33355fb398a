#pragma once

// Text is searched a stride at a time, for a mask with one bit a byte.

#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "input/lines.hpp"

namespace distinct {

inline constexpr std::size_t stride = 64;

/// Bit i tells whether byte `at + i` of the text is `wanted`. Bytes past its end are not.
template <std::predicate<char> Wanted>
inline std::uint64_t mask_of(std::string_view text, std::size_t at, Wanted wanted) {
  std::array<std::uint8_t, stride> flags;
  const char* const bytes = &text[at];
  if (text.size() - at >= stride) [[likely]] {
    // Compilers vectorise this loop.
    for (std::size_t i = 0; i < stride; ++i) flags[i] = wanted(bytes[i]) ? 1 : 0;
  } else {
    for (std::size_t i = 0; i < stride; ++i)
      flags[i] = i < text.size() - at && wanted(bytes[i]) ? 1 : 0;
  }

  // Multiplying by this moves the eight flags in a word into its top byte, in memory order.
  constexpr std::uint64_t gather =
      std::endian::native == std::endian::little ? 0x0102040810204080 : 0x8040201008040201;
  const auto words = std::bit_cast<std::array<std::uint64_t, stride / 8>>(flags);
  std::uint64_t mask = 0;
  for (std::size_t i = 0; i < words.size(); ++i) mask |= (words[i] * gather >> 56) << (8 * i);
  return mask;
}

inline std::uint64_t mask_of(std::string_view text, std::size_t at, char wanted) {
  return mask_of(text, at, [wanted](char byte) { return byte == wanted; });
}

inline std::uint64_t line_end_mask(std::string_view text, std::size_t at, line_ends ends) {
  return mask_of(text, at, [ends](char byte) { return ends.include(byte); });
}

}  // namespace distinct
