#pragma once

// `arrow_column`, by which sketches and maps take the arrays of Arrow's C data interface.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <concepts>
#include <cstddef>
#include <ranges>
#include <span>
#include <string_view>
#include <utility>

#include <cardinality/detail/access.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/arrow/check_rows.hpp>
#include <cardinality/interop/arrow/import.hpp>
#include <cardinality/interop/arrow/keys.hpp>
#include <cardinality/interop/arrow/rows.hpp>

#pragma pop_macro("min")
#pragma pop_macro("max")

namespace cardinality {

/// A view of an Arrow array, as the items of `add_range` and `add_grouped` or the keys of a map.
/// Each value is the item that the same C++ value is, and a NULL is skipped.
class arrow_column {
 public:
  /// Takes your own `ArrowSchema` and `ArrowArray`, and never releases them. The array must outlive
  /// the column. It refuses a type that it cannot read, and an array that is released or unsound.
  template <detail::arrow_schema Schema, detail::arrow_array Array>
  arrow_column(const Schema& schema, const Array& array)
      : rows_(detail::import_arrow(&schema, &array)) {
    detail::fail_on(detail::check_rows(rows_, 0, size()));
  }

  /// A view of an array of numbers, `std::string_view`s or `hashed_item`s. If there is a
  /// `validity`, it has a bit for each row, lowest first, and a clear one stands for NULL.
  template <detail::plain_array Values>
  explicit arrow_column(const Values& values, const void* validity = nullptr) noexcept {
    rows_.type = detail::arrow_type_for<std::ranges::range_value_t<Values>>();
    rows_.length = static_cast<std::size_t>(std::ranges::size(values));
    rows_.values = std::ranges::data(values);
    rows_.own_validity = {validity, 0};
  }

  /// A struct column whose fields are `fields`. If there is a `validity`, it has a bit for each
  /// row, as above. It refuses an empty list of fields, and fields of unequal lengths.
  explicit arrow_column(std::span<const arrow_column> fields, const void* validity = nullptr) {
    if (fields.empty()) detail::fail(errc::invalid_argument, "a struct needs a field");
    rows_.type = detail::arrow_type_of("+s");
    rows_.length = fields.front().size();
    rows_.own_validity = {validity, 0};
    for (const arrow_column& field : fields) {
      if (field.size() != size()) {
        detail::fail(errc::invalid_argument, "one field has ", size(), " rows, and another has ",
                     field.size());
      }
      rows_.children.push_back(field.rows_);
    }
  }

  /// Refuses `schema` if a column cannot have its type. It needs no array, so it also serves a
  /// stream that has no rows.
  template <detail::arrow_schema Schema>
  static void check_type(const Schema& schema) {
    detail::check_arrow_type(&schema);
  }

  /// The number of rows, including the NULL ones.
  [[nodiscard]] std::size_t size() const noexcept { return rows_.size(); }

  /// If this is false, no row is NULL.
  [[nodiscard]] bool may_have_nulls() const noexcept { return !rows_.always_valid(); }

  /// Whether `row`, which must be below `size()`, is NULL.
  [[nodiscard]] bool is_null(std::size_t row) const noexcept { return !rows_.is_valid(row); }

  /// A view of the `count` rows from row `first` on, which are not validated again. It refuses rows
  /// that the column does not have.
  [[nodiscard]] arrow_column slice(std::size_t first, std::size_t count) const {
    if (first > size() || count > size() - first) {
      detail::fail(errc::invalid_argument, "a column of ", size(), " rows has no ", count,
                   " rows from row ", first);
    }
    arrow_column part = *this;
    part.rows_.offset += first;
    part.rows_.length = count;
    part.rows_.own_validity = rows_.own_validity.from(first);
    return part;
  }

 private:
  friend detail::access;

  explicit arrow_column(detail::arrow_rows rows) noexcept : rows_(std::move(rows)) {}

  detail::arrow_rows rows_;
};

namespace detail {

/// A column of one row.
inline arrow_column boolean_column(bool value) {
  static constexpr std::byte false_and_true{2};
  arrow_rows rows;
  rows.type = arrow_type_of("b");
  rows.length = 1;
  rows.offset = value ? 1 : 0;
  rows.values = &false_and_true;
  return access::make<arrow_column>(std::move(rows));
}

}  // namespace detail

}  // namespace cardinality
