#pragma once

// Bytes as hexadecimal or base64 text, which is how they get into and out of a database.

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/text/digits.hpp>
#include <cardinality/interop/text/escapes.hpp>
#include <cardinality/io/detail/char_buffers.hpp>

namespace cardinality {
namespace detail {

inline std::string_view without_white_space(std::string_view text) noexcept {
  text = text.substr(0, text.find_last_not_of(white_space) + 1);
  return text.empty() ? text : text.substr(text.find_first_not_of(white_space));
}

/// A cell without a byte-order mark and the white space around it.
inline std::string_view trimmed_cell(std::string_view cell) noexcept {
  if (cell.starts_with("\xef\xbb\xbf")) cell.remove_prefix(3);
  return without_white_space(cell);
}

/// What stands between these two characters, or all of the text if it is not between them.
inline std::string_view between(char opening, char closing, std::string_view text) noexcept {
  const bool enclosed = text.size() >= 2 && text.front() == opening && text.back() == closing;
  return enclosed ? text.substr(1, text.size() - 2) : text;
}

/// A trimmed cell without its quotes, of which a JSON string in CSV has three on each side.
inline std::string_view bare_cell(std::string_view cell) noexcept {
  cell = trimmed_cell(cell);
  for (int depth = 0; depth < 3; ++depth) cell = without_white_space(between('"', '"', cell));
  return cell;
}

/// The text without what marks it as hexadecimal: a prefix, or Spark's brackets.
inline std::string_view without_hex_marks(std::string_view text) noexcept {
  for (const std::string_view prefix : {"\\\\x", "\\x", "0x"}) {
    if (text.starts_with(prefix)) return text.substr(prefix.size());
  }
  return without_white_space(between('[', ']', text));
}

inline fault decode_plain_cell(std::string_view cell, std::vector<std::byte>& bytes) {
  bytes.clear();
  cell = bare_cell(cell);
  for (const std::string_view null : {"", "NULL", "null", "\\N", "(nil)"}) {
    if (cell == null) return {};
  }
  const std::string_view digits = without_hex_marks(cell);
  if (digits.empty()) return failure(errc::corrupt_data, "the text has no digits");
  if (digits.size() < cell.size()) return decode_digits(hexadecimal, digits, bytes);
  // Some short base64 has only hexadecimal digits. It is of PostgreSQL's sketches, and starts with
  // E or F, as the hexadecimal of no sketch does.
  if (cell.front() != 'E' && cell.front() != 'F' && !decode_digits(hexadecimal, cell, bytes))
    return {};
  if (!decode_digits(base64, cell, bytes)) return {};
  return failure(errc::corrupt_data, "the text is neither hexadecimal nor base64");
}

/// Whether a cell is bytes with escapes, as redis-cli and DuckDB write them. Damaged hexadecimal
/// must not pass for those.
inline bool escapes_bytes(std::string_view cell) noexcept {
  cell = between('"', '"', trimmed_cell(cell));
  const bool like_hex =
      (cell.starts_with("\\x") && starts_with_digits(hexadecimal, cell.substr(2), 4)) ||
      (cell.starts_with("\\\\x") && starts_with_digits(hexadecimal, cell.substr(3), 4));
  return !like_hex && cell.find("\\x") != cell.rfind("\\x");
}

/// What stands between the quotes of a cell. Without quotes, DuckDB leaves a byte that is a space
/// as it is, so only the line end is dropped from the end.
inline std::string_view escaped_part(std::string_view cell) noexcept {
  const std::string_view trimmed = trimmed_cell(cell);
  if (trimmed.starts_with('"')) return between('"', '"', trimmed);
  cell.remove_prefix(static_cast<std::size_t>(trimmed.data() - cell.data()));
  return cell.substr(0, cell.find_first_not_of(' ', trimmed.size()));
}

inline fault decode_cell(std::string_view cell, std::vector<std::byte>& bytes) {
  fault refusal = decode_plain_cell(cell, bytes);
  if (!refusal) return {};
  const std::optional<std::string> plain = unescaped(escaped_part(cell));
  if (!plain) return refusal;
  if (escapes_bytes(cell)) {
    const std::span<const std::byte> escaped = bytes_in(*plain);
    bytes.assign(escaped.begin(), escaped.end());
    return {};
  }
  if (cell.find("\\x") != std::string_view::npos) return refusal;
  return decode_plain_cell(*plain, bytes);
}

inline fault decode_hex(std::string_view text, std::vector<std::byte>& bytes) {
  return decode_digits(hexadecimal, without_hex_marks(bare_cell(text)), bytes);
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

/// The bytes of hexadecimal digits in either case, which may start with "\x" or "0x" or stand in
/// square brackets, and have white space between their pairs.
[[nodiscard]] inline std::vector<std::byte> from_hex(std::string_view text) {
  return detail::decoded(detail::decode_hex, text);
}

/// The bytes of standard base64, which may be broken into lines.
[[nodiscard]] inline std::vector<std::byte> from_base64(std::string_view text) {
  return detail::decoded(detail::decode_base64, text);
}

/// The bytes of a sketch, from a cell that a database's client has printed in either way, or that
/// redis-cli or DuckDB has escaped. It may be in quotes, also twice, with white space around it and
/// with backslash escapes. A NULL gives no bytes.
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
