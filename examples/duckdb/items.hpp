#pragma once

// A column of DuckDB as the items of a sketch.

#include <array>
#include <cstddef>
#include <memory>
#include <memory_resource>
#include <span>
#include <string>

#include <cardinality/interop/arrow.hpp>

#include "duckdb_api.hpp"

namespace sql {

/// The name that SQL has for a type.
std::string name_of(const logical_type& type);

/// A column as Arrow has it, so that its items are those of C++ and Python. It converts the values
/// whose layouts differ, and borrows the others. It refuses a type that cannot be counted.
class item_column {
 public:
  explicit item_column(const column& source) : items_(converted(source)) {}

  [[nodiscard]] const cardinality::arrow_column& items() const noexcept { return items_; }

 private:
  cardinality::arrow_column converted(const column& source);
  cardinality::arrow_column booleans(const column& source);
  cardinality::arrow_column texts(const column& source);
  cardinality::arrow_column uuids(const column& source);
  cardinality::arrow_column decimals(const column& source, const logical_type& type);
  cardinality::arrow_column enum_texts(const column& source, const logical_type& type);

  /// Zeroed values, which last as long as this object.
  template <class Value>
  std::span<Value> allocate(std::size_t count);

  std::pmr::monotonic_buffer_resource memory_;
  cardinality::arrow_column items_;
};

}  // namespace sql
