#pragma once

// The values of Arrow for which C++20 has no type. Stored sketches depend on these rules, so they
// never change.

#include <bit>
#include <cstdint>
#include <type_traits>

#include <cardinality/concepts.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/hash/wide_number.hpp>

namespace cardinality::detail {

/// The `float` that has the value of a 16-bit one.
inline float float_of_half(std::uint16_t half) noexcept {
  const std::uint32_t exponent = half >> 10 & 31U;
  const std::uint32_t fraction = half & 1023U;
  const std::uint32_t magnitude =
      exponent == 0 ? std::bit_cast<std::uint32_t>(static_cast<float>(fraction) * 0x1p-24F)
                    : (exponent == 31 ? 255 : exponent + 127 - 15) << 23 | fraction << 13;
  return std::bit_cast<float>((half & 0x8000U) << 16 | magnitude);
}

/// An integer of 128 bits times a power of ten. With the exponent 0 it is the same item as
/// that integer, and otherwise the pair of the two.
struct scaled_number {
  wide_number digits;
  std::int64_t exponent = 0;
};

template <>
struct own_hash<scaled_number> : std::true_type {
  template <hasher Hasher>
  static constexpr std::uint64_t of(const Hasher& hash, const scaled_number& number) {
    const std::uint64_t digits = detail::hash_wide(hash, number.digits);
    if (number.exponent == 0) return digits;
    return detail::chained(hash, detail::chained(hash, 2, digits),
                           cardinality::hash_item(hash, number.exponent));
  }
};

/// The same item as a `std::chrono` duration of `ticks` ticks, each of `tick` nanoseconds.
inline scaled_number nanoseconds_in(std::int64_t ticks, std::int64_t tick) noexcept {
  const auto bits = static_cast<std::uint64_t>(ticks);
  return {signed_product(ticks < 0, ticks < 0 ? 0 - bits : bits, static_cast<std::uint64_t>(tick))};
}

/// Divides a magnitude by ten, if that leaves nothing over.
inline bool drop_zero(wide_number& magnitude) noexcept {
  const std::uint64_t upper = magnitude.high % 10 << 32 | magnitude.low >> 32;
  const std::uint64_t lower = upper % 10 << 32 | (magnitude.low & 0xffffffff);
  if (lower % 10 != 0) return false;
  magnitude = {upper / 10 << 32 | lower / 10, magnitude.high / 10};
  return true;
}

/// Multiplies a magnitude by ten, if it stays below 2^127.
inline bool append_zero(wide_number& magnitude) noexcept {
  if (magnitude.high >> 60 != 0) return false;
  const std::uint64_t high = magnitude.high * 10 + high_product(magnitude.low, 10);
  if (high >> 63 != 0) return false;
  magnitude = {magnitude.low * 10, high};
  return true;
}

/// The canonical form of a decimal, whatever its scale: the integer if it is whole and fits, and
/// otherwise its digits without trailing zeros.
inline scaled_number decimal_of(const wide_number& unscaled, std::int64_t scale) noexcept {
  if (scale == 0 || (unscaled.low == 0 && unscaled.high == 0)) return {unscaled};
  const bool negative = unscaled.high >> 63 != 0;
  wide_number digits = negative ? unscaled.negated() : unscaled;
  std::int64_t exponent = -scale;
  while (exponent > 0 && append_zero(digits)) --exponent;
  while (exponent != 0 && drop_zero(digits)) ++exponent;
  return {negative ? digits.negated() : digits, exponent};
}

}  // namespace cardinality::detail
