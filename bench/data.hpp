#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <string>
#include <vector>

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

}  // namespace bench
