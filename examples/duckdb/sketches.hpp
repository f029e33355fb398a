#pragma once

// Sketches as the values of a query.

#include <cstddef>
#include <cstdint>
#include <optional>

#include <cardinality/dynamic.hpp>

#include "duckdb_api.hpp"

namespace sql {

using cardinality::any_sketch;
using cardinality::sketch_format;

/// The most memory that one sketch may take. Registers of any precision fit.
inline constexpr std::uint64_t largest_sketch = std::uint64_t{64} << 20;

/// Refuses a sketch that takes more than `largest_sketch`.
void check_size(const any_sketch& sketch);

/// A column of stored sketches: BLOBs, or their texts as `from_cell` reads them.
class sketch_column {
 public:
  /// Refuses any other type.
  explicit sketch_column(const column& source);

  [[nodiscard]] bool is_null(std::size_t row) const noexcept { return source_.is_null(row); }

  /// Unites `all` with the sketch of a row, unless that is NULL.
  void unite_into(std::optional<any_sketch>& all, std::size_t row, sketch_format format) const;

 private:
  column source_;
  bool is_text_;
};

/// A count, as a BIGINT.
void set_count(result_row result, std::uint64_t count);

/// The compact bytes of a sketch, as a BLOB.
void set_sketch(result_row result, const any_sketch& sketch);

}  // namespace sql
