#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include <cardinality/estimators/detail/interface.hpp>

#include "comparison.hpp"

namespace bench {

inline constexpr std::size_t mebi = std::size_t{1} << 20;

/// 8 Mi distinct integers.
inline const std::vector<std::uint64_t>& integers() {
  static const auto all = [] {
    std::vector<std::uint64_t> values(8 * mebi);
    std::iota(values.begin(), values.end(), 0);
    return values;
  }();
  return all;
}

/// 2 Mi distinct strings of 13 bytes.
inline const std::vector<std::string>& strings() {
  static const auto all = [] {
    std::vector<std::string> values;
    values.reserve(2 * mebi);
    for (std::size_t i = 0; i < 2 * mebi; ++i) {
      values.push_back("user-" + std::to_string(10'000'000 + i));
    }
    return values;
  }();
  return all;
}

/// `sketch` after counting the `part`th Mi of the integers.
template <class Sketch>
Sketch holding_part(Sketch sketch, std::size_t part) {
  sketch.add_range(std::span(integers()).subspan(part * mebi, mebi));
  return sketch;
}

/// The registers of a sketch with dense storage.
template <class Sketch>
std::vector<std::uint8_t> registers_of(const Sketch& sketch) {
  const auto& storage = cardinality::detail::access::state(sketch).storage();
  std::vector<std::uint8_t> registers(storage.size());
  for (std::size_t i = 0; i < registers.size(); ++i) registers[i] = storage.get(i);
  return registers;
}

/// Counting `items()` in a cleared sketch, one `add` at a time.
template <class Sketch, class Items = decltype(&integers)>
setup adding(const Sketch& empty, Items items = &integers) {
  return [=] {
    return work{items().size(), [sketch = empty, &all = items()]() mutable {
                  sketch.clear();
                  for (const auto& item : all) sketch.add(item);
                  keep(sketch);
                }};
  };
}

/// The same with one `add_range`.
template <class Sketch, class Items = decltype(&integers)>
setup adding_range(const Sketch& empty, Items items = &integers) {
  return [=] {
    return work{items().size(), [sketch = empty, &all = items()]() mutable {
                  sketch.clear();
                  sketch.add_range(all);
                  keep(sketch);
                }};
  };
}

/// Merging one sketch of 1 Mi items into another.
template <class Sketch>
setup merging(const Sketch& empty) {
  return [=] {
    return work{1, [a = holding_part(empty, 0), b = holding_part(empty, 1)]() mutable {
                  a.merge(b);
                  keep(a);
                }};
  };
}

/// The estimate of a sketch of 1 Mi items.
template <class Sketch, class... Formula>
setup estimating(const Sketch& empty, Formula... formula) {
  return [=] {
    return work{1, [sketch = holding_part(empty, 0), formula...]() mutable {
                  keep(sketch);
                  keep(sketch.estimate(formula...));
                }};
  };
}

}  // namespace bench
