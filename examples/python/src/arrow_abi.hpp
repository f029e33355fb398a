#pragma once

// The layouts that Arrow's C data and stream interfaces prescribe.

#include <cstdint>
#include <string>
#include <vector>

#include "gil.hpp"

namespace binding {

struct arrow_schema {
  static constexpr std::int64_t nullable = 2;

  const char* format;
  const char* name;
  const char* metadata;
  std::int64_t flags;
  std::int64_t n_children;
  arrow_schema** children;
  arrow_schema* dictionary;
  void (*release)(arrow_schema*);
  void* private_data;
};

struct arrow_array {
  std::int64_t length;
  std::int64_t null_count;
  std::int64_t offset;
  std::int64_t n_buffers;
  std::int64_t n_children;
  const void** buffers;
  arrow_array** children;
  arrow_array* dictionary;
  void (*release)(arrow_array*);
  void* private_data;
};

struct arrow_stream {
  int (*get_schema)(arrow_stream*, arrow_schema*);
  int (*get_next)(arrow_stream*, arrow_array*);
  const char* (*get_last_error)(arrow_stream*);
  void (*release)(arrow_stream*);
  void* private_data;
};

/// A copy of a column's schema. For a dictionary column, it has the type of the values.
struct field {  // NOLINT(misc-no-recursion): a struct has fields.
  std::string name;
  std::string format;
  std::string metadata;
  std::vector<field> children;
};

/// Owns one of Arrow's C structs, and calls its `release` callback on destruction.
template <class Struct>
struct owned {
  owned() = default;
  owned(const owned&) = delete;
  owned& operator=(const owned&) = delete;
  ~owned() {
    if (value.release != nullptr) take_gil_or_sleep([this] { value.release(&value); });
  }

  Struct value{};
};

}  // namespace binding
