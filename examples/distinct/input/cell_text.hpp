#pragma once

// The bytes that a row of a client's output stands for. A NULL stands for none.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace distinct {

/// Nothing, if the row is not a cell.
std::optional<std::string> bytes_of_cell(std::string_view row);

/// The same for a row that may go on.
std::optional<std::string> bytes_of_cell_start(std::string_view start);

/// How a line of a wrapped cell is written.
struct wrapped_line {
  enum class digits : std::uint8_t { hexadecimal, base64 };

  digits code;
  std::size_t width;
};

/// How a row is written, if it could be the first of several lines. It stands for `bytes`.
std::optional<wrapped_line> as_first_line(std::string_view row, std::string_view bytes);

/// The bytes of a row, if it could come after that line of a cell. It then becomes `last`.
std::optional<std::string> bytes_of_next_line(std::string_view row, wrapped_line& last);

}  // namespace distinct
