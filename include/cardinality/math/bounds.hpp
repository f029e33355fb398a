#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>

namespace cardinality::detail {

/// The upper bound of a saturated sketch.
#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
inline constexpr double unbounded = (std::numeric_limits<double>::max)();
#else
inline constexpr double unbounded = std::numeric_limits<double>::infinity();
#endif

/// Refuses all but 0 < value < 1. Compared as bits, so that NaN is refused under -ffast-math too.
inline void require_fraction(std::string_view name, double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  if (bits == 0 || bits >= std::bit_cast<std::uint64_t>(1.0)) {
    fail(errc::invalid_argument, name, " ", value, " is not strictly between 0 and 1");
  }
}

/// The z for which a normal variable lies within z standard deviations with this probability.
inline double z_score(double confidence) {
  require_fraction("confidence", confidence);
  // Newton's method on the logarithm of the tail, which is concave, descends from this upper bound.
  const double log_tail = std::log1p(-confidence);
  double x = std::sqrt(-log_tail);
  for (int round = 0; round < 6; ++round) {
    const double tail = std::erfc(x);
    x += (std::log(tail) - log_tail) * tail * std::exp(x * x) / (2 * std::numbers::inv_sqrtpi);
  }
  return x * std::numbers::sqrt2;
}

/// The standard error of 2^precision registers: `constant` over the square root of their number.
inline double register_error(double constant, int precision) noexcept {
  return constant / std::sqrt(std::ldexp(1.0, precision));
}

/// Narrows `bounds` while the sketch is nearly exact. The sketch holds `traces` marks, each left by
/// a different item. A new item collides with a given mark with the probability 1 / `places`.
inline interval narrowed_while_exact(interval bounds, double estimate, double traces, double places,
                                     double confidence) noexcept {
  // The chance of j or more collisions before the next new mark is at most `hiding`^j.
  const double hiding = traces * (traces + 1) / 2 / places;
  if (traces == 0 || hiding > 0.25) return bounds;
  double upper = traces;
  double chance = hiding;
  while (chance > (1 - confidence) / 2) {
    chance *= hiding;
    ++upper;
  }
  return {std::min<double>(traces, estimate),
          std::min<double>(bounds.upper, std::max<double>(upper, estimate))};
}

/// Bounds around an estimate from `bins` registers or bits. The logarithmic scale covers the skew
/// of small sketches. Rounding outwards covers small counts, where the error is a few collisions
/// and far from normal.
inline interval log_normal_bounds(double estimate, double relative_error, double bins,
                                  double confidence) {
  const double spread = std::exp(z_score(confidence) * (1 + 2 / bins) * relative_error);
  if (estimate == 0) return {};
  if (estimate >= saturated_estimate) return {std::floor(0x1p64 / spread), unbounded};
  const double lower = std::max<double>(1, std::floor(estimate / spread));
  return {std::min<double>(lower, estimate), std::ceil(estimate * spread) + 1};
}

/// The same, tightened by the fact that each of the `occupied` bins proves one item.
inline interval occupied_bounds(double estimate, double relative_error, double bins,
                                double occupied, double confidence) {
  interval bounds = log_normal_bounds(estimate, relative_error, bins, confidence);
  bounds.lower = std::max<double>(bounds.lower, std::min<double>(occupied, estimate));
  return narrowed_while_exact(bounds, estimate, occupied, bins, confidence);
}

/// Whether `usual` is so far from `corrected` that bounds around it would miss too often. A smaller
/// correction is dropped, so that a sketch which counts right keeps its estimate.
inline bool needs_correction(double usual, double corrected, double relative_error) noexcept {
  return std::abs(usual - corrected) > corrected * relative_error / 2;
}

/// Whether `even` exceeds `odd` by five standard errors in two tests: against a fair coin, and
/// against the `relative_error` of each of the two estimates. That happens by chance about once in
/// a million times.
inline bool clearly_more(double even, double odd, double relative_error) noexcept {
  return even - odd > 5 * std::sqrt(even + odd) &&
         even > odd * std::exp(5 * std::numbers::sqrt2 * relative_error);
}

/// An estimate as the nearest `uint64_t`.
inline std::uint64_t rounded_count(double estimate) noexcept {
  return estimate >= 0x1p64 ? ~std::uint64_t{0} : static_cast<std::uint64_t>(std::round(estimate));
}

}  // namespace cardinality::detail
