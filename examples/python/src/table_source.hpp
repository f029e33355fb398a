#pragma once

#include <optional>
#include <vector>

#include "column.hpp"

namespace binding {

/// Some columns of a table, which are read once and without the GIL.
class table_source {
 public:
  table_source() = default;
  table_source(const table_source&) = delete;
  table_source& operator=(const table_source&) = delete;
  virtual ~table_source() = default;

  /// The same rows of each column, or none at the end.
  virtual std::optional<std::vector<batch>> next() = 0;

  /// The type of each column, as far as its rows have shown it.
  [[nodiscard]] virtual std::vector<field> types() const = 0;
};

}  // namespace binding
