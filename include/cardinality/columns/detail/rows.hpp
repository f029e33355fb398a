#pragma once

// What the library takes for a column, and one way to read all of them when rows may be NULL.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <optional>
#include <ranges>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include <cardinality/detail/access.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/simd/walks.hpp>

namespace cardinality::detail {

/// Whether a T has `has_value()`, `operator*` and `value_type`, and is NULL when it has no value.
template <class T>
inline constexpr bool is_optional = false;
template <class T>
inline constexpr bool is_optional<std::optional<T>> = true;

template <class R>
concept nullable_keys = is_optional<std::ranges::range_value_t<R>>;

/// An optional that has an `item_key` is an item like any other.
template <class R>
concept nullable_items = nullable_keys<R> && !item<std::ranges::range_value_t<R>>;

/// A column that exposes its rows through `access::rows`.
template <class R>
concept has_rows = requires(R& column) { access::rows(column); };

/// A column whose type is known only at run time. Its rows are a `row_source`.
template <class R>
concept dynamic_column =
    std::remove_cvref_t<decltype(access::rows(std::declval<R&>()))>::typed_at_run_time;

template <class R, bool Nullable>
struct column_value : std::type_identity<std::ranges::range_value_t<R>> {};
template <class R>
struct column_value<R, true> : std::remove_cv<typename std::ranges::range_value_t<R>::value_type> {
};

/// The type of the items or keys in a range.
template <std::ranges::range R>
using item_in = typename column_value<R, nullable_items<R>>::type;
template <std::ranges::range R>
using key_in = typename column_value<R, nullable_keys<R>>::type;

/// A range with a value in every row.
template <class R>
concept full_items = std::ranges::range<R> && !nullable_items<R>;
template <class R>
concept full_keys = std::ranges::range<R> && !nullable_keys<R>;

/// Calls `take(item)` for each row that is not NULL, in one pass.
template <std::ranges::input_range R, class Take>
constexpr void for_each_item(R& items, Take take) {
  for (auto&& row : items) {
    if constexpr (!nullable_items<R>) {
      take(row);
    } else if (row.has_value()) {
      take(*row);
    }
  }
}

/// Rows by their numbers. It also has `visit(call)`, which calls `call(read)`, where `read(row)` is
/// the value of a valid row. A source that has no type, and so no valid row, need not make that
/// call.
template <class S>
concept row_source = requires(const S& source, std::size_t row) {
  { source.size() } -> std::same_as<std::size_t>;
  { source.always_valid() } -> std::same_as<bool>;
  { source.is_valid(row) } -> std::same_as<bool>;
};

/// What `read` gives.
template <std::invocable<std::size_t> Read>
using value_read_by = std::remove_cvref_t<std::invoke_result_t<Read, std::size_t>>;

/// A function from the number of a row to its iterator. Without random access, it stores all the
/// iterators of a forward range, or all the values of an input range.
template <std::ranges::input_range R>
auto positions_in(R& range) {
  if constexpr (std::ranges::random_access_range<R>) {
    return [first = std::ranges::begin(range)](std::size_t row) {
      return first + static_cast<std::ranges::range_difference_t<R>>(row);
    };
  } else if constexpr (std::ranges::forward_range<R>) {
    std::vector<std::ranges::iterator_t<R>> all;
    for (auto next = std::ranges::begin(range); next != std::ranges::end(range); ++next)
      all.push_back(next);
    return [kept = std::move(all)](std::size_t row) { return kept[row]; };
  } else {
    std::vector<std::ranges::range_value_t<R>> all;
    for (auto&& value : range) all.push_back(std::forward<decltype(value)>(value));
    return [kept = std::move(all)](std::size_t row) {
      return kept.begin() + static_cast<std::ptrdiff_t>(row);
    };
  }
}

/// A range of known length as a `row_source`.
template <std::ranges::input_range R, bool Nullable>
class range_rows {
 public:
  range_rows(R& range, std::size_t rows) : position_of_(detail::positions_in(range)), size_(rows) {}

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  [[nodiscard]] static constexpr bool always_valid() noexcept { return !Nullable; }

  [[nodiscard]] bool is_valid([[maybe_unused]] std::size_t row) const {
    if constexpr (Nullable) {
      return (*position_of_(row)).has_value();
    } else {
      return true;
    }
  }

  template <class Call>
  void visit(Call call) const {
    call([this](std::size_t row) -> decltype(auto) { return this->value_at(row); });
  }

 private:
  /// A value inside a temporary is returned by value, since a reference would dangle.
  template <class Reference>
  using result = std::conditional_t<std::is_lvalue_reference_v<Reference>, Reference,
                                    typename column_value<R, Nullable>::type>;

  [[nodiscard]] decltype(auto) value_at(std::size_t row) const {
    const auto position = position_of_(row);
    if constexpr (Nullable) {
      // NOLINTNEXTLINE(bugprone-unchecked-optional-access): only valid rows are read.
      return static_cast<result<decltype(**position)>>(**position);
    } else {
      return static_cast<result<decltype(*position)>>(*position);
    }
  }

  decltype(detail::positions_in(std::declval<R&>())) position_of_;
  std::size_t size_;
};

/// The number of rows in a column.
template <class Column>
std::size_t length_of(Column& column) {
  if constexpr (has_rows<Column>) {
    return access::rows(column).size();
  } else {
    return static_cast<std::size_t>(std::ranges::distance(column));
  }
}

/// The `row_source` of a column of this length.
template <bool Nullable, class Column>
decltype(auto) rows_in(Column& column, [[maybe_unused]] std::size_t length) {
  if constexpr (has_rows<Column>) {
    return access::rows(column);
  } else {
    return range_rows<Column, Nullable>(column, length);
  }
}

/// The numbers of some rows, in order.
using selection = std::span<const std::size_t>;

/// Compacts `rows` to the valid ones, and returns those. It is branchless, since validity cannot be
/// predicted.
template <row_source Rows>
CARDINALITY_DETAIL_FLATTEN std::span<std::size_t> keep_valid(const Rows& source,
                                                             std::span<std::size_t> rows) {
  if (source.always_valid()) return rows;
  std::size_t count = 0;
  for (const std::size_t row : rows) {
    rows[count] = row;
    count += std::size_t{source.is_valid(row)};
  }
  return rows.first(count);
}

/// Calls `take(selection)` with the rows that are valid in all these sources, at most `Most` at a
/// time.
template <std::size_t Most, class Take, row_source First, row_source... Others>
void for_each_selection(Take take, const First& first, const Others&... others) {
  std::array<std::size_t, Most> numbers;
  for (std::size_t row = 0, rows = first.size(); row < rows; row += Most) {
    std::span<std::size_t> chosen(numbers.data(), std::min<std::size_t>(rows - row, Most));
    simd::for_each_index(chosen.size(), [chosen, row](std::size_t i) { chosen[i] = row + i; });
    chosen = detail::keep_valid(first, chosen);
    ((chosen = detail::keep_valid(others, chosen)), ...);
    if (!chosen.empty()) take(selection(chosen));
  }
}

}  // namespace cardinality::detail
