// sketch_map beside the standard container that it replaces.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <ranges>
#include <span>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <cardinality/cardinality.hpp>

#include "comparison.hpp"
#include "data.hpp"

namespace bench {
namespace {

using key_sketch = cardinality::sparse<cardinality::exaloglog<>>;
constexpr int key_precision = 11;
constexpr auto map_encoding = cardinality::encoding::compact;

template <class Key>
using standard_map = std::unordered_map<Key, key_sketch>;

struct key_spread {
  std::string name;
  std::size_t keys;
  bool zipf = false;
  std::size_t rows = 4 * mebi;
};

/// Distinct items, each with a random key. With Zipf's law, the key of rank r has a share of 1 / r.
template <class Key>
struct keyed_rows {
  explicit keyed_rows(const key_spread& spread, std::uint64_t first = 0) {
    const cardinality::default_hasher random{1};
    for (std::uint64_t item = first; item < first + spread.rows; ++item) {
      const double fraction = static_cast<double>(random(item)) * 0x1p-64;
      const auto rank =
          spread.zipf
              ? static_cast<std::uint64_t>(std::pow(static_cast<double>(spread.keys), fraction))
              : random(item) % spread.keys;
      if constexpr (std::same_as<Key, std::string>) {
        keys.push_back("/page/" + std::to_string(rank));
      } else {
        keys.push_back(cardinality::default_hasher{2}(rank));
      }
      items.push_back(item);
    }
  }

  [[nodiscard]] standard_map<Key> in_standard_map() const {
    standard_map<Key> map;
    for (std::size_t row = 0; row < keys.size(); ++row) {
      map.try_emplace(keys[row], key_precision).first->second.add(items[row]);
    }
    return map;
  }

  [[nodiscard]] cardinality::sketch_map<Key> by_add() const {
    cardinality::sketch_map<Key> map{key_precision};
    for (std::size_t row = 0; row < keys.size(); ++row) map.add(keys[row], items[row]);
    return map;
  }

  [[nodiscard]] cardinality::sketch_map<Key> by_add_range() const {
    cardinality::sketch_map<Key> map{key_precision};
    map.add_range(keys, items);
    return map;
  }

  std::vector<Key> keys;
  std::vector<std::uint64_t> items;
};

/// What malloc has handed out, with its own overhead; 0 where it does not tell.
std::size_t heap_in_use() {
#ifdef __GLIBC__
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
#else
  return 0;
#endif
}

/// Makes a map of the rows, and destroys it.
template <class Key, class Map>
setup building(const key_spread& spread, Map (keyed_rows<Key>::*build)() const) {
  return [=] {
    const auto rows = std::make_shared<keyed_rows<Key>>(spread);
    return work{spread.rows, [=] { keep(std::invoke(build, *rows)); },
                [=] {
                  const std::size_t before = heap_in_use();
                  const Map map = std::invoke(build, *rows);
                  return heap_in_use() - before;
                }};
  };
}

template <class Key>
void compare_building(const std::string& label, const key_spread& spread, bool by_add) {
  using rows = keyed_rows<Key>;
  const std::string name = label + ": " + spread.name;
  baseline(name, building(spread, &rows::in_standard_map));
  compare("map: " + name, name, building(spread, by_add ? &rows::by_add : &rows::by_add_range));
}

/// Compares two pieces of work on two days of a million keys, for each key. Each gets the days'
/// rows.
template <class Ours, class Theirs>
void compare_on_days(const std::string& name, Ours ours, Theirs theirs) {
  const auto on_days = [](auto prepare) {
    return [prepare] {
      const key_spread day{"", 1'000'000};
      return work{day.keys, prepare(keyed_rows<std::uint64_t>(day),
                                    keyed_rows<std::uint64_t>(day, day.rows / 2))};
    };
  };
  baseline(name, on_days(theirs));
  compare("map: whole: " + name, name, on_days(ours));
}

void compare_top() {
  compare_on_days(
      "top(10)",
      [](const auto& day, const auto&) {
        return [map = day.by_add_range()] { keep(map.top(10)); };
      },
      [](const auto& day, const auto&) {
        return [map = day.in_standard_map()] {
          std::vector<std::pair<double, std::uint64_t>> best(10);
          std::ranges::partial_sort_copy(map | std::views::transform([](const auto& each) {
                                           return std::pair(-each.second.estimate(), each.first);
                                         }),
                                         best);
          keep(best);
        };
      });
}

void compare_merge() {
  compare_on_days(
      "merge two maps into a new one",
      [](const auto& first, const auto& second) {
        return [days = std::array{first.by_add_range(), second.by_add_range()}] {
          cardinality::sketch_map<std::uint64_t> both{key_precision};
          for (const auto& day : days) both.merge(day);
          keep(both);
        };
      },
      [](const auto& first, const auto& second) {
        return [days = std::array{first.in_standard_map(), second.in_standard_map()}] {
          standard_map<std::uint64_t> both;
          for (const auto& day : days) {
            for (const auto& [key, sketch] : day)
              both.try_emplace(key, key_precision).first->second.merge(sketch);
          }
          keep(both);
        };
      });
}

/// As a table with a BLOB column would hold them.
auto stored_rows(const standard_map<std::uint64_t>& map) {
  std::vector<std::pair<std::uint64_t, std::vector<std::byte>>> rows;
  rows.reserve(map.size());
  for (const auto& [key, sketch] : map) rows.emplace_back(key, serialize(sketch, map_encoding));
  return rows;
}

void compare_storing() {
  compare_on_days(
      "store a map, compact",
      [](const auto& day, const auto&) {
        return [map = day.by_add_range()] { keep(serialize(map, map_encoding)); };
      },
      [](const auto& day, const auto&) {
        return [map = day.in_standard_map()] { keep(stored_rows(map)); };
      });
  compare_on_days(
      "roll up two stored maps",
      [](const auto& first, const auto& second) {
        return [days = std::array{serialize(first.by_add_range(), map_encoding),
                                  serialize(second.by_add_range(), map_encoding)}] {
          cardinality::sketch_map<std::uint64_t> both{key_precision};
          for (const auto& day : days) merge_serialized(both, day);
          keep(both);
        };
      },
      [](const auto& first, const auto& second) {
        return [days = std::array{stored_rows(first.in_standard_map()),
                                  stored_rows(second.in_standard_map())}] {
          standard_map<std::uint64_t> both;
          for (const auto& day : days) {
            for (const auto& [key, bytes] : day)
              merge_serialized(both.try_emplace(key, key_precision).first->second, bytes);
          }
          keep(both);
        };
      });
}

}  // namespace

void register_map_cases() {
  for (const key_spread& spread :
       {key_spread{"10", 10}, key_spread{"1,000", 1000}, key_spread{"100,000", 100'000},
        key_spread{"a million", 1'000'000}, key_spread{"a million, Zipf", 1'000'000, true}}) {
    compare_building<std::uint64_t>("add_range", spread, false);
    compare_building<std::string>("add_range, texts", spread, false);
    compare_building<std::uint64_t>("add", spread, true);
  }
  compare_building<std::uint64_t>("add_range", {"ten million", 10'000'000, false, 40 * mebi},
                                  false);
  compare_top();
  compare_merge();
  compare_storing();
}

}  // namespace bench
