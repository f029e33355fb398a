#pragma once

// The fields of a DataSketches HLL image that the reader and the writer share.

#include <cstdint>

namespace cardinality::detail::hll_image {

enum mode : std::uint8_t { list_mode, set_mode, register_mode };

inline constexpr std::uint64_t serial_version = 1;
inline constexpr std::uint64_t family = 7;

inline constexpr unsigned empty_flag = 4;
inline constexpr unsigned compact_flag = 8;
inline constexpr unsigned out_of_order_flag = 16;

/// An HLL_4 register this far above the lowest, or further, is in the auxiliary table.
inline constexpr unsigned overflow_nibble = 15;

/// The length of the preamble, in words of four bytes.
constexpr unsigned preamble_words(unsigned of_mode) noexcept {
  return of_mode == register_mode ? 10 : 2 + of_mode;
}

}  // namespace cardinality::detail::hll_image
