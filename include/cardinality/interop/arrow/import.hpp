#pragma once

// Takes in the structs of Arrow's C data interface, and refuses all that can be seen to be unsound.
// The structs do not give the sizes of their buffers, so those must be trusted.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>

#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/arrow/check_rows.hpp>
#include <cardinality/interop/arrow/rows.hpp>
#include <cardinality/interop/arrow/type.hpp>

namespace cardinality::detail {

template <class T>
concept arrow_struct = requires(const T& node) {
  node.release == nullptr;
  { node.n_children } -> std::convertible_to<std::int64_t>;
  { *node.children } -> std::convertible_to<const T*>;
  { node.dictionary } -> std::convertible_to<const T*>;
};

template <class T>
concept arrow_schema = arrow_struct<T> && requires(const T& schema) {
  { schema.format } -> std::convertible_to<const char*>;
};

template <class T>
concept arrow_array = arrow_struct<T> && requires(const T& array) {
  { array.length + array.offset + array.null_count + array.n_buffers } -> std::integral;
  { array.buffers } -> std::convertible_to<const void* const*>;
};

inline constexpr int deepest_arrow_array = 64;

template <class... Parts>
void expect_of_array(bool holds, const arrow_rows& rows, Parts... otherwise) {
  if (!holds) fail(array_fault(rows, otherwise...));
}

template <arrow_array Array>
void import_buffers(const Array& array, arrow_rows& rows) {
  if (rows.type.layout == arrow_layout::null || rows.length == 0) return;
  const std::int64_t least = rows.type.buffers();
  const std::int64_t count = array.buffers == nullptr ? 0 : array.n_buffers;
  expect_of_array(rows.type.layout == arrow_layout::views ? count >= least : count == least, rows,
                  "has ", count, " buffers, and needs ", least);
  expect_of_array(array.buffers[0] != nullptr || array.null_count <= 0, rows,
                  "has NULLs, but no validity buffer");
  // Some writers, such as DuckDB, give a bitmap even where no row is NULL.
  const validity_bits validity(array.buffers[0], rows.offset);
  if (array.null_count > 0 || !validity.are_all_set(rows.length)) rows.own_validity = validity;
  if (rows.type.layout == arrow_layout::record) return;

  rows.values = array.buffers[1];
  rows.texts = {array.buffers + 2, static_cast<std::size_t>(count - 2)};
  const bool takes_no_room = rows.type.layout == arrow_layout::fixed_bytes && rows.type.width == 0;
  expect_of_array(rows.values != nullptr || takes_no_room, rows, "has no buffer of values");
}

template <arrow_schema Schema>
// NOLINTNEXTLINE(misc-no-recursion): it goes at most `deepest_arrow_array` calls deep.
void check_arrow_type(const Schema* schema, int depth = 0) {
  if (schema == nullptr || depth > deepest_arrow_array) return;  // Its arrays will be refused.
  arrow_type_of(schema->format == nullptr ? "" : schema->format);
  check_arrow_type(schema->dictionary, depth + 1);
  for (std::int64_t i = 0; schema->children != nullptr && i < schema->n_children; ++i)
    check_arrow_type(schema->children[i], depth + 1);
}

/// Checks the structs, but not the rows.
template <arrow_schema Schema, arrow_array Array>
// NOLINTNEXTLINE(misc-no-recursion): it goes at most `deepest_arrow_array` calls deep.
arrow_rows import_arrow(const Schema* schema, const Array* array, int depth = 0) {
  if (schema == nullptr || array == nullptr)
    fail(errc::invalid_argument, "the Arrow array lacks a child or a dictionary of its schema");
  if (schema->release == nullptr)
    fail(errc::invalid_argument, "the Arrow schema has been released");
  if (array->release == nullptr) fail(errc::invalid_argument, "the Arrow array has been released");
  if (depth > deepest_arrow_array)
    fail(errc::invalid_argument, "the Arrow type has over ", deepest_arrow_array, " levels");

  arrow_rows rows;
  rows.type = arrow_type_of(schema->format == nullptr ? "" : schema->format);
  constexpr std::int64_t most = (std::numeric_limits<std::ptrdiff_t>::max)();
  expect_of_array(array->length >= 0 && array->offset >= 0 && array->length <= most - array->offset,
                  rows, "cannot have ", array->length, " rows from offset ", array->offset);
  rows.length = static_cast<std::size_t>(array->length);
  rows.offset = static_cast<std::size_t>(array->offset);
  import_buffers(*array, rows);

  if (schema->dictionary != nullptr || array->dictionary != nullptr) {
    expect_of_array(rows.type.is_integer(), rows, "cannot be the indexes of a dictionary");
    expect_of_array(schema->dictionary != nullptr, rows,
                    "has a dictionary, and its schema has none");
    rows.children.push_back(import_arrow(schema->dictionary, array->dictionary, depth + 1));
  } else if (rows.type.layout == arrow_layout::record) {
    const std::int64_t fields = schema->n_children;
    expect_of_array(
        fields == array->n_children && fields >= 0 &&
            (fields == 0 || (schema->children != nullptr && array->children != nullptr)),
        rows, "has ", array->n_children, " fields, and its schema has ", fields);
    for (std::int64_t i = 0; i < fields; ++i) {
      rows.children.push_back(import_arrow(schema->children[i], array->children[i], depth + 1));
      expect_of_array(rows.length == 0 || rows.children.back().length >= rows.offset + rows.length,
                      rows, "is longer than its field ", i);
    }
  }
  return rows;
}

}  // namespace cardinality::detail
