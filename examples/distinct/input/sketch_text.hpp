#pragma once

// Decodes a sketch's text: the hexadecimal, base64 or escaped bytes that a database client prints.
// A NULL decodes to no bytes.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace distinct {

/// Decodes `row`, or returns nothing if it is in none of these encodings.
std::optional<std::string> bytes_of_text(std::string_view row);

/// Decodes as much as it can of `start`, the beginning of a longer row.
std::optional<std::string> bytes_of_text_start(std::string_view start);

/// The encoding and width of one line of a text that is wrapped over several lines.
struct wrapped_line {
  enum class digits : std::uint8_t { hexadecimal, base64 };

  digits code;
  std::size_t width;
};

/// The encoding and width of `row`, if it could be the first line of a wrapped text. `bytes` is
/// what it decodes to.
std::optional<wrapped_line> as_first_line(std::string_view row, std::string_view bytes);

/// Decodes `row` if it could follow the line `last` in a wrapped text, and updates `last` to
/// describe it.
std::optional<std::string> bytes_of_next_line(std::string_view row, wrapped_line& last);

}  // namespace distinct
