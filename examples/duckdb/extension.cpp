// What DuckDB calls when it loads the extension.

#include <cstdint>
#include <stdexcept>
#include <string>

#include "duckdb_api.hpp"
#include "functions.hpp"

/// For a test, or a user who hunts a leak.
extern "C" [[gnu::visibility("default")]] std::int64_t cardinality_live_states() {
  return sql::live_states();
}

// DuckDB's macro initialises a struct with `{0}`.
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

DUCKDB_EXTENSION_ENTRYPOINT(duckdb_connection connection, duckdb_extension_info info,
                            duckdb_extension_access* access) {
  bool is_loaded = false;
  const auto load = [&] {
    if (const std::string version = duckdb_library_version(); version.starts_with("v1.")) {
      throw std::runtime_error("this is DuckDB " + version +
                               ", and the extension needs 2.0 or later: in 1.x, a window or an "
                               "ORDER BY makes an extension's aggregate read the wrong memory");
    }
    sql::register_aggregates(connection);
    sql::register_scalars(connection);
    is_loaded = true;
  };
  sql::reporting_errors("cardinality", load,
                        [&](const char* message) { access->set_error(info, message); });
  return is_loaded;
}
