#pragma once

// The maximum-likelihood estimate of any sketch whose registers prove some values seen and others
// unseen (Ertl, 2017 and 2024).

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include <cardinality/math/bounds.hpp>

namespace cardinality::detail {

/// What the registers prove, summed over all of them.
struct evidence {
  /// The total probability of the values that are known to be unseen.
  double unseen = 0;

  /// Element e counts the values known to be seen whose probability is 2^-e.
  std::array<std::uint64_t, 64> seen{};

  [[nodiscard]] double seen_count() const noexcept {
    std::uint64_t count = 0;
    for (const std::uint64_t each : seen) count += each;
    return static_cast<double>(count);
  }
};

/// The most likely number of items, divided by 1 + bias / registers to remove its first-order bias.
///
/// At a load of x items for each register, a value of probability p stays unseen with the
/// probability exp(-x p). So the log-likelihood is -x * unseen + sum(ln(1 - exp(-x p))), over the
/// seen values. Its slope is zero where sum(r / (exp(r) - 1)) = x * unseen, with the rate r = x p.
/// The left side falls and is convex, so Newton's method cannot overshoot from below.
inline double likelihood_estimate(const evidence& found, double registers, double bias) noexcept {
  std::size_t rarest = found.seen.size() - 1;
  while (rarest > 0 && found.seen[rarest] == 0) --rarest;
  if (rarest == 0) return 0;
  if (found.unseen == 0) return saturated_estimate;

  double seen_probability = 0;
  double rarest_probability = 1;
  for (std::size_t exponent = 1; exponent <= rarest; ++exponent) {
    rarest_probability /= 2;
    seen_probability += static_cast<double>(found.seen[exponent]) * rarest_probability;
  }

  // Start at the root that would hold if all seen values had their mean probability. It is no
  // higher than the true root.
  double load = found.seen_count() / seen_probability * std::log1p(seen_probability / found.unseen);
  for (int round = 0; round < 100; ++round) {
    double value = 0;  // The left side.
    double slope = 0;  // How fast it falls, times the load.
    // The rate doubles from one exponent to the next lower, so one exponential serves them all.
    double rate = load * rarest_probability;
    double growth = std::expm1(rate);
    for (std::size_t exponent = rarest; exponent > 0 && rate < 300; --exponent) {
      const double share = rate / growth;
      value += static_cast<double>(found.seen[exponent]) * share;
      slope += static_cast<double>(found.seen[exponent]) * share * (share + rate - 1);
      growth *= growth + 2;  // exp(2 r) - 1, from exp(r) - 1.
      rate *= 2;
    }
    // Newton's step, as a fraction of the load.
    const double step = (value - found.unseen * load) / (slope + found.unseen * load);
    load *= 1 + step;
    // Convergence is quadratic, so what is left after this step is below rounding.
    if (step < 1e-8) break;
  }
  return registers * load / (1 + bias / registers);
}

}  // namespace cardinality::detail
