#pragma once

// Estimates from the fraction of cells that no item has reached (Whang, Vander-Zanden and Taylor,
// 1990).

#include <algorithm>
#include <cmath>

#include <cardinality/concepts.hpp>
#include <cardinality/math/bounds.hpp>

namespace cardinality::detail {

/// The items that fill `occupied` of `cells`. If none is left it answers as if one were.
inline double linear_count(double cells, double occupied) noexcept {
  if (occupied == 0) return 0;
  return -cells * std::log1p(-std::min<double>(occupied, cells - 1) / cells);
}

/// The standard error of `linear_count` at `count` items.
inline double linear_count_error(double cells, double count) noexcept {
  const double load = count / cells;
  const double variance = load < 1e-6 ? 0.5 : (std::expm1(load) - load) / (load * load);
  return std::sqrt(variance / cells);
}

inline interval linear_count_bounds(double cells, double occupied, double confidence) {
  const double count = linear_count(cells, occupied);
  interval bounds =
      occupied_bounds(count, linear_count_error(cells, count), cells, occupied, confidence);
  if (occupied == cells) bounds.upper = unbounded;
  return bounds;
}

/// The classic rule of LogLog and HyperLogLog: count linearly where the raw estimate is biased.
inline double linear_count_if_small(double raw, double registers, double zeros) noexcept {
  return raw <= 2.5 * registers && zeros > 0 ? linear_count(registers, registers - zeros) : raw;
}

}  // namespace cardinality::detail
