#pragma once

// Telling from the start of a text how it holds a table.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/csv/marked_text.hpp"
#include "input/csv/table_options.hpp"

namespace distinct {

/// The separator of a table, and its first row: the header, if it has one.
struct layout {
  dialect syntax;
  std::vector<std::string> first_row;  ///< Empty if no row was found. Cut after `most_columns` + 1.
  std::size_t row_begin = 0;           ///< Its offset.
  std::size_t data_begin = 0;  ///< The offset after the header, or else after any line "sep=".
  bool broken = false;         ///< Whether one of its cells is.
  bool doubtful = false;       ///< Whether another row may well be the header.
  std::vector<char> rivals;    ///< Other separators that fit as well.
};

/// Whether a text that starts so shows enough rows to go by.
bool shows_layout(std::string_view start, line_ends ends, const table_options& options);

/// The layout of a text that starts so, and `is_whole` or goes on.
layout find_layout(std::string_view start, bool is_whole, line_ends ends,
                   const table_options& options);

}  // namespace distinct
