#pragma once

// Bounds on one of the three parts of two sets, by profile likelihood.
//
// A size of that part is ruled out if no sizes of the other two bring the log-likelihood to within
// z^2 / 2 of that of the estimate. Unlike a standard error, this holds where the evidence is a few
// events or none, as it is for a small set beside a large one.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/math/joint_likelihood.hpp>

namespace cardinality::detail {

/// The distance, up to `limit`, at which a log-likelihood has fallen by z^2 / 2. The square root of
/// `fall_at(distance)` is nearly linear, so each guess is rescaled by how far off it was.
template <std::invocable<double> Fall>
double reach_of(Fall fall_at, double z, double guess, double limit) {
  double inside = 0;
  double outside = 2 * limit;
  double distance = std::min<double>(guess, limit);
  for (int round = 0; round < 100; ++round) {
    const double root = std::sqrt(2 * std::max<double>(fall_at(distance), 0));
    if (std::abs(root - z) < 1e-4 * z || (root < z && distance == limit)) break;
    (root < z ? inside : outside) = distance;
    const double scaled = distance * z / std::max<double>(root, z / 16);
    // Fall back on bisection now and then, since rescaling would oscillate around a steep rise.
    const bool halve =
        scaled <= inside || scaled >= outside || (round % 4 == 3 && outside <= limit);
    distance = std::min<double>(halve ? (inside + outside) / 2 : scaled, limit);
  }
  return distance;
}

/// Bounds on the items of a `part`. Their estimate is its rate times `scale`.
CARDINALITY_DETAIL_NOINLINE inline interval joint_bounds(const joint_evidence& found,
                                                         const part_rates& rate, std::size_t part,
                                                         double scale, double z) noexcept {
  const double count = rate[part] * scale;
  const double top = joint_fit(found, rate).value;
  const auto margin = [&](double direction, double limit) {
    const auto fall_at = [&](double distance) {
      part_rates start = rate;
      for (double& each : start) each = std::max<double>(each, 0.1 / scale);
      start[part] = std::max<double>((count + direction * distance) / scale, least_rate);
      return top - likeliest_fit(found, start, part).value;
    };
    // The model treats the count itself as a Poisson variable. That part of the variance is not an
    // error of the sketch, so it is subtracted.
    const auto poisson_fall_at = [=](double distance) {
      return direction * distance -
             count * std::log(std::max<double>(1 + direction * distance / count, least_rate));
    };
    const double poisson = reach_of(poisson_fall_at, z, z * std::sqrt(count + 1), limit);
    const double whole = reach_of(fall_at, z, poisson, limit);
    if (whole == limit) return limit;
    // At half the distance, the fall is a quarter of the whole if there are many events (a
    // parabola), and half of it if there are none (a line). The threshold z^2 / 2 assumes the
    // parabola, and the line needs twice the distance.
    const double widening = std::clamp(4 * fall_at(whole / 2) / (z * z / 2), 1.0, 2.0);
    return widening * std::sqrt(std::max<double>(whole * whole - poisson * poisson, 0));
  };
  // As for one sketch, rounding outwards covers an error that is a few collisions.
  return {std::max<double>(std::floor(count - margin(-1, count)) - 1, 0),
          std::ceil(count + margin(1, saturated_estimate)) + 1};
}

}  // namespace cardinality::detail
