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
  std::size_t data_begin = 0;          ///< The offset after the header, or else 0.
  bool broken = false;                 ///< Whether one of its cells is.
  std::optional<char> rival;           ///< Another separator that fits as well.

  /// The rows above the header, as a part of the text. It is empty if they need not be mentioned.
  std::string_view titles;

  /// Whether the header may itself be a title.
  bool doubtful = false;
};

/// The separator that Excel's line "sep=;" names, if the text starts with such a line.
std::optional<char> stated_separator(std::string_view text, line_ends ends);

/// Whether a text that starts so shows enough rows to go by.
bool shows_layout(std::string_view start, line_ends ends, const table_options& options);

/// The layout of a text that starts so, and `is_whole` or goes on.
layout find_layout(std::string_view start, bool is_whole, line_ends ends,
                   const table_options& options);

}  // namespace distinct
