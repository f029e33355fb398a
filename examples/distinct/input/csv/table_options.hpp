#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace distinct {

/// The most bytes in a row, without its line end. A row is held whole, and a quote that never
/// closes would make one of all that follows.
inline constexpr std::size_t longest_row = std::size_t{64} << 20;

/// As many as a spreadsheet has.
inline constexpr std::size_t most_columns = 16384;

/// Threads take turns at marking a block, and wait less often for larger ones.
inline constexpr std::size_t table_buffer_size = std::size_t{256} << 10;

/// What to read of a table, and what is known of it.
struct table_options {
  std::vector<std::string> columns;  ///< Their names. None means all.
  std::optional<char> separator;
  std::optional<std::uint64_t> skipped_lines;  ///< Above the table. If given, no title is sought.
  bool has_header = true;
  bool has_quotes = true;  ///< Otherwise a quote is a byte like any other.
  bool trims = false;      ///< Whether the spaces around names and values are dropped.
};

}  // namespace distinct
