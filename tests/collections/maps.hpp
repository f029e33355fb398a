#pragma once

// Rows for the tests of `sketch_map`, and the plain map that says what they should give.

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "support/sketches.hpp"

namespace testing {

using address = std::array<std::uint8_t, 16>;

/// Distinct keys. Texts have any length from 0 up, and may hold NULs and high bytes.
template <class Key>
Key key_numbered(std::uint64_t number) {
  if constexpr (std::same_as<Key, std::string>) {
    if (number == 0) return "";
    return std::string(static_cast<std::size_t>(number % 7 * (number % 50)),
                       number % 2 == 0 ? '\0' : '\xe9') +
           std::to_string(number);
  } else if constexpr (std::same_as<Key, address>) {
    return {0x20, 1, static_cast<std::uint8_t>(number),     0, 0, 0, 0, 0, 0, 0, 0, 0,
            0,    0, static_cast<std::uint8_t>(number >> 8)};
  } else {
    return static_cast<Key>(number * 0x9e3779b97f4a7c15);
  }
}

/// Rows in a random order. Key k has k + 1 items up to 70, so that sets stop in every tier and on
/// both sides of each step, and the next keys have ever more. Items repeat, within a key and
/// across.
template <class Key>
struct keyed_rows {
  explicit keyed_rows(std::uint64_t seed, std::uint64_t key_count = 76) {
    for (std::uint64_t key = 0; key < key_count; ++key) {
      std::uint64_t count = key < 70 ? key + 1 : key % 6 + 1;
      if (70 <= key && key < 76) count = 70U << (key - 70);
      for (std::uint64_t row = 0; row < count + count / 4; ++row) {
        keys.push_back(key_numbered<Key>(key));
        items.push_back(3 * seed + key + row % count);
      }
    }
    std::size_t row = 0;
    for (const std::uint64_t word : random_words(keys.size(), seed)) {
      const auto other = static_cast<std::size_t>(word % ++row);
      std::swap(keys[row - 1], keys[other]);
      std::swap(items[row - 1], items[other]);
    }
  }

  template <class Sketch>
  [[nodiscard]] c::sketch_map<Key, Sketch> in_map(const Sketch& model) const {
    c::sketch_map<Key, Sketch> map(model);
    map.add_range(keys, items);
    return map;
  }

  template <class Sketch>
  void add_to(std::map<Key, Sketch>& plain, const Sketch& model) const {
    for (std::size_t row = 0; row < keys.size(); ++row) {
      plain.try_emplace(keys[row], model).first->second.add(items[row]);
    }
  }

  std::vector<Key> keys;
  std::vector<std::uint64_t> items;
};

/// Calls `check(key, model)` with a value of a key type and an empty sketch, for several of each.
template <class Check>
void for_each_sort_of_map(Check check) {
  check(std::uint64_t(), c::sparse<c::exaloglog<>>{11});
  check(std::uint64_t(), c::sparse<c::exaloglog<>>{4, c::default_hasher{7}});
  for (const int limit : {0, 2, 7, 30, 128}) {
    check(std::string(), c::hyperloglog_plus_plus<>{10, {}, c::sparse_limit{limit}});
  }
  check(address(), c::kmv<c::xxh3_hasher>{40});
  for (const auto name : c::estimator_names()) {
    const auto model = c::make_estimator(name, name == "linear_counting" ? 500 : 6);
    if (model.sketch() == model) check(std::int16_t(), model);
  }
}

}  // namespace testing
