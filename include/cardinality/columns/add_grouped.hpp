#pragma once

// A GROUP BY, a batch of rows at a time.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <memory>
#include <ranges>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/columns/detail/columns.hpp>
#include <cardinality/columns/detail/row_feeder.hpp>
#include <cardinality/detail/fault.hpp>

namespace cardinality {
namespace detail {

/// A reference to a sketch that takes such an item.
template <class Reference, class Item>
concept takes_item = requires(Reference sketch, const Item& value) { sketch.add(value); };

template <class Reference, class Items>
concept takes_items_of = std::is_lvalue_reference_v<Reference> &&
                         (dynamic_column<Items> || takes_item<Reference, item_in<Items>>);

template <class R>
concept index_column = std::ranges::forward_range<R> && std::integral<key_in<R>>;

template <class Pointer>
bool is_null([[maybe_unused]] const Pointer& pointer) {
  if constexpr (requires { pointer != nullptr; }) {
    return !(pointer != nullptr);
  } else {
    return false;
  }
}

template <class Sketch>
concept has_own_hasher = hasher<typename Sketch::hasher_type>;

/// Our own hashers see only the word of a number, so one type serves for all.
template <class Sketch, class Value>
auto in_common_type(const Value& value) {
  if constexpr (word_item<Value> && has_own_hasher<Sketch>) {
    return word_of(value);
  } else {
    return value;
  }
}

template <class Sketch, std::forward_iterator Item>
void add_to_each(std::span<Sketch*> sketches, Item first) {
  row_feeder(sketches.data(), first, [](Sketch* sketch) { return sketch; }).add(sketches.size());
}

/// Small values are first copied into an array. Otherwise all the code that adds them would be
/// instantiated again for each type of column and each layout of Arrow.
template <class Sketch, class Read>
void add_selected(std::span<Sketch*> sketches, selection rows, Read read) {
  using value = value_read_by<Read>;
  if constexpr (std::semiregular<value> && std::is_trivially_copyable_v<value> &&
                sizeof(value) <= 40) {
    std::array<decltype(detail::in_common_type<Sketch>(value())), block_size> values;
    for (std::size_t i = 0; i < rows.size(); ++i)
      values[i] = detail::in_common_type<Sketch>(read(rows[i]));
    detail::add_to_each(sketches, values.data());
  } else {
    const auto values = rows | std::views::transform(read);
    detail::add_to_each(sketches, values.begin());
  }
}

/// A sketch whose kind is chosen at run time, and which takes many rows in one call.
template <class Sketch, class Items>
concept adds_rows_itself = requires(Sketch* const* sketches, const Items& items, selection rows) {
  access::add_grouped<Sketch>(sketches, items, rows);
};

template <row_source Groups, class GroupIn, row_source Items, class SketchAt>
void add_valid_rows(const Groups& groups, GroupIn group_in, const Items& items,
                    const SketchAt& sketch_at) {
  using sketch = std::remove_pointer_t<decltype(sketch_at(group_in(0)))>;
  if constexpr (!adds_rows_itself<sketch, Items>) {
    items.visit([&]<class Read>(Read /*unused*/) {
      if constexpr (!takes_item<sketch&, value_read_by<Read>>)
        detail::refuse_type(items, "the items of these sketches");
    });
  }
  const auto add = [&](selection rows) {
    std::array<sketch*, block_size> sketches;
    for (std::size_t i = 0; i < rows.size(); ++i) sketches[i] = sketch_at(group_in(rows[i]));
    if constexpr (adds_rows_itself<sketch, Items>) {
      access::add_grouped<sketch>(sketches.data(), items, rows);
    } else {
      items.visit([&]<class Read>([[maybe_unused]] Read read) {
        if constexpr (takes_item<sketch&, value_read_by<Read>>)
          detail::add_selected(std::span(sketches).first(rows.size()), rows, read);
      });
    }
  };
  detail::for_each_selection<block_size>(add, groups, items);
}

/// Adds a column of numbers that has no NULL.
template <std::forward_iterator Group, row_source Items, class SketchAt>
void add_numbers(Group group, const Items& items, const SketchAt& sketch_at) {
  word_block room;
  for (std::size_t first = 0; first < items.size(); first += block_size) {
    const std::size_t count = std::min<std::size_t>(items.size() - first, block_size);
    row_feeder(group, items.words_from(first, std::span(room).first(count)).data(), sketch_at)
        .add(count);
    std::ranges::advance(group, static_cast<std::iter_difference_t<Group>>(count));
  }
}

/// Calls `sketch_at(group)->add(item)` for each of the `rows`, except those in which either is
/// NULL. If `is_sound(group)` is false for any, it calls `refuse(row, group)` instead.
template <bool NullableGroups, class Groups, class Items, class SketchAt, class IsSound,
          class Refuse>
void add_rows(Groups& groups, Items& items, std::size_t rows, SketchAt sketch_at, IsSound is_sound,
              Refuse refuse) {
  [[maybe_unused]] const auto checked_groups = [&](auto first) {
    const std::size_t row = simd::run<simd::narrow>(
        [=](auto /*set*/) { return detail::count_while(first, rows, is_sound); });
    if (row < rows)
      refuse(row,
             *std::ranges::next(first, static_cast<std::ranges::range_difference_t<Groups>>(row)));
    return first;
  };
  if constexpr (!NullableGroups && full_items<Items>) {
    row_feeder(checked_groups(std::ranges::begin(groups)), std::ranges::begin(items),
               std::move(sketch_at))
        .add(rows);
  } else {
    const auto& item_rows = detail::rows_in<nullable_items<Items>>(items, rows);
    if constexpr (!NullableGroups && dynamic_column<Items>) {
      using sketch = std::remove_pointer_t<decltype(sketch_at(*std::ranges::begin(groups)))>;
      if constexpr (has_own_hasher<sketch> && takes_item<sketch&, std::uint64_t>) {
        if (item_rows.has_words() && item_rows.always_valid()) {
          detail::add_numbers(checked_groups(std::ranges::begin(groups)), item_rows, sketch_at);
          return;
        }
      }
    }
    const auto& group_rows = detail::rows_in<NullableGroups>(groups, rows);
    group_rows.visit([&](auto group_in) {
      const std::size_t row = detail::first_failing(
          group_rows, item_rows, [&](std::size_t each) { return is_sound(group_in(each)); });
      if (row < rows) refuse(row, group_in(row));
      detail::add_valid_rows(group_rows, group_in, item_rows, sketch_at);
    });
  }
}

}  // namespace detail

/// Does `sketches[groups[i]].add(items[i])` for each row i, but faster. It skips a row whose group
/// or item is NULL. It refuses ranges of unequal lengths and an index out of range, and then
/// changes nothing. If memory runs out, the rows before some row have been added and the others
/// have not; adding them all again gives the whole result.
template <std::ranges::random_access_range Sketches, detail::index_column Groups,
          detail::item_column Items>
  requires detail::takes_items_of<std::ranges::range_reference_t<Sketches>, Items>
void add_grouped(Sketches&& sketches, Groups&& groups, Items&& items) {
  using index = detail::key_in<Groups>;
  const std::size_t rows = detail::common_length(items, groups, "groups");
  const auto count = static_cast<std::size_t>(std::ranges::distance(sketches));
  // Comparing in the type of the indexes fits the most lanes into a vector.
  const auto last =
      static_cast<index>(std::min<std::uint64_t>(count - 1, (std::numeric_limits<index>::max)()));
  detail::add_rows<detail::nullable_keys<Groups>>(
      groups, items, rows,
      [first = std::ranges::begin(sketches)](index group) {
        return std::addressof(first[static_cast<std::ranges::range_difference_t<Sketches>>(group)]);
      },
      [any = count > 0, last](index group) {
        return any && std::clamp(group, index{0}, last) == group;
      },
      [count](std::size_t row, index group) {
        detail::fail(errc::invalid_argument, "row ", row, " has group ", group, ", but there are ",
                     count, " sketches");
      });
}

/// Does `pointers[i]->add(items[i])` for each row i, but faster, for sketches in a table of your
/// own. It takes iterators too, and skips a NULL item. It refuses unequal lengths, and a null
/// pointer beside an item, and then changes nothing.
template <std::ranges::forward_range Pointers, detail::item_column Items>
  requires detail::takes_items_of<
      decltype(*std::declval<std::ranges::range_reference_t<Pointers>>()), Items>
void add_grouped(Pointers&& pointers, Items&& items) {
  const std::size_t rows = detail::common_length(items, pointers, "pointers");
  detail::add_rows<false>(
      pointers, items, rows, [](const auto& pointer) { return std::addressof(*pointer); },
      [](const auto& pointer) { return !detail::is_null(pointer); },
      [](std::size_t row, const auto& /*pointer*/) {
        detail::fail(errc::invalid_argument, "row ", row, " has a null pointer");
      });
}

}  // namespace cardinality
