#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/source.hpp"

namespace distinct {

/// Cuts a text into its lines, in order. As in CSV, a line end between double quotes ends none.
class row_reader {
 public:
  /// Sees a row whenever more of it has been read, and may throw to refuse it.
  using watcher = std::function<void(std::string_view start)>;

  /// The text starts after so many lines of its file.
  row_reader(source& text, std::uint64_t lines_before);

  /// The next row, which is valid until the next call.
  std::optional<std::string_view> next(const watcher& watch);

  /// Of the line on which that row starts, from 1.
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
