#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "input/line_sink.hpp"

namespace distinct {

/// Whether an empty line is an item.
enum class empty_lines : std::uint8_t { skip, keep };

/// The bytes that end a line.
struct line_ends {
  char first;
  char second;

  /// Whether `byte` ends a line.
  [[nodiscard]] constexpr bool include(char byte) const { return byte == first || byte == second; }

  /// The position of the first line end in `text`, or `npos`.
  [[nodiscard]] std::size_t find_in(std::string_view text) const;

  /// The position of the last line end in `text`, or `npos`.
  [[nodiscard]] std::size_t rfind_in(std::string_view text) const;

  /// The number of line ends in `text`. `second` followed by `first`, as in CRLF, counts as one.
  [[nodiscard]] std::uint64_t count_in(std::string_view text) const;

  friend constexpr bool operator==(line_ends, line_ends) = default;
};

/// LF and CR each end a line, and so does the pair.
inline constexpr line_ends newlines{'\n', '\r'};
inline constexpr line_ends zero_bytes{'\0', '\0'};

/// `text` without any leading characters that are in `these`.
inline std::string_view without_leading(std::string_view these, std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(these), text.size()));
}

/// The text without the spaces around it.
inline std::string_view trimmed(std::string_view text) {
  return without_leading(" ", text.substr(0, text.find_last_not_of(' ') + 1));
}

/// Cuts texts into lines and gives them to a sink, in batches.
class line_splitter {
 public:
  /// `sink` must outlive the splitter.
  line_splitter(line_ends ends, empty_lines empties, line_sink& sink);

  /// Gives all lines of `text` to the sink before it returns. The last needs no line end.
  void split(std::string_view text);

 private:
  line_ends ends_;
  empty_lines empties_;
  line_sink& sink_;
  std::vector<std::string_view> batch_;
};

}  // namespace distinct
