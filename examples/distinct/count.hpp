#pragma once

// Each call counts in copies of `initial`, and shows progress if someone is watching.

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
  cardinality::read_limit limit = cardinality::read_limit::none();  ///< On the result's memory.
};

/// The same for tables.
struct csv_options {
  table_options table;
  null_values nulls;
};

struct column_count {
  std::string name;
  sketch values;
};

/// The lines of the files.
sketch count_lines(const sketch& initial, const count_options& options);

/// The same for each key. `options.reading` has the separator, and a line without it is refused.
std::unique_ptr<keyed_sketches> count_by_key(const sketch& initial, const count_options& options);

/// The values of each wanted column.
std::vector<column_count> count_columns(const sketch& initial, const count_options& options,
                                        const csv_options& csv);

/// The combinations of the wanted columns, which are one or more.
sketch count_rows(const sketch& initial, const count_options& options, const csv_options& csv);

/// The same for each combination of values in the columns called `keys`.
std::unique_ptr<keyed_sketches> count_rows_by(const std::vector<std::string>& keys,
                                              const sketch& initial, const count_options& options,
                                              csv_options csv);

}  // namespace distinct
