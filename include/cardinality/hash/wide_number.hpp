#pragma once

// The items that may need more than 64 bits: 128-bit integers, and durations. Stored sketches
// depend on these rules, so they never change.

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ratio>
#include <type_traits>
#include <utility>

namespace cardinality::detail {

/// A number of 128 bits in two's complement, over a divisor with which it shares no factor.
struct wide_number {
  std::uint64_t low;
  std::uint64_t high;
  bool is_signed = true;
  std::uint64_t divisor = 1;

  /// An integer of at most 64 bits, by its value.
  template <std::integral Integer>
  static constexpr wide_number of_word(Integer value) noexcept {
    const auto bits = static_cast<std::uint64_t>(+value);
    return {bits, std::is_signed_v<Integer> ? 0 - (bits >> 63) : 0};
  }

  [[nodiscard]] constexpr bool is_negative() const noexcept { return is_signed && high >> 63 != 0; }

  /// The bits of a whole number, without those at the top that only repeat its sign.
  [[nodiscard]] constexpr unsigned significant_bits() const noexcept {
    const std::uint64_t sign = is_negative() ? ~std::uint64_t{0} : 0;
    return static_cast<unsigned>(high != sign ? 128 - std::countl_zero(high ^ sign)
                                              : 64 - std::countl_zero(low ^ sign));
  }

  /// Shifts a byte in from below.
  constexpr void append_byte(std::byte byte) noexcept {
    high = high << 8 | low >> 56;
    low = low << 8 | static_cast<std::uint64_t>(byte);
  }

  /// Whether it is a whole number that the 64-bit type of its sign can hold.
  [[nodiscard]] constexpr bool fits_a_word() const noexcept {
    return divisor == 1 && high == (is_signed ? 0 - (low >> 63) : 0);
  }

  [[nodiscard]] constexpr wide_number negated() const noexcept {
    return {0 - low, ~high + (low == 0 ? 1 : 0), is_signed, divisor};
  }
};

template <class T>
inline constexpr bool is_wide_integer = false;

#ifdef __SIZEOF_INT128__
template <>
inline constexpr bool is_wide_integer<__int128_t> = true;
template <>
inline constexpr bool is_wide_integer<__uint128_t> = true;
#endif

template <class T>
concept wide_integer = is_wide_integer<std::remove_cv_t<T>> ||
                       (std::is_enum_v<T> && is_wide_integer<std::underlying_type_t<T>>);

template <wide_integer T>
constexpr wide_number wide_number_of(T value) noexcept {
  if constexpr (std::is_enum_v<T>) {
    return wide_number_of(static_cast<std::underlying_type_t<T>>(value));
  } else {
    return {static_cast<std::uint64_t>(value), static_cast<std::uint64_t>(value >> 64),
            T(-1) < T(0)};
  }
}

/// A `std::chrono::duration`. It is detected by its members, since <chrono> is slow to compile.
template <class T>
concept duration = requires(const T& value) {
  T::period::num;
  { T::zero().count() } -> std::same_as<typename T::rep>;
};

template <class T>
concept whole_duration =
    duration<T> && std::integral<typename T::rep> && sizeof(typename T::rep) <= 8;

/// Nanoseconds in a 128-bit integer, as the file clock of libc++ has.
template <class T>
concept wide_nanoseconds = duration<T> && wide_integer<typename T::rep> &&
                           std::ratio_equal_v<typename T::period, std::nano>;

template <class T>
concept real_duration = duration<T> && std::floating_point<typename T::rep>;

template <class T>
concept duration_item = whole_duration<T> || wide_nanoseconds<T> || real_duration<T>;

template <class T>
concept time_point = requires(const T& value) {
  typename T::clock;
  { value.time_since_epoch() } -> duration_item;
};

/// The high half of a product.
constexpr std::uint64_t high_product(std::uint64_t a, std::uint64_t b) noexcept {
#ifdef __SIZEOF_INT128__
  return static_cast<std::uint64_t>(__uint128_t{a} * b >> 64);
#else
  constexpr std::uint64_t half = 0xffffffff;
  const std::uint64_t first = (a >> 32) * (b & half) + ((a & half) * (b & half) >> 32);
  const std::uint64_t second = (a & half) * (b >> 32) + (first & half);
  return (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
#endif
}

/// The product of two magnitudes, with a sign.
constexpr wide_number signed_product(bool negative, std::uint64_t a, std::uint64_t b) noexcept {
  const wide_number product{a * b, high_product(a, b)};
  return negative ? product.negated() : product;
}

/// As `std::gcd`, whose header is slow to compile.
constexpr std::uint64_t greatest_common_divisor(std::uint64_t a, std::uint64_t b) noexcept {
  while (b != 0) a = std::exchange(b, a % b);
  return a;
}

/// The nanoseconds of a duration, exactly. The tick of a clock differs between platforms, so equal
/// times must be one item whatever their unit.
template <whole_duration T>
constexpr wide_number wide_number_of(T time) noexcept {
  using nanoseconds_in_tick = std::ratio_divide<typename T::period, std::nano>;
  constexpr auto factor = static_cast<std::uint64_t>(nanoseconds_in_tick::num);
  const bool negative = time < T::zero();
  const auto bits = static_cast<std::uint64_t>(time.count());
  std::uint64_t ticks = negative ? 0 - bits : bits;  // NOLINT(misc-const-correctness): see below.
  auto divisor = static_cast<std::uint64_t>(nanoseconds_in_tick::den);
  if constexpr (nanoseconds_in_tick::den != 1) {
    const std::uint64_t common = greatest_common_divisor(ticks, divisor);
    ticks /= common;
    divisor /= common;
  }
  wide_number nanoseconds = signed_product(negative, ticks, factor);
  nanoseconds.divisor = divisor;
  return nanoseconds;
}

template <wide_nanoseconds T>
constexpr wide_number wide_number_of(T time) noexcept {
  return wide_number_of(time.count());
}

}  // namespace cardinality::detail
