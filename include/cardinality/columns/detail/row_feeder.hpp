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
#include <cardinality/detail/access.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/simd/hints.hpp>
#include <cardinality/states/concepts.hpp>

namespace cardinality::detail {

template <class Sketch>
concept table_sketch = table_state<state_of<Sketch>>;

template <class Sketch, class Value>
concept takes_vector_hashes =
    placing_sketch<Sketch> && hashed_in_vectors<Value, typename Sketch::hasher_type>;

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

/// Adds rows to their sketches, in order. It looks at the next rows, and takes one way for a run of
/// one group, one for scattered groups, and one for groups that are likely to be in a cache.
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
        if (count >= 2 * lead && is_scattered()) {
          count -= count % step;
          add_scattered(count);
        } else {
          add_one_by_one(count - add_nearby(count));
        }
      }
      rows -= count;
    }
  }

 private:
  using pointer = std::invoke_result_t<SketchAt, std::iter_reference_t<Group>>;
  using sketch_type = std::remove_pointer_t<pointer>;
  using value = std::iter_value_t<Item>;

  static constexpr std::size_t rows_in_block = 1024;

  /// So many rows go by while memory answers.
  static constexpr std::size_t lead = 16;

  /// So many rows ask for their registers in a row, which lets their page walks overlap.
  static constexpr std::size_t step = 4;

  /// Adds the rows of the first sketch, if they are enough to gain from it, and returns how many.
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

  /// Passes up to `most` groups that equal the first, unless they are fewer than `least`.
  std::size_t pass_run(std::size_t least, std::size_t most) {
    const auto& first = *group_;
    const std::size_t count =
        detail::count_while(group_, most, [&first](const auto& group) { return group == first; });
    if (count < least) return 0;
    std::ranges::advance(group_, static_cast<std::iter_difference_t<Group>>(count));
    return count;
  }

  /// Whether the next rows mostly have different sketches. It counts them as Linear Counting would.
  [[nodiscard]] bool is_scattered() const {
    std::uint64_t met = 0;
    Group group = group_;
    for (std::size_t row = 0; row < 2 * lead; ++row, ++group) {
      const auto address = reinterpret_cast<std::uintptr_t>(sketch_at_(*group));
      met |= std::uint64_t{1} << (splitmix64_finalize(std::uint64_t{address}) >> 58);
    }
    return std::popcount(met) > 20;
  }

  /// A scattered row waits for memory twice: for its sketch, and then for its register. So a row
  /// asks for the one, a lead later for the other, and after another lead it is inserted.
  CARDINALITY_DETAIL_FLATTEN void add_scattered(std::size_t count) {
    const SketchAt sketch_at = sketch_at_;
    Group group = group_;
    Item item = std::move(item_);
    std::array<pointer, rows_in_block> sketches;
    // NOLINTNEXTLINE(misc-const-correctness): only some sketches use it.
    [[maybe_unused]] std::array<std::uint64_t, rows_in_block> hashes;
    const auto ask_for_sketches = [&](std::size_t first) {
      for (std::size_t row = first; row < first + step; ++row, ++group) {
        sketches[row] = sketch_at(*group);
        simd::prefetch(sketches[row]);
        simd::prefetch(reinterpret_cast<const std::byte*>(sketches[row] + 1) - 1);
      }
    };
    const auto ask_for_registers = [&]([[maybe_unused]] std::size_t first) {
      if constexpr (placing_sketch<sketch_type>) {
        std::array<const void*, step> places;
        for (std::size_t i = 0; i < step; ++i, ++item) {
          const sketch_type& sketch = *sketches[first + i];
          hashes[first + i] =
              cardinality::hash_item(sketch.hash_function(), static_cast<const value&>(*item));
          places[i] = access::place_of(sketch, hashes[first + i]);
        }
        for (const void* place : places) simd::prefetch(place);
      }
    };
    const auto insert = [&](std::size_t first) {
      for (std::size_t row = first; row < first + step; ++row) {
        if constexpr (placing_sketch<sketch_type>) {
          access::take_hash(*sketches[row], hashes[row]);
        } else {
          sketches[row]->add(static_cast<const value&>(*item));
          ++item;
        }
      }
    };
    for (std::size_t row = 0; row < count + 2 * lead; row += step) {
      if (row < count) ask_for_sketches(row);
      if (row >= lead && row < count + lead) ask_for_registers(row - lead);
      if (row >= 2 * lead) insert(row - 2 * lead);
    }
    group_ = group;
    item_ = std::move(item);
  }

  /// Where nothing waits for memory, only hashing in vectors gains. This does so for as long as the
  /// sketches have the seed of the first, and returns the number of those rows.
  std::size_t add_nearby([[maybe_unused]] std::size_t count) {
    if constexpr (takes_vector_hashes<sketch_type, value> && std::random_access_iterator<Item>) {
      if (!simd::has_wide_vectors()) return 0;
      std::size_t done = 0;
      const auto hash = sketch_at_(*group_)->hash_function();
      for (std::array<std::uint64_t, 128> hashes; count - done >= hashes.size();) {
        detail::hash_next<simd::narrow>(hash, item_, hashes);
        const std::size_t taken = insert_hashed(hashes, hash.seed());
        item_ += static_cast<std::iter_difference_t<Item>>(taken);
        done += taken;
        if (taken < hashes.size()) break;
      }
      return done;
    }
    return 0;
  }

  CARDINALITY_DETAIL_FLATTEN std::size_t insert_hashed(std::span<const std::uint64_t> hashes,
                                                       std::uint64_t seed) {
    const SketchAt sketch_at = sketch_at_;
    Group group = group_;
    std::size_t row = 0;
    for (; row < hashes.size(); ++row, ++group) {
      sketch_type& sketch = *sketch_at(*group);
      if (sketch.hash_function().seed() != seed) [[unlikely]]
        break;
      access::take_hash(sketch, hashes[row]);
    }
    group_ = group;
    return row;
  }

  void add_one_by_one(std::size_t count) {
    const SketchAt sketch_at = sketch_at_;
    Group group = group_;
    Item item = std::move(item_);
    for (; count > 0; --count, ++group, ++item)
      sketch_at(*group)->add(static_cast<const value&>(*item));
    group_ = group;
    item_ = std::move(item);
  }

  Group group_;
  Item item_;
  SketchAt sketch_at_;
};

}  // namespace cardinality::detail
