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

  /// Takes a batch of rows, each of `width` values. The views are valid until the call returns. It
  /// may throw `refused_line` for a non-empty value. The rows are then given again one at a time,
  /// to find the first bad one.
  virtual void add_rows(std::span<const std::string_view> values, std::size_t width) = 0;
};

/// Which columns of a table are selected.
struct column_choice {
  std::vector<std::string> names;      ///< Of all its columns.
  std::vector<std::size_t> positions;  ///< Of the wanted ones, in the order that a sink expects.
  bool has_header = true;
};

/// The error message for a row with a broken field. It follows "line 7 ".
inline constexpr std::string_view broken_quotes =
    "has a quote that never closes, or one inside quotes that is not doubled";

/// What is thrown for a row that has a filled field beyond the last column.
class too_wide_row : public refused_line {
 public:
  using refused_line::refused_line;
};

/// The first quoted field of a tab-separated text that seems to contain whole rows, or an empty
/// view. That happens when the file's writer did not treat quotes as special.
std::string_view field_with_rows(const marked_text& text, std::size_t columns);

/// Cuts rows into fields, and gives the wanted values to a sink in batches. It skips empty rows.
class row_splitter {
 public:
  /// `sink` must outlive the splitter.
  explicit row_splitter(row_sink& sink) : sink_(sink) {}

  /// Gives the selected values of all rows in `text` to the sink. Throws `refused_line` for the
  /// first bad row, with a view of the text that starts on its line.
  void split(const marked_text& text, const column_choice& columns);

 private:
  [[nodiscard]] std::string_view value_of(std::string_view written);
  [[nodiscard]] bool is_empty_row(std::string_view row, std::size_t fields) const;
  [[noreturn]] void refuse_broken(std::string_view written);
  void check_extra(std::string_view written, std::size_t number);
  void add_row(std::size_t fields, std::span<const std::size_t> positions);
  void flush();
  void find_refused_row();

  row_sink& sink_;
  const column_choice* columns_ = nullptr;
  dialect syntax_;
  std::string_view text_;
  std::string unquoted_;             // a value lies at the offset of its field in the text
  std::vector<const char*> starts_;  // of the fields of the row that is being read, and of the next
  std::vector<std::string_view> values_;  // of the batch
  std::vector<const char*> row_starts_;   // likewise
  std::size_t rows_ = 0;                  // in the batch
};

}  // namespace distinct
