#pragma once

// Detects the separator and the header row of a CSV file from its first rows ("sniffing"). A title
// is a row above the header that is not part of the table, such as a caption or a comment.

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
  std::size_t row_begin = 0;           ///< The offset of the first row.
  std::size_t data_begin = 0;          ///< The offset after the header, or else 0.
  bool broken = false;                 ///< Whether the first row has a broken field.
  std::optional<char> rival;           ///< Another separator that fits as well.

  /// The skipped rows above the header, as a view of the text. Empty if they need no warning.
  std::string_view titles;

  /// Whether the header may itself be a title.
  bool doubtful = false;
};

/// The separator that Excel's line "sep=;" names, if the text starts with such a line.
std::optional<char> stated_separator(std::string_view text, line_ends ends);

/// Whether `start`, the beginning of a text, has enough rows to detect the layout.
bool shows_layout(std::string_view start, line_ends ends, const table_options& options);

/// Detects the layout from `start`, the beginning of a text. `is_whole` says that it is all of it.
layout find_layout(std::string_view start, bool is_whole, line_ends ends,
                   const table_options& options);

}  // namespace distinct
