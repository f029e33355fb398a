#pragma once

// Bytes as hexadecimal or base64 text, which is how they get into and out of a database.

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/text/digits.hpp>
#include <cardinality/io/detail/char_buffers.hpp>

namespace cardinality {
namespace detail {

/// A cell without a byte-order mark, the white space around it and its quotes.
inline std::string_view bare_cell(std::string_view cell) noexcept {
  const auto trimmed = [](std::string_view text) {
    text = text.substr(0, text.find_last_not_of(white_space) + 1);
    return text.empty() ? text : text.substr(text.find_first_not_of(white_space));
  };
  if (cell.starts_with("\xef\xbb\xbf")) cell.remove_prefix(3);
  cell = trimmed(cell);
  const bool quoted = cell.size() >= 2 && cell.front() == '"' && cell.back() == '"';
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

inline std::string_view without_hex_prefix(std::string_view text) noexcept {
  for (const std::string_view prefix : {"\\\\x", "\\x", "0x"}) {
    if (text.starts_with(prefix)) return text.substr(prefix.size());
  }
  return text;
}

inline fault decode_cell(std::string_view cell, std::vector<std::byte>& bytes) {
  cell = bare_cell(cell);
  for (const std::string_view null : {"", "NULL", "null", "\\N"}) {
    if (cell == null) return {};
  }
  const std::string_view digits = without_hex_prefix(cell);
  if (digits.empty()) return failure(errc::corrupt_data, "the text has no digits");
  if (digits.size() < cell.size()) return decode_digits(hexadecimal, digits, bytes);
  // Some short base64 has only hexadecimal digits. It is of PostgreSQL's sketches, and starts with
  // E or F, as the hexadecimal of no sketch does.
  if (cell.front() != 'E' && cell.front() != 'F' && !decode_digits(hexadecimal, cell, bytes))
    return {};
  if (!decode_digits(base64, cell, bytes)) return {};
  return failure(errc::corrupt_data, "the text is neither hexadecimal nor base64");
}

inline fault decode_hex(std::string_view text, std::vector<std::byte>& bytes) {
  return decode_digits(hexadecimal, without_hex_prefix(bare_cell(text)), bytes);
}

inline fault decode_base64(std::string_view text, std::vector<std::byte>& bytes) {
  return decode_digits(base64, bare_cell(text), bytes);
}

using text_decoder = fault(std::string_view text, std::vector<std::byte>& bytes);

inline std::vector<std::byte> decoded(text_decoder& decode, std::string_view text) {
  std::vector<std::byte> bytes;
  fail_on(decode(text, bytes));
  return bytes;
}

inline std::error_code try_decode(text_decoder& decode, std::string_view text,
                                  std::vector<std::byte>& bytes) {
  return replace_unless_refused(bytes, [&](auto& fresh) { return decode(text, fresh); });
}

}  // namespace detail

/// Two lower-case digits for each byte.
[[nodiscard]] inline std::string to_hex(std::span<const std::byte> bytes) {
  return detail::encode_digits(detail::hexadecimal, bytes);
}

/// Standard base64, with its padding.
[[nodiscard]] inline std::string to_base64(std::span<const std::byte> bytes) {
  std::string text = detail::encode_digits(detail::base64, bytes);
  text.append((0 - text.size()) % 4, '=');
  return text;
}

/// The same two for a `std::string` or another range of `char` or `uint8_t`.
template <detail::char_buffer Buffer>
[[nodiscard]] std::string to_hex(const Buffer& bytes) {
  return cardinality::to_hex(detail::bytes_in(bytes));
}
template <detail::char_buffer Buffer>
[[nodiscard]] std::string to_base64(const Buffer& bytes) {
  return cardinality::to_base64(detail::bytes_in(bytes));
}

/// The bytes of hexadecimal digits in either case, which may start with "\x" or "0x" and have white
/// space between their pairs.
[[nodiscard]] inline std::vector<std::byte> from_hex(std::string_view text) {
  return detail::decoded(detail::decode_hex, text);
}

/// The bytes of standard base64, which may be broken into lines.
[[nodiscard]] inline std::vector<std::byte> from_base64(std::string_view text) {
  return detail::decoded(detail::decode_base64, text);
}

/// The bytes of a sketch, from a cell that a database's client has printed in either way. It may be
/// in quotes, with white space around it. A NULL gives no bytes.
[[nodiscard]] inline std::vector<std::byte> from_cell(std::string_view cell) {
  return detail::decoded(detail::decode_cell, cell);
}

/// As those three, but they replace `bytes`, or else leave them and return the reason.
[[nodiscard]] inline std::error_code try_from_hex(std::string_view text,
                                                  std::vector<std::byte>& bytes) {
  return detail::try_decode(detail::decode_hex, text, bytes);
}
[[nodiscard]] inline std::error_code try_from_base64(std::string_view text,
                                                     std::vector<std::byte>& bytes) {
  return detail::try_decode(detail::decode_base64, text, bytes);
}
[[nodiscard]] inline std::error_code try_from_cell(std::string_view cell,
                                                   std::vector<std::byte>& bytes) {
  return detail::try_decode(detail::decode_cell, cell, bytes);
}

}  // namespace cardinality
