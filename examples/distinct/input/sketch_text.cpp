#include "input/sketch_text.hpp"

#include <utility>
#include <vector>

#include <cardinality/interop/text.hpp>

#include "input/lines.hpp"

namespace distinct {
namespace {

constexpr std::size_t narrowest_wrap = 32;
constexpr std::size_t widest_wrap = 256;

template <class TryDecode>
std::optional<std::string> decoded_by(TryDecode try_decode, std::string_view text) {
  std::vector<std::byte> bytes;
  if (try_decode(text, bytes)) return std::nullopt;
  return std::string(reinterpret_cast<const char*>(bytes.data()), bytes.size());
}

std::string_view without_white_space(std::string_view row) {
  constexpr std::string_view white_space = " \t\r\n";
  row = without_leading(white_space, row.substr(row.starts_with("\xef\xbb\xbf") ? 3 : 0));
  return row.substr(0, row.find_last_not_of(white_space) + 1);
}

/// The sketch's text in `row`, without the white space and the marks that a client adds.
std::string_view text_in(std::string_view row) {
  const std::string_view whole = std::exchange(row, without_white_space(row));

  // redis-cli numbers the values of a list.
  const std::string_view after_number = without_leading("0123456789", row);
  if (after_number.size() < row.size() &&
      (after_number.starts_with(") \"") || after_number == ") (nil)")) {
    return after_number.substr(2);
  }

  // The last bytes of DuckDB's text may be spaces, or a plus.
  const std::size_t escape = row.find("\\x");
  if (escape != std::string_view::npos && row.find("\\x", escape + 1) != std::string_view::npos)
    return whole;

  // PostgreSQL wraps base64 at 76 characters, and psql marks each break.
  if (row.size() == 77 && row.ends_with('+')) row.remove_suffix(1);
  return row;
}

/// The characters that would close the quotes and brackets at the start of `text`.
std::string closing_of(std::string_view text) {
  std::string closing;
  for (int depth = 0; depth < 4; ++depth) {
    const std::string_view mark = text.substr(0, text.starts_with("\\\"") ? 2 : 1);
    if (mark != "[" && !mark.ends_with('"')) break;
    closing.insert(0, mark == "[" ? "]" : mark);
    text.remove_prefix(mark.size());
  }
  return closing;
}

}  // namespace

std::optional<std::string> bytes_of_text(std::string_view row) {
  return decoded_by(cardinality::try_from_cell, text_in(row));
}

std::optional<std::string> bytes_of_text_start(std::string_view start) {
  start = text_in(start);
  const std::string closing = closing_of(without_white_space(start));
  // `start` may end inside a group of digits, an escape or the closing quotes, so try shorter ones.
  constexpr std::size_t longest_group = 8;
  for (std::size_t cut = 0; cut < longest_group && cut <= start.size(); ++cut) {
    const std::string closed = std::string(start.substr(0, start.size() - cut)) + closing;
    if (auto bytes = decoded_by(cardinality::try_from_cell, closed)) return bytes;
  }
  return std::nullopt;
}

std::optional<wrapped_line> as_first_line(std::string_view row, std::string_view bytes) {
  row = text_in(row);
  if (row.size() < narrowest_wrap || row.size() > widest_wrap) return std::nullopt;
  if (row.ends_with('"') || row.ends_with(']') || row.ends_with('=')) return std::nullopt;
  const bool hexadecimal = decoded_by(cardinality::try_from_hex, row) == bytes;
  return wrapped_line{
      hexadecimal ? wrapped_line::digits::hexadecimal : wrapped_line::digits::base64, row.size()};
}

std::optional<std::string> bytes_of_next_line(std::string_view row, wrapped_line& last) {
  row = text_in(row);
  const bool hexadecimal = last.code == wrapped_line::digits::hexadecimal;
  const bool opens_a_text =
      row.find_first_of("\"[\\") == 0 || (hexadecimal && row.starts_with("0x"));
  if (row.size() > last.width || opens_a_text || bytes_of_text(row) == "") return std::nullopt;
  last.width = row.ends_with('=') ? 0 : row.size();
  return decoded_by(hexadecimal ? cardinality::try_from_hex : cardinality::try_from_base64, row);
}

}  // namespace distinct
