#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <ranges>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/columns/detail/columns.hpp>
#include <cardinality/columns/detail/hash_rows.hpp>
#include <cardinality/columns/detail/hashed_rows.hpp>
#include <cardinality/detail/access.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/hashed_item.hpp>
#include <cardinality/simd/hints.hpp>
#include <cardinality/states/concepts.hpp>

namespace cardinality::detail {

/// The rows from `first` on, as a range of the type that a program is likeliest to have compiled.
template <std::forward_iterator Item>
auto run_of(Item first, std::size_t count) {
  if constexpr (std::contiguous_iterator<Item>) {
    return std::span<const std::iter_value_t<Item>>(std::to_address(first), count);
  } else {
    return std::ranges::subrange(
        first, std::ranges::next(first, static_cast<std::iter_difference_t<Item>>(count)), count);
  }
}

template <class Sketch, class Item>
concept takes_runs =
    requires(Sketch& sketch, Item first) { sketch.add_range(detail::run_of(first, 0)); };

/// Adds rows to their sketches, in order. It looks ahead, and chooses between three paths: for a
/// run of one group, for scattered groups, and for groups that are likely to be in the cache.
template <std::forward_iterator Group, std::input_iterator Item, class SketchAt>
class row_feeder {
 public:
  /// `sketch_at(*group)` points to the sketch of a row.
  row_feeder(Group group, Item item, SketchAt sketch_at)
      : group_(std::move(group)), item_(std::move(item)), sketch_at_(std::move(sketch_at)) {}

  void add(std::size_t rows) {
    while (rows > 0) {
      std::size_t count = add_run(rows);
      if (count == 0) {
        count = std::min<std::size_t>(rows, rows_in_block);
        add_one_by_one(count - add_hashed(count));
      }
      rows -= count;
    }
  }

 private:
  using pointer = std::invoke_result_t<SketchAt, std::iter_reference_t<Group>>;
  using sketch_type = std::remove_pointer_t<pointer>;
  using value = std::iter_value_t<Item>;

  /// Adds the leading run of rows that share a sketch, if it is long enough to pay, and returns its
  /// length. Otherwise it returns 0.
  std::size_t add_run(std::size_t rows) {
    [[maybe_unused]] auto& sketch = *sketch_at_(*group_);
    if constexpr (table_sketch<sketch_type>) {
      if (auto& state = access::state(sketch); !state.dense()) {
        const std::size_t count = pass_run(12, std::min<std::size_t>(rows, rows_in_block));
        if (count == 0) return 0;
        std::array<std::uint64_t, rows_in_block> hashes;
        item_ = detail::hash_next<simd::narrow>(sketch.hash_function(), std::move(item_),
                                                std::span(hashes).first(count));
        state.insert_all(std::span(hashes).first(count));
        return count;
      }
    }
    if constexpr (takes_runs<sketch_type, Item>) {
      const std::size_t count = pass_run(256, rows);
      if (count > 0) sketch.add_range(detail::run_of(item_, count));
      std::ranges::advance(item_, static_cast<std::iter_difference_t<Item>>(count));
      return count;
    }
    return 0;
  }

  /// Skips up to `most` groups that equal the first, and returns how many. If there are fewer than
  /// `least`, it skips none.
  std::size_t pass_run(std::size_t least, std::size_t most) {
    const auto& first = *group_;
    const std::size_t count =
        detail::count_while(group_, most, [&first](const auto& group) { return group == first; });
    if (count < least) return 0;
    std::ranges::advance(group_, static_cast<std::iter_difference_t<Group>>(count));
    return count;
  }

  /// Whether the next rows mostly have different sketches. It counts them as Linear Counting would.
  [[nodiscard]] bool is_scattered(std::size_t rows) const {
    if (rows < 2 * prefetch_lead) return false;
    std::uint64_t met = 0;
    Group group = group_;
    for (std::size_t row = 0; row < 2 * prefetch_lead; ++row, ++group) {
      const auto address = reinterpret_cast<std::uintptr_t>(sketch_at_(*group));
      met |= std::uint64_t{1} << (splitmix64_finalize(std::uint64_t{address}) >> 58);
    }
    return std::popcount(met) > 20;
  }

  /// Hashes a block of rows, as the first row's sketch does, and then inserts them. It stops at a
  /// sketch with another seed, and returns the number of rows before that.
  std::size_t add_hashed([[maybe_unused]] std::size_t count) {
    if constexpr (placing_sketch<sketch_type> && std::forward_iterator<Item>) {
      std::array<std::uint64_t, rows_in_block> block;
      const std::span hashes(block.data(), count);
      const auto hash = sketch_at_(*group_)->hash_function();
      const Item end = detail::hash_next<simd::narrow>(hash, item_, hashes);
      const hashed_rows<Group, SketchAt, std::same_as<value, hashed_item>> rows{
          group_, sketch_at_, hashes, hash.identity()};
      const std::size_t taken = rows.insert(!rows.starts_dense() && is_scattered(count));
      std::ranges::advance(group_, static_cast<std::iter_difference_t<Group>>(taken));
      item_ = taken == count
                  ? end
                  : std::ranges::next(item_, static_cast<std::iter_difference_t<Item>>(taken));
      return taken;
    }
    return 0;
  }

  void add_one_by_one(std::size_t count) {
    const SketchAt sketch_at = sketch_at_;
    Group group = group_;
    Item item = std::move(item_);
    const std::size_t prefetched = is_scattered(count) ? count - prefetch_lead : 0;
    Group ahead = std::ranges::next(group, prefetched > 0 ? int{prefetch_lead} : 0);
    for (std::size_t row = 0; row < count; ++row, ++group, ++item) {
      if (row < prefetched) simd::prefetch(sketch_at(*ahead++));
      sketch_at(*group)->add(static_cast<const value&>(*item));
    }
    group_ = group;
    item_ = std::move(item);
  }

  Group group_;
  Item item_;
  SketchAt sketch_at_;
};

}  // namespace cardinality::detail
