#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace distinct {

/// The most bytes in a row, without its line end. A row is held in memory whole, and without a
/// limit an unclosed quote would turn the rest of the file into one row.
inline constexpr std::size_t longest_row = std::size_t{64} << 20;

/// The most columns in a table. Excel has the same limit.
inline constexpr std::size_t most_columns = 16384;

/// The size of a CSV block. Threads take turns to mark blocks, so larger ones mean fewer waits.
inline constexpr std::size_t table_buffer_size = std::size_t{256} << 10;

/// What to read of a table, and what is known of it.
struct table_options {
  std::vector<std::string> columns;  ///< Their names. None means all.
  std::optional<char> separator;
  std::optional<std::uint64_t> skipped_lines;  ///< `--skip-rows`. It turns off title detection.
  bool has_header = true;
  bool has_quotes = true;  ///< Otherwise a quote is a byte like any other.
  bool trims = false;      ///< Whether the spaces around names and values are dropped.
};

}  // namespace distinct
