#pragma once

// Linear counting: estimates from the fraction of bins that no item has reached (Whang,
// Vander-Zanden and Taylor, 1990). A bin is a bit of a bitmap, a register or an address.

#include <algorithm>
#include <cmath>

#include <cardinality/concepts.hpp>
#include <cardinality/math/bounds.hpp>

namespace cardinality::detail {

/// The number of items expected to fill `occupied` of `bins`. If all are occupied, it answers as if
/// one were free.
inline double linear_count(double bins, double occupied) noexcept {
  if (occupied == 0) return 0;
  return -bins * std::log1p(-std::min<double>(occupied, bins - 1) / bins);
}

/// The standard error of `linear_count` at `count` items.
inline double linear_count_error(double bins, double count) noexcept {
  const double load = count / bins;
  const double variance = load < 1e-6 ? 0.5 : (std::expm1(load) - load) / (load * load);
  return std::sqrt(variance / bins);
}

inline interval linear_count_bounds(double bins, double occupied, double confidence) {
  const double count = linear_count(bins, occupied);
  interval bounds =
      occupied_bounds(count, linear_count_error(bins, count), bins, occupied, confidence);
  if (occupied == bins) bounds.upper = unbounded;
  return bounds;
}

/// The classic rule of LogLog and HyperLogLog: count linearly where the raw estimate is biased.
inline double linear_count_if_small(double raw, double registers, double zeros) noexcept {
  return raw <= 2.5 * registers && zeros > 0 ? linear_count(registers, registers - zeros) : raw;
}

}  // namespace cardinality::detail
