#pragma once

// The first rows of a table, and what each of them looks like.

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/csv/marked_text.hpp"

namespace distinct {

/// The layout of a table is found from this many rows.
inline constexpr std::size_t most_sample_rows = 200;

/// A row that is not empty.
struct sample_row {
  std::vector<std::string> values;  ///< Cut after `most_columns` + 1.
  std::size_t begin = 0;            ///< Its offset.
  std::size_t end = 0;              ///< The offset of its line end.
  std::size_t fields = 0;
  std::size_t filled = 0;    ///< The fields that hold more than spaces.
  std::size_t width = 0;     ///< The fields up to the last filled one.
  bool broken = false;       ///< Whether it has a broken field.
  bool follows_gap = false;  ///< Whether an empty row comes before it.
  bool is_sentence = true;   ///< Whether a space follows each separator, as in "Visits, by page".

  /// Whether it starts with '#'.
  [[nodiscard]] bool is_comment() const { return values.front().starts_with('#'); }

  /// Whether any value contains a digit.
  [[nodiscard]] bool has_digit() const;

  /// Whether any value is a number.
  [[nodiscard]] bool has_number() const;

  /// Whether the first value is a number.
  [[nodiscard]] bool starts_with_number() const;

  /// Whether every filled value is a number.
  [[nodiscard]] bool is_all_numbers() const;
};

/// The first non-empty rows of `text`. Unless `is_whole`, a last row without a line end is left
/// out.
std::vector<sample_row> sample_of(std::string_view text, dialect syntax, bool is_whole);

/// The median of `measure` over the second half of `rows`, which is unlikely to hold titles.
/// Comments at the top count as one row. `rows` must not be empty.
std::size_t usual(std::span<const sample_row> rows, std::size_t sample_row::* measure);

/// Whether the first two of `rows` start with a number, and the first is not all numbers.
bool starts_with_ids(std::span<const sample_row> rows);

/// Whether the first of `rows` looks like data: it `starts_with_ids`, or it is not just words and
/// has the same pattern of letters, digits and punctuation as the next row.
bool looks_like_data(std::span<const sample_row> rows);

/// Whether a value of the first of `rows` appears again further down in its column.
bool recurs(std::span<const sample_row> rows);

/// Whether the first of `rows` has no digit, and each row below it has one.
bool looks_like_names(std::span<const sample_row> rows);

}  // namespace distinct
