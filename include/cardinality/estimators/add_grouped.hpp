#pragma once

// A GROUP BY, a batch of rows at a time.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <memory>
#include <type_traits>
#include <utility>

#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/detail/columns.hpp>
#include <cardinality/estimators/detail/row_feeder.hpp>

namespace cardinality {
namespace detail {

/// A reference to a sketch that takes these items.
template <class Reference, class Items>
concept takes_items_of =
    std::is_lvalue_reference_v<Reference> &&
    requires(Reference sketch, const std::ranges::range_value_t<Items>& value) {
      sketch.add(value);
    };

template <class R>
concept index_column =
    std::ranges::forward_range<R> && std::integral<std::ranges::range_value_t<R>>;

template <class Pointer>
concept nullable = requires(const Pointer& pointer) { pointer != nullptr; };

/// Refuses the first of the indexes of so many rows that is not below `count`.
template <std::forward_iterator Iterator>
void check_indexes(Iterator first, std::size_t rows, std::size_t count) {
  using index = std::iter_value_t<Iterator>;
  const auto last =
      static_cast<index>(std::min<std::uint64_t>(count - 1, (std::numeric_limits<index>::max)()));
  const std::size_t row = count == 0 ? 0 : count_while(first, rows, [last](index group) {
    return std::clamp(group, index{0}, last) == group;
  });
  if (row == rows) return;
  const index group = *std::ranges::next(first, static_cast<std::iter_difference_t<Iterator>>(row));
  fail(errc::invalid_argument, "row ", row, " has group ", group, ", but there are ", count,
       " sketches");
}

}  // namespace detail

/// Does `sketches[groups[i]].add(items[i])` for each row i, only sooner. It refuses ranges of
/// unequal lengths and an index out of range, and then changes nothing. If memory runs out, the
/// rows before some row have been added and the others have not; adding them all again gives the
/// whole result.
template <std::ranges::random_access_range Sketches, detail::index_column Groups,
          detail::item_column Items>
  requires detail::takes_items_of<std::ranges::range_reference_t<Sketches>, Items>
void add_grouped(Sketches&& sketches, Groups&& groups, Items&& items) {
  const std::size_t rows = detail::common_length(items, groups, "groups");
  detail::check_indexes(std::ranges::begin(groups), rows,
                        static_cast<std::size_t>(std::ranges::distance(sketches)));
  const auto sketch_at =
      [first = std::ranges::begin(sketches)](std::ranges::range_value_t<Groups> group) {
        return std::addressof(first[static_cast<std::ranges::range_difference_t<Sketches>>(group)]);
      };
  detail::row_feeder(std::ranges::begin(groups), std::ranges::begin(items), sketch_at).add(rows);
}

/// The same for `pointers[i]->add(items[i])`, where the sketches are in a table of your own. It
/// takes iterators too, and refuses a null pointer.
template <std::ranges::forward_range Pointers, detail::item_column Items>
  requires detail::takes_items_of<
      decltype(*std::declval<std::ranges::range_reference_t<Pointers>>()), Items>
void add_grouped(Pointers&& pointers, Items&& items) {
  const std::size_t rows = detail::common_length(items, pointers, "pointers");
  if constexpr (detail::nullable<std::ranges::range_value_t<Pointers>>) {
    const std::size_t row = detail::count_while(
        std::ranges::begin(pointers), rows, [](const auto& pointer) { return pointer != nullptr; });
    if (row < rows) detail::fail(errc::invalid_argument, "row ", row, " has a null pointer");
  }
  const auto sketch_at = [](const auto& pointer) { return std::addressof(*pointer); };
  detail::row_feeder(std::ranges::begin(pointers), std::ranges::begin(items), sketch_at).add(rows);
}

}  // namespace cardinality
