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
  std::size_t end = 0;              ///< That of its line end.
  std::size_t cells = 0;
  std::size_t filled = 0;    ///< The cells that hold more than spaces.
  std::size_t width = 0;     ///< The cells up to the last of those.
  bool broken = false;       ///< Whether one of its cells is.
  bool follows_gap = false;  ///< Whether an empty row comes before it.
  bool is_sentence = true;   ///< Whether a space follows each separator, as in "Visits, by page".

  [[nodiscard]] bool is_comment() const { return values.front().starts_with('#'); }
  [[nodiscard]] bool has_digit() const;
  [[nodiscard]] bool has_number() const;
  [[nodiscard]] bool starts_with_number() const;
  [[nodiscard]] bool is_all_numbers() const;
};

/// The first rows of a text, which `is_whole` or goes on.
std::vector<sample_row> sample_of(std::string_view text, dialect syntax, bool is_whole);

/// The median of a measure in the lower half of one or more rows, where there are no titles.
/// Comments at the top count as one row.
std::size_t usual(std::span<const sample_row> rows, std::size_t sample_row::* measure);

/// Whether the first two of these rows start with a number, and the first has more than numbers.
bool starts_with_ids(std::span<const sample_row> rows);

/// Whether the first of these rows is like the next, and both hold more than words.
bool looks_like_data(std::span<const sample_row> rows);

/// Whether a value of the first of these rows comes again in its column.
bool recurs(std::span<const sample_row> rows);

/// Whether the first of these rows has no digit, and each row below it has one.
bool looks_like_names(std::span<const sample_row> rows);

}  // namespace distinct
