#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include <cardinality/dynamic.hpp>

#include "array_builder.hpp"

namespace binding {

/// A result in Arrow's layout. It never changes.
struct table {
  field type;
  std::vector<array_builder> batches;
};

/// Python's handle to a table. Exported arrays share ownership, and are released without the GIL.
struct shared_table {
  std::shared_ptr<const table> held;
};

/// The columns of a result beside "count".
struct table_layout {
  std::vector<field> keys;
  bool bounds;
  bool sketches;
};

/// Some groups of a result: the keys of `by_key`, or one group with no key if that is null. Their
/// sketches are in `unions` by position, or in `by_key` if `unions` is null.
struct groups {
  const cardinality::any_sketch_map* by_key;
  const std::vector<std::optional<cardinality::any_sketch>>* unions;
  bool spreads_keys;  ///< Whether the columns are the members of each key, and not the key itself.
};

/// Builds a table with a row for each group. The rows of each of `sections` are sorted by key.
shared_table table_of(const std::vector<groups>& sections, const table_layout& layout,
                      std::size_t threads);

}  // namespace binding
