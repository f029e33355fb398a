#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "input/line_sink.hpp"

namespace distinct {

/// Whether an empty line is an item.
enum class empty_lines : std::uint8_t { skip, keep };

/// Whether this is CR or LF. Each ends a line, and so does the pair.
constexpr bool is_line_end(char byte) { return byte == '\n' || byte == '\r'; }

/// The position of the first CR or LF, or `npos`.
std::size_t find_line_end(std::string_view text);

/// The position of the last CR or LF, or `npos`.
std::size_t rfind_line_end(std::string_view text);

/// Cuts texts into lines and gives them to a sink, in batches.
class line_splitter {
 public:
  line_splitter(empty_lines empties, line_sink& sink);

  /// Gives all the lines of `text` before it returns. The last needs no line end.
  void split(std::string_view text);

 private:
  empty_lines empties_;
  line_sink& sink_;
  std::vector<std::string_view> batch_;
};

}  // namespace distinct
