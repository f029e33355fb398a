#pragma once

// Where the cells of a CSV text end.
//
// This is not left to a library. To share a text among threads, one of them must find where its
// rows end, much faster than the others can split them. libcsv takes a byte at a time, Fast C++ CSV
// Parser allows no line end inside quotes, and Arrow is far larger than this tool. The tests
// compare this reader with Python's `csv` on random tables.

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

/// A cell as it is written, with its quotes.
struct written_cell {
  std::string_view text;
  bool ends_row;  ///< CRLF counts as two ends, with an empty row between them.
  bool broken;    ///< Text follows its closing quote, in a way that suggests a lost quote.
};

/// The value of a cell that starts with a quote. If that is no part of `written`, it is put at
/// `room`, which has as many bytes.
std::string_view unquoted(std::string_view written, char* room);

/// The value of a cell. `room` is as for `unquoted`.
inline std::string_view value_in(std::string_view written, const dialect& syntax, char* room) {
  if (syntax.trims) [[unlikely]]
    written = trimmed(written);
  if (!written.starts_with('"') || !syntax.has_quotes) return written;
  return syntax.trims ? trimmed(unquoted(written, room)) : unquoted(written, room);
}

/// A text that starts with a row. As in Excel, a quote has a meaning only at the start of a cell.
class marked_text {
 public:
  /// Replaces the text, which it borrows. Unless that `is_whole`, a row with no end is left out.
  void assign(std::string_view text, dialect syntax, bool is_whole);

  /// The rows that have an end. Of a whole text, only one whose quote never closes has none.
  [[nodiscard]] std::string_view rows() const { return rows_; }

  /// How many lines end in those, also inside quotes.
  [[nodiscard]] std::uint64_t line_count() const { return syntax_.ends.count_in(rows_); }

  /// Whether the text ends inside quotes.
  [[nodiscard]] bool ends_in_quotes() const { return ends_in_quotes_; }

  /// Whether a line ends inside quotes.
  [[nodiscard]] bool has_quoted_line_ends() const { return has_quoted_line_ends_; }

  [[nodiscard]] const dialect& syntax() const { return syntax_; }

  /// Gives `take` each cell of those rows, for as long as it returns true.
  template <std::predicate<written_cell> Take>
  void for_each_cell(Take take) const {
    const char* start = rows_.data();
    const char* const end = start + rows_.size();
    bool broken = false;
    for (std::size_t at = 0; at <= rows_.size(); at += stride) {
      const marks found = marks_[at / stride];
      for (std::uint64_t left = found.cell_ends | found.after_quotes; left != 0; left &= left - 1) {
        const int bit = std::countr_zero(left);
        const char* const here = rows_.data() + at + bit;
        if ((found.after_quotes >> bit & 1) != 0) [[unlikely]] {
          broken = is_broken({start, here}, {here, end});
          continue;
        }
        if (!take(written_cell{{start, here}, (found.row_ends >> bit & 1) != 0, broken})) return;
        start = here + 1;
        broken = false;
      }
    }
  }

 private:
  /// A bit for each byte of a stride.
  struct marks {
    std::uint64_t cell_ends = 0;
    std::uint64_t row_ends = 0;      ///< Some of those.
    std::uint64_t after_quotes = 0;  ///< Text of a cell that follows its closing quote.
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
