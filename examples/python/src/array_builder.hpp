#pragma once

// The Arrow arrays that the package hands out.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <cardinality/dynamic.hpp>

#include "arrow_abi.hpp"

namespace binding {

/// Builds an Arrow array a row at a time. It holds doubles, or any type that a key can have.
class array_builder {
 public:
  /// Starts an empty array of `type`, which must outlive it.
  explicit array_builder(const field& type);

  /// Appends a key, which may be NULL.
  void add_key(const cardinality::any_key& key);

  /// Appends a string or a binary value.
  void add_bytes(std::string_view bytes);

  /// Appends a double.
  void add_real(double number);

  /// Ends a row of a struct. Each of `fields` must get a value for that row too.
  void add_row() { add_validity(true); }

  [[nodiscard]] std::size_t size() const { return rows_; }
  [[nodiscard]] std::size_t text_bytes() const;

  /// A row as a Python object. It needs the GIL.
  [[nodiscard]] nanobind::object object_at(std::size_t row) const;

  /// Exports the buffers to `array` without copying. It keeps `owner` alive until it is released.
  void export_to(arrow_array& array, const std::shared_ptr<const void>& owner) const;

  std::vector<array_builder> fields;

 private:
  enum class layout : std::uint8_t { null, bits, numbers, fixed_bytes, offsets, views, record };

  void add_validity(bool valid);
  void add_null();
  void add_integer(std::uint64_t low, std::uint64_t high);
  void add_offset();
  [[nodiscard]] std::string_view bytes_at(std::size_t row) const;
  [[nodiscard]] cardinality::any_key integer_at(std::size_t row) const;

  const field* type_;
  layout layout_ = layout::numbers;
  std::size_t width_ = 8;  ///< The bytes of a row in `values_`.
  std::size_t rows_ = 0;
  std::size_t nulls_ = 0;
  std::string validity_;
  std::string values_;
  std::string characters_;
};

/// Exports `type` to `schema` without copying. It keeps `owner` alive until it is released.
void export_to(arrow_schema& schema, const field& type, const std::shared_ptr<const void>& owner);

}  // namespace binding
