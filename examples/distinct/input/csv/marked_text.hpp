#pragma once

// Finds where the fields and rows of a CSV text end.
//
// No CSV library fits. To divide a text among threads, one thread must find the row ends much
// faster than the others can split the rows. libcsv takes a byte at a time, Fast C++ CSV Parser
// allows no line end inside quotes, and Arrow is far larger than this tool. The tests compare this
// reader with Python's `csv` on random tables.

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "input/byte_masks.hpp"
#include "input/lines.hpp"

namespace distinct {

/// How a table is written.
struct dialect {
  char separator = ',';  ///< For a table that has none, one of `ends`.
  line_ends ends = newlines;
  bool has_quotes = true;
  bool trims = false;
};

/// A field as it is written, with its quotes.
struct written_field {
  std::string_view text;
  bool ends_row;  ///< CRLF counts as two ends, with an empty row between them.
  bool broken;    ///< Text follows its closing quote, in a way that suggests a lost quote.
};

/// Removes the quotes from `written`, which must start with one. Returns a view of `written` if it
/// can. Otherwise it builds the value in `room`, which must have `written.size()` bytes.
std::string_view unquoted(std::string_view written, char* room);

/// The value of the field `written`, unquoted and trimmed as `syntax` says. `room` is scratch space
/// of `written.size()` bytes.
inline std::string_view value_in(std::string_view written, const dialect& syntax, char* room) {
  if (syntax.trims) [[unlikely]]
    written = trimmed(written);
  if (!written.starts_with('"') || !syntax.has_quotes) return written;
  return syntax.trims ? trimmed(unquoted(written, room)) : unquoted(written, room);
}

/// CSV text with bitmasks that mark its field and row ends. The text must start at the start of a
/// row. As in Excel, a quote is special only at the start of a field.
class marked_text {
 public:
  /// Borrows `text` and marks it. Unless `is_whole`, a last row without a line end is left out.
  void assign(std::string_view text, dialect syntax, bool is_whole);

  /// The complete rows. For a whole text that is all of them, except one whose quote never closes.
  [[nodiscard]] std::string_view rows() const { return rows_; }

  /// The number of line ends in `rows()`, including those inside quotes.
  [[nodiscard]] std::uint64_t line_count() const { return syntax_.ends.count_in(rows_); }

  /// Whether the text ends inside quotes.
  [[nodiscard]] bool ends_in_quotes() const { return ends_in_quotes_; }

  /// Whether a line ends inside quotes.
  [[nodiscard]] bool has_quoted_line_ends() const { return has_quoted_line_ends_; }

  /// The dialect that was given to `assign`.
  [[nodiscard]] const dialect& syntax() const { return syntax_; }

  /// Calls `take` with each field of `rows()`, until it returns false.
  template <std::predicate<written_field> Take>
  void for_each_field(Take take) const {
    const char* start = rows_.data();
    const char* const end = start + rows_.size();
    bool broken = false;
    for (std::size_t at = 0; at <= rows_.size(); at += stride) {
      const marks found = marks_[at / stride];
      for (std::uint64_t left = found.field_ends | found.after_quotes; left != 0;
           left &= left - 1) {
        const int bit = std::countr_zero(left);
        const char* const here = rows_.data() + at + bit;
        if ((found.after_quotes >> bit & 1) != 0) [[unlikely]] {
          broken = is_broken({start, here}, {here, end});
          continue;
        }
        if (!take(written_field{{start, here}, (found.row_ends >> bit & 1) != 0, broken})) return;
        start = here + 1;
        broken = false;
      }
    }
  }

 private:
  /// A bit for each byte of a stride.
  struct marks {
    std::uint64_t field_ends = 0;
    std::uint64_t row_ends = 0;      ///< A subset of `field_ends`.
    std::uint64_t after_quotes = 0;  ///< Text of a field that follows its closing quote.
  };

  void mark(std::string_view text);
  void keep_ended_rows(std::string_view text);
  [[nodiscard]] bool is_broken(std::string_view quoted, std::string_view rest) const;

  std::string_view rows_;
  dialect syntax_;
  std::vector<marks> marks_;
  bool ends_in_quotes_ = false;
  bool has_quoted_line_ends_ = false;
};

}  // namespace distinct
