#pragma once

// Hexadecimal and base64 are one code: the bits of the bytes, highest first, a few to a digit.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <cardinality/detail/fault.hpp>

namespace cardinality::detail {

inline constexpr std::string_view white_space = " \t\r\n";

struct digit_code {
  static constexpr std::uint8_t no_digit = 255;

  constexpr digit_code(const char* called, std::string_view all, unsigned bits_in_each,
                       std::string_view spacing) noexcept
      : name(called), digits(all), bits(bits_in_each), spaces(spacing) {
    for (std::uint8_t& value : values) value = no_digit;
    for (std::size_t at = 0; at < all.size(); ++at) {
      values[static_cast<unsigned char>(all[at])] = static_cast<std::uint8_t>(at % (1U << bits));
    }
  }

  [[nodiscard]] constexpr std::uint8_t value_of(char digit) const noexcept {
    return values[static_cast<unsigned char>(digit)];
  }

  const char* name;
  std::string_view digits;  ///< In order, and again for another case.
  unsigned bits;
  std::string_view spaces;  ///< What may stand between whole bytes.
  std::array<std::uint8_t, 256> values{};
};

inline constexpr digit_code hexadecimal{"hexadecimal", "0123456789abcdef0123456789ABCDEF", 4,
                                        white_space};
inline constexpr digit_code base64{
    "base64", "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", 6, "\r\n"};

inline bool starts_with_digits(const digit_code& code, std::string_view text,
                               std::size_t count) noexcept {
  return text.size() >= count &&
         text.substr(0, count).find_first_not_of(code.digits) == std::string_view::npos;
}

inline std::string encode_digits(const digit_code& code, std::span<const std::byte> bytes) {
  std::string text;
  text.reserve(bytes.size() * 8 / code.bits + 4);
  const unsigned mask = (1U << code.bits) - 1;
  unsigned pending = 0;
  unsigned count = 0;
  for (const std::byte each : bytes) {
    pending = pending << 8 | static_cast<unsigned>(each);
    for (count += 8; count >= code.bits;)
      text += code.digits[pending >> (count -= code.bits) & mask];
  }
  if (count > 0) text += code.digits[pending << (code.bits - count) & mask];
  return text;
}

/// Decodes `text` from offset `at` on, and replaces `bytes` by the result. Base64 must have its
/// padding, so that truncation is detected.
inline fault decode_digits(const digit_code& code, std::string_view text,
                           std::vector<std::byte>& bytes, std::size_t at = 0) {
  bytes.clear();
  unsigned pending = 0;
  unsigned count = 0;
  for (; at < text.size(); ++at) {
    const std::uint8_t value = code.value_of(text[at]);
    if (value == digit_code::no_digit) {
      if (count == 0 && code.spaces.find(text[at]) != std::string_view::npos) continue;
      break;
    }
    pending = pending << code.bits | value;
    count += code.bits;
    if (count >= 8) bytes.push_back(static_cast<std::byte>(pending >> (count -= 8) & 255));
  }
  const std::string_view rest = text.substr(at);
  if (count < code.bits && rest == std::string_view("==", count / 2)) return {};
  if (rest.empty()) return failure(errc::corrupt_data, "the ", code.name, " text is cut short");
  return failure(errc::corrupt_data, "the text is not ", code.name, " at offset ", at);
}

}  // namespace cardinality::detail
