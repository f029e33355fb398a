#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/source.hpp"

namespace distinct {

/// Cuts a text into rows, in order. As in CSV, a line end inside double quotes does not end a row.
class row_reader {
 public:
  /// Is called with the row so far whenever more of it has been read. It may throw to reject it.
  using watcher = std::function<void(std::string_view start)>;

  /// `text` starts after `lines_before` lines of its file.
  row_reader(source& text, std::uint64_t lines_before);

  /// The next row, or nothing at the end. The view is valid until the next call.
  std::optional<std::string_view> next(const watcher& watch);

  /// The number of the line on which the current row starts, from 1.
  [[nodiscard]] std::uint64_t line_number() const { return line_number_; }

 private:
  bool fill();

  source& text_;
  std::vector<char> buffer_;
  std::string_view unread_;
  std::string row_;
  std::uint64_t line_number_;
};

}  // namespace distinct
