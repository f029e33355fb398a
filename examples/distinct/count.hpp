#pragma once

// Each function counts in copies of `initial`, and shows progress if standard error is a terminal.

#include <memory>
#include <string>
#include <vector>

#include "input/csv/table_options.hpp"
#include "input/read_options.hpp"
#include "items.hpp"
#include "row_counters.hpp"
#include "sketch/keyed_sketches.hpp"
#include "sketch/sketch.hpp"

namespace distinct {

/// What to count, and how.
struct count_options {
  std::vector<std::string> paths;  ///< None means standard input.
  read_options reading;
  item_rule items;
  unsigned threads = 1;
  cardinality::read_limit limit = cardinality::read_limit::none();  ///< For `--max-memory`.
};

/// The further options of `distinct csv`.
struct csv_options {
  table_options table;
  null_values nulls;
};

/// The name of a column, and the sketch of its values.
struct column_count {
  std::string name;
  sketch values;
};

/// Counts the distinct lines of the files.
sketch count_lines(const sketch& initial, const count_options& options);

/// Counts the distinct items of each key. A line is a key, `options.reading.separator` and an item.
/// Throws for a line without the separator.
std::unique_ptr<keyed_sketches> count_by_key(const sketch& initial, const count_options& options);

/// Counts the distinct values of each selected column separately.
std::vector<column_count> count_columns(const sketch& initial, const count_options& options,
                                        const csv_options& csv);

/// Counts the distinct combinations of values in the selected columns. There must be at least one.
sketch count_rows(const sketch& initial, const count_options& options, const csv_options& csv);

/// As `count_rows`, but grouped by the columns named in `keys`.
std::unique_ptr<keyed_sketches> count_rows_by(const std::vector<std::string>& keys,
                                              const sketch& initial, const count_options& options,
                                              csv_options csv);

}  // namespace distinct
