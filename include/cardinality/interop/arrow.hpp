#pragma once

// `arrow_column`, by which sketches and maps take the arrays of Arrow's C data interface.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <cstddef>

#include <cardinality/detail/access.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/arrow/check_rows.hpp>
#include <cardinality/interop/arrow/import.hpp>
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

  /// The number of rows, with the NULL ones.
  [[nodiscard]] std::size_t size() const noexcept { return rows_.size(); }

  /// The `count` rows from row `first` on, which need no second check. It refuses rows that the
  /// column does not have.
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

  detail::arrow_rows rows_;
};

}  // namespace cardinality
