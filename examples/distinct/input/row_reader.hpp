#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/source.hpp"

namespace distinct {

/// Cuts a text into its lines, in order. As in CSV, a line end between double quotes ends none.
class row_reader {
 public:
  /// It refuses a row of over `longest` bytes, as one of the file called `name`.
  row_reader(source& text, std::string name, std::uint64_t longest);

  /// The next row, which is valid until the next call.
  std::optional<std::string_view> next();

  /// Of the line on which that row starts, from 1.
  [[nodiscard]] std::uint64_t line_number() const { return line_number_; }

 private:
  bool fill();

  source& text_;
  std::string name_;
  std::uint64_t longest_;
  std::vector<char> buffer_;
  std::string_view unread_;
  std::string row_;
  std::uint64_t line_number_ = 0;
};

}  // namespace distinct
