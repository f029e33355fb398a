#pragma once

// The checks that the calls on the columns of a table share.

#include <concepts>
#include <cstddef>
#include <iterator>
#include <ranges>
#include <string_view>

#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/hash/item.hpp>

namespace cardinality::detail {

template <class R>
concept items_or_nulls =
    dynamic_column<R> || (std::ranges::input_range<R> && nullable_items<R> && item<item_in<R>>);

/// Items whose number can be checked before they are read.
template <class R>
concept item_column =
    (item_range<R> || items_or_nulls<R>) &&
    (dynamic_column<R> || std::ranges::forward_range<R> || std::ranges::sized_range<R>);

/// The number of rows in `items`. It refuses `other`, which the message calls `name`, if its length
/// differs.
template <item_column Items, class Other>
std::size_t common_length(Items& items, Other& other, std::string_view name) {
  const std::size_t rows = detail::length_of(items);
  if (const std::size_t others = detail::length_of(other); rows != others)
    fail(errc::invalid_argument, "there are ", rows, " items but ", others, " ", name);
  return rows;
}

/// Refuses a dynamic column of the wrong type. `use` tells the message what it was given for.
template <row_source Rows>
[[noreturn]] void refuse_type(const Rows& rows, const char* use) {
  fail(errc::invalid_argument, "a column of ", rows.type_name(), " cannot be ", use);
}

/// How many values from `next` on satisfy `holds` before one fails, up to `most`.
template <std::forward_iterator Iterator, class Holds>
std::size_t count_while(Iterator next, std::size_t most, Holds holds) {
  std::size_t count = 0;
  if constexpr (std::random_access_iterator<Iterator> &&
                std::integral<std::iter_value_t<Iterator>>) {
    // Compilers auto-vectorise a branchless loop of fixed length.
    for (constexpr int step = 32; count + step <= most; count += step, next += step) {
      unsigned failed = 0;
      for (int i = 0; i < step; ++i) failed |= holds(next[i]) ? 0U : 1U;
      if (failed != 0) break;
    }
  }
  for (; count < most && holds(*next); ++next) ++count;
  return count;
}

/// The first row that is valid in both sources and for which `holds(row)` is false, or else the
/// number of rows.
template <row_source Keys, row_source Items, class Holds>
std::size_t first_failing(const Keys& keys, const Items& items, Holds holds) {
  std::size_t failing = keys.size();
  const auto look = [&](selection rows) {
    if (failing < keys.size()) return;
    const std::size_t passed = detail::count_while(rows.begin(), rows.size(), holds);
    if (passed < rows.size()) failing = rows[passed];
  };
  detail::for_each_selection<256>(look, keys, items);
  return failing;
}

}  // namespace cardinality::detail
