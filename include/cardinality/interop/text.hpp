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

/// The text without its byte-order mark and the white space around it.
inline std::string_view trimmed_text(std::string_view text) noexcept {
  if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  return without_white_space(text);
}

/// The tool of 1.2.0 calls it by this name, and must still build with these headers.
inline std::string_view trimmed_cell(std::string_view text) noexcept { return trimmed_text(text); }

/// What stands between these two characters, or all of the text if it is not between them.
inline std::string_view between(char opening, char closing, std::string_view text) noexcept {
  const bool enclosed = text.size() >= 2 && text.front() == opening && text.back() == closing;
  return enclosed ? text.substr(1, text.size() - 2) : text;
}

/// The trimmed text without its quotes. A JSON string inside CSV has three on each side.
inline std::string_view bare_text(std::string_view text) noexcept {
  text = trimmed_text(text);
  for (int depth = 0; depth < 3; ++depth) text = without_white_space(between('"', '"', text));
  return text;
}

/// The text without what marks it as hexadecimal: a prefix, or Spark's brackets.
inline std::string_view without_hex_marks(std::string_view text) noexcept {
  for (const std::string_view prefix : {"\\\\x", "\\x", "0x"}) {
    if (text.starts_with(prefix)) return text.substr(prefix.size());
  }
  return without_white_space(between('[', ']', text));
}

inline fault decode_plain_text(std::string_view text, std::vector<std::byte>& bytes) {
  bytes.clear();
  text = bare_text(text);
  for (const std::string_view null : {"", "NULL", "null", "\\N", "(nil)"}) {
    if (text == null) return {};
  }
  const std::string_view digits = without_hex_marks(text);
  if (digits.empty()) return failure(errc::corrupt_data, "the text has no digits");
  if (digits.size() < text.size()) return decode_digits(hexadecimal, digits, bytes);
  // Some short base64 consists only of hexadecimal digits. That happens for PostgreSQL's sketches,
  // where it starts with E or F. No sketch's hexadecimal starts with those.
  if (text.front() != 'E' && text.front() != 'F' && !decode_digits(hexadecimal, text, bytes))
    return {};
  if (!decode_digits(base64, text, bytes)) return {};
  return failure(errc::corrupt_data, "the text is neither hexadecimal nor base64");
}

/// Whether the text is raw bytes with escapes, as redis-cli and DuckDB write them. Damaged
/// hexadecimal must not pass for that.
inline bool escapes_bytes(std::string_view text) noexcept {
  text = between('"', '"', trimmed_text(text));
  const bool like_hex =
      (text.starts_with("\\x") && starts_with_digits(hexadecimal, text.substr(2), 4)) ||
      (text.starts_with("\\\\x") && starts_with_digits(hexadecimal, text.substr(3), 4));
  return !like_hex && text.find("\\x") != text.rfind("\\x");
}

/// The part of the text between its quotes. If it has none, trailing spaces are kept and only the
/// line end is dropped, since DuckDB does not escape a byte that is a space.
inline std::string_view escaped_part(std::string_view text) noexcept {
  const std::string_view trimmed = trimmed_text(text);
  if (trimmed.starts_with('"')) return between('"', '"', trimmed);
  text.remove_prefix(static_cast<std::size_t>(trimmed.data() - text.data()));
  return text.substr(0, text.find_first_not_of(' ', trimmed.size()));
}

inline fault decode_any_text(std::string_view text, std::vector<std::byte>& bytes) {
  fault refusal = decode_plain_text(text, bytes);
  if (!refusal) return {};
  const std::optional<std::string> plain = unescaped(escaped_part(text));
  if (!plain) return refusal;
  if (escapes_bytes(text)) {
    const std::span<const std::byte> escaped = bytes_in(*plain);
    bytes.assign(escaped.begin(), escaped.end());
    return {};
  }
  if (text.find("\\x") != std::string_view::npos) return refusal;
  return decode_plain_text(*plain, bytes);
}

inline fault decode_hex(std::string_view text, std::vector<std::byte>& bytes) {
  return decode_digits(hexadecimal, without_hex_marks(bare_text(text)), bytes);
}

inline fault decode_base64(std::string_view text, std::vector<std::byte>& bytes) {
  return decode_digits(base64, bare_text(text), bytes);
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

/// The bytes as hexadecimal, with two lower-case digits for each.
[[nodiscard]] inline std::string to_hex(std::span<const std::byte> bytes) {
  return detail::encode_digits(detail::hexadecimal, bytes);
}

/// The bytes as standard base64, with padding.
[[nodiscard]] inline std::string to_base64(std::span<const std::byte> bytes) {
  std::string text = detail::encode_digits(detail::base64, bytes);
  text.append((0 - text.size()) % 4, '=');
  return text;
}

/// As `to_hex`, for a `std::string` or another contiguous range of `char` or `uint8_t`.
template <detail::char_buffer Buffer>
[[nodiscard]] std::string to_hex(const Buffer& bytes) {
  return cardinality::to_hex(detail::bytes_in(bytes));
}
/// As `to_base64`, for a `std::string` or another contiguous range of `char` or `uint8_t`.
template <detail::char_buffer Buffer>
[[nodiscard]] std::string to_base64(const Buffer& bytes) {
  return cardinality::to_base64(detail::bytes_in(bytes));
}

/// Decodes hexadecimal digits of either case. They may start with "\x" or "0x", or stand in square
/// brackets, and may have white space between their pairs. It refuses any other text.
[[nodiscard]] inline std::vector<std::byte> from_hex(std::string_view text) {
  return detail::decoded(detail::decode_hex, text);
}

/// Decodes standard base64 with its padding, which may be broken into lines. It refuses any other
/// text.
[[nodiscard]] inline std::vector<std::byte> from_base64(std::string_view text) {
  return detail::decoded(detail::decode_base64, text);
}

/// Decodes the text that a database client prints for a sketch: hexadecimal, base64, or the escaped
/// bytes of redis-cli or DuckDB. The text may be quoted, even twice, and may have backslash escapes
/// and surrounding white space. A NULL gives no bytes.
[[nodiscard]] inline std::vector<std::byte> from_cell(std::string_view text) {
  return detail::decoded(detail::decode_any_text, text);
}

/// As `from_hex`, but replaces `bytes`, or else leaves them unchanged and returns the reason.
[[nodiscard]] inline std::error_code try_from_hex(std::string_view text,
                                                  std::vector<std::byte>& bytes) {
  return detail::try_decode(detail::decode_hex, text, bytes);
}
/// As `from_base64`, but replaces `bytes`, or else leaves them unchanged and returns the reason.
[[nodiscard]] inline std::error_code try_from_base64(std::string_view text,
                                                     std::vector<std::byte>& bytes) {
  return detail::try_decode(detail::decode_base64, text, bytes);
}
/// As `from_cell`, but replaces `bytes`, or else leaves them unchanged and returns the reason.
[[nodiscard]] inline std::error_code try_from_cell(std::string_view text,
                                                   std::vector<std::byte>& bytes) {
  return detail::try_decode(detail::decode_any_text, text, bytes);
}

}  // namespace cardinality
