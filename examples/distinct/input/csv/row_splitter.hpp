#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/csv/marked_text.hpp"
#include "input/line_sink.hpp"

namespace distinct {

/// Receives the rows of tables, in no set order. Each thread is given a sink.
class row_sink {
 public:
  virtual ~row_sink() = default;

  /// Takes the values of some rows, `width` for each, which are valid until the call returns. It
  /// may throw `refused_line` for one that is not empty, and is then given some rows again.
  virtual void add_rows(std::span<const std::string_view> values, std::size_t width) = 0;
};

/// Which cells of a table are wanted.
struct column_choice {
  std::vector<std::string> names;      ///< Of all its columns.
  std::vector<std::size_t> positions;  ///< Of the wanted ones, in the order that a sink expects.
  bool has_header = true;
};

/// The reason to refuse a row with a broken cell. It goes on from "line 7 ".
inline constexpr std::string_view broken_quotes =
    "has a quote that never closes, or one inside quotes that is not doubled";

/// What is thrown for a row that has a filled cell beyond the last column.
class too_wide_row : public refused_line {
 public:
  using refused_line::refused_line;
};

/// The first quoted cell of a tab-separated text that seems to have swallowed rows, or an empty
/// view. That happens where a program has written the table with no regard for quotes.
std::string_view cell_with_rows(const marked_text& text, std::size_t columns);

/// Cuts rows into cells, and gives the wanted values to a sink in batches. It skips empty rows.
class row_splitter {
 public:
  explicit row_splitter(row_sink& sink) : sink_(sink) {}

  /// Throws `refused_line` for the first bad row, with a part of the text that starts on its line.
  void split(const marked_text& text, const column_choice& columns);

 private:
  [[nodiscard]] std::string_view value_of(std::string_view written);
  [[nodiscard]] bool is_empty_row(std::string_view row, std::size_t cells) const;
  [[noreturn]] void refuse_broken(std::string_view written);
  void check_extra(std::string_view written, std::size_t number);
  void add_row(std::size_t cells, std::span<const std::size_t> positions);
  void flush();
  void find_refused_row();

  row_sink& sink_;
  const column_choice* columns_ = nullptr;
  dialect syntax_;
  std::string_view text_;
  std::string unquoted_;             // a value lies at the offset of its cell in the text
  std::vector<const char*> starts_;  // of the cells of the row that is being read, and of the next
  std::vector<std::string_view> values_;  // of the batch
  std::vector<const char*> row_starts_;   // likewise
  std::size_t rows_ = 0;                  // in the batch
};

}  // namespace distinct
