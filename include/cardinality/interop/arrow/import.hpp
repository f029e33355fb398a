#pragma once

// Takes in the structs of Arrow's C data interface, and refuses all that can be seen to be unsound.
// The structs do not give the sizes of their buffers, so those must be trusted.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>

#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/arrow/rows.hpp>
#include <cardinality/interop/arrow/type.hpp>

// NOLINTBEGIN(misc-no-recursion): it goes at most `deepest_arrow_array` calls deep.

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
  if (!holds) [[unlikely]]
    fail(errc::invalid_argument, "the Arrow array of ", rows.type.name, " ", otherwise...);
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
  rows.own_validity = {array.buffers[0], rows.offset};
  if (rows.type.layout == arrow_layout::record) return;

  rows.values = array.buffers[1];
  rows.texts = {array.buffers + 2, static_cast<std::size_t>(count - 2)};
  const bool takes_no_room = rows.type.layout == arrow_layout::fixed_bytes && rows.type.width == 0;
  expect_of_array(rows.values != nullptr || takes_no_room, rows, "has no buffer of values");
}

/// Checks the structs, but not the rows.
template <arrow_schema Schema, arrow_array Array>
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

inline void check_text(const arrow_rows& rows, std::size_t row) {
  const std::size_t slot = rows.offset + row;
  if (rows.type.layout == arrow_layout::offsets) {
    const std::int64_t start = rows.integer_in(slot);
    const std::int64_t end = rows.integer_in(slot + 1);
    expect_of_array(0 <= start && start <= end && (end == 0 || rows.texts.front() != nullptr), rows,
                    "cannot have the offsets ", start, " and ", end, " in row ", row);
    return;
  }
  const auto view = load_element<arrow_view>(rows.values, slot);
  if (0 <= view.length && view.length <= arrow_view::longest_inside) return;
  const auto buffer = static_cast<std::size_t>(view.buffer);
  const void* const sizes = rows.texts.back();
  expect_of_array(
      view.length > 0 && view.position >= 0 && buffer < rows.texts.size() - 1 &&
          rows.texts[buffer] != nullptr && sizes != nullptr &&
          std::int64_t{view.position} + view.length <= load_element<std::int64_t>(sizes, buffer),
      rows, "has a view outside its buffers in row ", row);
}

/// Checks the indexes, offsets and views that the rows from `first` to `last` lead to. It follows
/// none that lies under a NULL.
inline void check_rows(const arrow_rows& rows, std::size_t first, std::size_t last) {
  const auto for_each_valid = [&](auto check_row) {
    for (std::size_t row = first; row < last; ++row) {
      if (rows.own_validity[row]) check_row(row);
    }
  };
  if (rows.has_dictionary()) {
    const arrow_rows& dictionary = rows.children.front();
    for_each_valid([&](std::size_t row) {
      const std::int64_t index = rows.integer_in(rows.offset + row);
      expect_of_array(index >= 0 && std::cmp_less(index, dictionary.length), rows, "has index ",
                      index, " in row ", row, ", but its dictionary has ", dictionary.length,
                      " entries");
      check_rows(dictionary, static_cast<std::size_t>(index), static_cast<std::size_t>(index) + 1);
    });
  } else if (rows.type.layout == arrow_layout::offsets || rows.type.layout == arrow_layout::views) {
    for_each_valid([&](std::size_t row) { check_text(rows, row); });
  } else if (rows.own_validity.always_set()) {
    for (const arrow_rows& field : rows.children)
      check_rows(field, rows.offset + first, rows.offset + last);
  } else {
    for (const arrow_rows& field : rows.children) {
      for_each_valid(
          [&](std::size_t row) { check_rows(field, rows.offset + row, rows.offset + row + 1); });
    }
  }
}

}  // namespace cardinality::detail

// NOLINTEND(misc-no-recursion)
