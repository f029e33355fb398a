#pragma once

// Arrow arrays that are built by hand, with all the freedom that the specification leaves a writer.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <cardinality/interop/arrow.hpp>

#include "columns/rows.hpp"

namespace testing {

/// Any struct with these members will do for the library.
struct own_schema {
  const char* format = nullptr;
  std::int64_t n_children = 0;
  own_schema** children = nullptr;
  own_schema* dictionary = nullptr;
  void (*release)(own_schema*) = [](own_schema*) { FAIL("a borrowed schema was released"); };
};

struct own_array {
  std::int64_t length = 0;
  std::int64_t null_count = -1;
  std::int64_t offset = 0;
  std::int64_t n_buffers = 0;
  std::int64_t n_children = 0;
  const void** buffers = nullptr;
  own_array** children = nullptr;
  own_array* dictionary = nullptr;
  void (*release)(own_array*) = [](own_array*) { FAIL("a borrowed array was released"); };
};

/// Owns an array and its schema. It starts with a validity buffer, if any row is NULL.
class arrow_array {
 public:
  template <class T>
  arrow_array(const char* format, const std::vector<std::optional<T>>& rows) {
    schema().format = format;
    array().length = static_cast<std::int64_t>(rows.size());
    const bool has_nulls = std::ranges::count_if(rows, [](const auto& row) { return !row; }) > 0;
    add_buffer(has_nulls ? validity_of(rows) : std::vector<std::uint8_t>());
  }

  [[nodiscard]] own_schema& schema() const { return parts_->schema; }
  [[nodiscard]] own_array& array() const { return parts_->array; }
  [[nodiscard]] cardinality::arrow_column column() const { return {schema(), array()}; }

  /// A buffer of no bytes is null. With a `shift` it is not aligned.
  template <class T>
  void add_buffer(const std::vector<T>& elements, std::size_t shift = 0) {
    auto& bytes = parts_->memory.emplace_back(shift + elements.size() * sizeof(T));
    if (!elements.empty()) std::memcpy(&bytes[shift], elements.data(), bytes.size() - shift);
    parts_->buffers.push_back(elements.empty() ? nullptr : &bytes[shift]);
    array().buffers = parts_->buffers.data();
    ++array().n_buffers;
  }

  void add_field(const arrow_array& field) {
    parts_->held.push_back(field.parts_);
    parts_->schemas.push_back(&field.schema());
    parts_->arrays.push_back(&field.array());
    schema().children = parts_->schemas.data();
    array().children = parts_->arrays.data();
    schema().n_children = ++array().n_children;
  }

  void set_dictionary(const arrow_array& entries) {
    parts_->held.push_back(entries.parts_);
    schema().dictionary = &entries.schema();
    array().dictionary = &entries.array();
  }

  void drop_first(std::int64_t rows) const {
    array().offset += rows;
    array().length -= rows;
  }

 private:
  struct parts {
    own_schema schema;
    own_array array;
    std::list<std::vector<std::byte>> memory;
    std::vector<const void*> buffers;
    std::vector<own_schema*> schemas;
    std::vector<own_array*> arrays;
    std::vector<std::shared_ptr<parts>> held;
  };

  std::shared_ptr<parts> parts_ = std::make_shared<parts>();
};

template <class T>
using rows_of = std::vector<std::optional<T>>;

inline rows_of<std::string> some_texts(unsigned percent) {
  return with_gaps(600, percent, 2, [](std::size_t row) {
    return std::string(row % 30, static_cast<char>(row / 30 * 13));
  });
}

/// An array of a type of fixed width. All bits under a NULL are set.
template <class T>
arrow_array fixed_array(const char* format, const rows_of<T>& rows, std::size_t shift = 0) {
  T garbage;
  std::memset(&garbage, 0xff, sizeof garbage);
  arrow_array made(format, rows);
  made.add_buffer(values_of(rows, garbage), shift);
  return made;
}

template <class Offset>
arrow_array offsets_array(const char* format, const rows_of<std::string>& rows) {
  std::vector<char> characters(2, '-');
  std::vector<Offset> offsets{2};
  for (const std::string& text : values_of(rows, std::string("garbage"))) {
    characters.insert(characters.end(), text.begin(), text.end());
    offsets.push_back(static_cast<Offset>(characters.size()));
  }
  arrow_array made(format, rows);
  made.add_buffer(offsets, 1);
  made.add_buffer(characters);
  return made;
}

/// The long texts take turns between two buffers. The view under a NULL points nowhere.
inline arrow_array views_array(const char* format, const rows_of<std::string>& rows) {
  std::array<std::vector<char>, 2> buffers;
  std::vector<std::array<std::int32_t, 4>> views;
  for (const auto& row : rows) {
    const std::size_t which = views.size() % 2;
    auto& view = views.emplace_back(std::array<std::int32_t, 4>{99, 0, 99, 99});
    if (!row) continue;
    view = {static_cast<std::int32_t>(row->size()), 0, static_cast<std::int32_t>(which),
            static_cast<std::int32_t>(buffers[which].size())};
    std::memcpy(&view[1], row->data(), row->size() <= 12 ? row->size() : 4);
    if (row->size() > 12) buffers[which].insert(buffers[which].end(), row->begin(), row->end());
  }
  arrow_array made(format, rows);
  made.add_buffer(views, 1);
  for (const auto& buffer : buffers) made.add_buffer(buffer);
  made.add_buffer(std::vector<std::int64_t>{std::ssize(buffers[0]), std::ssize(buffers[1])});
  return made;
}

}  // namespace testing
