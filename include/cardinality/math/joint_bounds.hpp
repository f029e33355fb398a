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

/// The log-likelihood at some rates, and the parabola that is closest to it there.
struct joint_fit {
  joint_fit(const joint_evidence& found, const part_rates& at) noexcept : rate(at) {
    for (std::size_t i = 0; i < 3; ++i) {
      value -= rate[i] * found.unseen[i];
      slope[i] = -found.unseen[i];
    }
    for_each_event(found, rate, [this](double times, double chance, const part_rates& rise) {
      value += times * std::log(chance);
      // This bend is exact but for ties, and never the wrong way.
      const double weight = chance < 1 ? times / (chance * chance * (1 - chance)) : 0;
      for (std::size_t i = 0; i < 3; ++i) {
        slope[i] += times * rise[i] / chance;
        for (std::size_t j = 0; j < 3; ++j) bend[i][j] += weight * rise[i] * rise[j];
      }
    });
  }

  /// How much higher the parabola is after this step.
  [[nodiscard]] double gain_of(const part_rates& step) const noexcept {
    double gain = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      gain += step[i] * slope[i];
      for (std::size_t j = 0; j < 3; ++j) gain -= step[i] * bend[i][j] * step[j] / 2;
    }
    return gain;
  }

  /// The step of the parts i and j to the top of the parabola, or to its highest point at which one
  /// of them is 0.
  [[nodiscard]] part_rates best_step(std::size_t i, std::size_t j) const noexcept {
    const double determinant = bend[i][i] * bend[j][j] - bend[i][j] * bend[i][j];
    if (determinant > 0) {
      part_rates step{};
      step[i] = (slope[i] * bend[j][j] - slope[j] * bend[i][j]) / determinant;
      step[j] = (slope[j] * bend[i][i] - slope[i] * bend[i][j]) / determinant;
      if (step[i] > -rate[i] && step[j] > -rate[j]) return step;
    }
    const auto without = [this](std::size_t none, std::size_t other) {
      part_rates step{};
      step[none] = -rate[none];
      const double pull = slope[other] + bend[none][other] * rate[none];
      step[other] =
          pull > -rate[other] * bend[other][other] ? pull / bend[other][other] : -rate[other];
      return step;
    };
    return gain_of(without(i, j)) > gain_of(without(j, i)) ? without(i, j) : without(j, i);
  }

  part_rates rate;
  double value = 0;
  part_rates slope{};
  std::array<part_rates, 3> bend{};
};

/// The highest log-likelihood with one part `held` at its rate, by Newton's method on the others.
inline double profile_likelihood(const joint_evidence& found, const part_rates& start,
                                 std::size_t held) noexcept {
  joint_fit best(found, start);
  for (int round = 0; round < 200; ++round) {
    const part_rates step = best.best_step((held + 1) % 3, (held + 2) % 3);
    if (best.gain_of(step) < 1e-6) break;
    const auto after = [&](int halvings) {
      part_rates rate = best.rate;
      for (std::size_t i = 0; i < 3; ++i)
        rate[i] = std::max<double>(rate[i] + std::ldexp(step[i], -halvings), least_rate);
      return joint_fit(found, rate);
    };
    joint_fit next = after(0);
    for (int halvings = 1; next.value <= best.value && halvings < 20; ++halvings)
      next = after(halvings);
    if (next.value <= best.value) break;
    best = next;
  }
  return best.value;
}

/// The distance, up to `limit`, at which a log-likelihood has fallen by z^2 / 2. The root of
/// `fall_at(distance)` is nearly a straight line, so each try is scaled by how far off it was.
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
    // Halving now and then gets past a wall, around which scaling would only swing.
    const bool halve =
        scaled <= inside || scaled >= outside || (round % 4 == 3 && outside <= limit);
    distance = std::min<double>(halve ? (inside + outside) / 2 : scaled, limit);
  }
  return distance;
}

/// Bounds on the items of a `part`. Their estimate is its rate times `scale`.
CARDINALITY_DETAIL_APART inline interval joint_bounds(const joint_evidence& found,
                                                      const part_rates& rate, std::size_t part,
                                                      double scale, double z) noexcept {
  const double count = rate[part] * scale;
  const double top = joint_fit(found, rate).value;
  const auto margin = [&](double direction, double limit) {
    const auto fall_at = [&](double distance) {
      part_rates start = rate;
      for (double& each : start) each = std::max<double>(each, 0.1 / scale);
      start[part] = std::max<double>((count + direction * distance) / scale, least_rate);
      return top - profile_likelihood(found, start, part);
    };
    // The model takes the count itself for a Poisson variable. That share of the variance is no
    // error of the sketch, so it comes off.
    const auto poisson_fall_at = [=](double distance) {
      return direction * distance -
             count * std::log(std::max<double>(1 + direction * distance / count, least_rate));
    };
    const double poisson = reach_of(poisson_fall_at, z, z * std::sqrt(count + 1), limit);
    const double whole = reach_of(fall_at, z, poisson, limit);
    if (whole == limit) return limit;
    // Half way there, many events give a quarter of the fall, and no event gives half of it. The
    // threshold is for the former, and the latter needs twice the distance.
    const double stretch = std::clamp(4 * fall_at(whole / 2) / (z * z / 2), 1.0, 2.0);
    return stretch * std::sqrt(std::max<double>(whole * whole - poisson * poisson, 0));
  };
  // As for one sketch, rounding outwards covers an error that is a few collisions.
  return {std::max<double>(std::floor(count - margin(-1, count)) - 1, 0),
          std::ceil(count + margin(1, saturated_estimate)) + 1};
}

}  // namespace cardinality::detail
