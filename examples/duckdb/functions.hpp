#pragma once

// The functions that the extension adds to a database.

#include <cstdint>

#include "duckdb_api.hpp"

namespace sql {

/// Adds sketch_count_distinct, sketch_agg and sketch_union_agg.
void register_aggregates(duckdb_connection connection);

/// Adds the functions of one or two sketches.
void register_scalars(duckdb_connection connection);

/// The states of aggregates that DuckDB has made and not destroyed.
std::int64_t live_states() noexcept;

}  // namespace sql
