#pragma once

// DuckDB's stable C interface, and a few C++ types over it.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <new>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

// NOLINTBEGIN(modernize-macro-to-enum): DuckDB's header reads them.
#define DUCKDB_EXTENSION_NAME cardinality
#define DUCKDB_EXTENSION_API_VERSION_MAJOR 1
#define DUCKDB_EXTENSION_API_VERSION_MINOR 2
#define DUCKDB_EXTENSION_API_VERSION_PATCH 0
// NOLINTEND(modernize-macro-to-enum)
#include <duckdb_extension.h>

DUCKDB_EXTENSION_EXTERN

namespace sql {

/// Owns a handle of DuckDB.
template <class Handle>
using owned = std::shared_ptr<std::remove_pointer_t<Handle>>;

/// Takes a handle, and the call that destroys it.
template <class Handle>
owned<Handle> own(Handle handle, void (*destroy)(Handle*)) {
  return {handle, [destroy](Handle held) { destroy(&held); }};
}

using logical_type = owned<duckdb_logical_type>;

/// A type that has no parameters.
inline logical_type plain_type(duckdb_type id) {
  return own(duckdb_create_logical_type(id), duckdb_destroy_logical_type);
}

/// A view of one flat column of a chunk.
class column {
 public:
  column(duckdb_vector vector, std::size_t rows)
      : vector_(vector),
        data_(duckdb_vector_get_data(vector)),
        validity_(duckdb_vector_get_validity(vector)),
        rows_(rows) {}

  [[nodiscard]] std::size_t size() const noexcept { return rows_; }
  [[nodiscard]] const void* data() const noexcept { return data_; }

  [[nodiscard]] logical_type type() const {
    return own(duckdb_vector_get_column_type(vector_), duckdb_destroy_logical_type);
  }

  /// A bit for each row, which is clear for NULL. It may be a null pointer if no row is NULL.
  [[nodiscard]] const std::uint64_t* validity() const noexcept { return validity_; }

  [[nodiscard]] bool is_null(std::size_t row) const noexcept {
    return validity_ != nullptr && (validity_[row / 64] >> row % 64 & 1) == 0;
  }

  /// Under a NULL, a value may be anything.
  template <class Value>
  [[nodiscard]] std::span<const Value> values() const noexcept {
    return {static_cast<const Value*>(data_), rows_};
  }

  /// The text or the BLOB of a row that is not NULL.
  [[nodiscard]] std::string_view text(std::size_t row) const noexcept {
    const auto& stored = values<duckdb_string_t>()[row].value;
    const bool is_inlined = stored.inlined.length <= sizeof stored.inlined.inlined;
    return {is_inlined ? stored.inlined.inlined : stored.pointer.ptr, stored.inlined.length};
  }

  /// A field of a struct.
  [[nodiscard]] column field(std::size_t position) const {
    return {duckdb_struct_vector_get_child(vector_, position), rows_};
  }

 private:
  duckdb_vector vector_;
  const void* data_;
  const std::uint64_t* validity_;
  std::size_t rows_;
};

/// The arguments of a call, a column for each.
inline std::vector<column> arguments_in(duckdb_data_chunk chunk) {
  const idx_t count = duckdb_data_chunk_get_column_count(chunk);
  std::vector<column> all;
  all.reserve(count);
  for (idx_t i = 0; i < count; ++i)
    all.emplace_back(duckdb_data_chunk_get_vector(chunk, i), duckdb_data_chunk_get_size(chunk));
  return all;
}

/// One row of a result.
struct result_row {
  duckdb_vector vector;
  std::size_t row;

  /// A BIGINT or a DOUBLE.
  template <class Number>
    requires std::is_arithmetic_v<Number>
  void set(Number value) const {
    static_cast<Number*>(duckdb_vector_get_data(vector))[row] = value;
  }

  /// A BLOB.
  void set(std::span<const std::byte> bytes) const {
    duckdb_vector_assign_string_element_len(
        vector, row, reinterpret_cast<const char*>(bytes.data()), bytes.size());
  }

  void set_null() const {
    duckdb_vector_ensure_validity_writable(vector);
    duckdb_validity_set_row_invalid(duckdb_vector_get_validity(vector), row);
  }

  /// A field of a struct.
  [[nodiscard]] result_row field(std::size_t position) const {
    return {duckdb_struct_vector_get_child(vector, position), row};
  }
};

/// Runs `work`. No exception may reach DuckDB, so it gives the message to `set_error`.
template <std::invocable Work, std::invocable<const char*> SetError>
void reporting_errors(std::string_view function, Work work, SetError set_error) noexcept {
  try {
    work();
  } catch (const std::bad_alloc&) {
    set_error("there is not enough memory for a sketch");
  } catch (const std::exception& failure) {
    set_error(std::string(function).append(": ").append(failure.what()).c_str());
  }
}

/// Throws unless DuckDB has accepted a function.
inline void expect_accepted(duckdb_state state, const char* function) {
  if (state != DuckDBSuccess) throw std::runtime_error(std::string("DuckDB refused ") + function);
}

}  // namespace sql
