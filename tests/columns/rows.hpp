#pragma once

// Columns with NULLs, and what the plain loop makes of them.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "support/helpers.hpp"

namespace testing {

/// Its estimate depends on the order of the items, so equal sketches have had them in one order.
using ordered_sketch = cardinality::martingale<cardinality::ultraloglog<>>;

using small_sketch = cardinality::sparse<cardinality::exaloglog<>>;

/// `value_of(row)` for each row, of which about so many in a hundred are NULL.
template <class ValueOf>
auto with_gaps(std::size_t rows, unsigned percent, std::uint64_t seed, ValueOf value_of) {
  std::vector<std::optional<decltype(value_of(rows))>> column;
  column.reserve(rows);
  for (const std::uint64_t word : random_words(rows, seed)) {
    const std::size_t row = column.size();
    column.push_back(word % 100 < percent ? std::nullopt : std::optional(value_of(row)));
  }
  return column;
}

/// The fewest bytes that hold the rows' bits. The bits around those are set.
template <class T>
std::vector<std::uint8_t> validity_of(const std::vector<std::optional<T>>& rows,
                                      std::size_t first_bit = 0) {
  std::vector<std::uint8_t> bytes((first_bit + rows.size() + 7) / 8, 0xff);
  for (std::size_t row = 0, bit = first_bit; row < rows.size(); ++row, ++bit) {
    if (!rows[row]) bytes[bit / 8] ^= static_cast<std::uint8_t>(1U << bit % 8);
  }
  return bytes;
}

/// The values, with `garbage` under each NULL.
template <class T>
std::vector<T> values_of(const std::vector<std::optional<T>>& rows, const T& garbage) {
  std::vector<T> values;
  values.reserve(rows.size());
  for (const auto& row : rows) values.push_back(row.value_or(garbage));
  return values;
}

template <class Sketch, class T>
Sketch by_loop(Sketch sketch, const std::vector<std::optional<T>>& rows) {
  for (const auto& row : rows) {
    if (row) sketch.add(*row);
  }
  return sketch;
}

template <class Map, class Key, class T>
Map by_loop(Map map, const std::vector<std::optional<Key>>& keys,
            const std::vector<std::optional<T>>& items) {
  for (std::size_t row = 0; row < keys.size(); ++row) {
    const auto& key = keys[row];
    const auto& item = items[row];
    if (key && item) map.add(*key, *item);
  }
  return map;
}

/// A sketch or a map after `add_range`.
template <class Target, class... Columns>
Target by_range(Target target, Columns&&... columns) {
  target.add_range(columns...);
  return target;
}

/// Sketches by their index, as a map holds them by key.
template <class Sketch>
struct indexed {
  std::vector<Sketch> sketches;

  template <class Item>
  void add(std::size_t group, const Item& item) {
    sketches[group].add(item);
  }
  template <class Groups, class Items>
  void add_range(Groups& groups, Items& items) {
    cardinality::add_grouped(sketches, groups, items);
  }
  friend bool operator==(const indexed&, const indexed&) = default;
};

/// Each has a seed of its own.
inline indexed<small_sketch> seeded_sketches(unsigned count) {
  indexed<small_sketch> all;
  for (unsigned i = 0; i < count; ++i)
    all.sketches.emplace_back(8, cardinality::default_hasher{i % 2});
  return all;
}

struct item_tally {
  std::size_t items = 0;

  void on_add(std::size_t more) { items += more; }
  void on_merge() {}
  void on_estimate(double /*estimate*/) {}
  void on_clear() {}
};

}  // namespace testing
