#pragma once

// Estimates from the harmonic mean of 2^rank.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>

#include <cardinality/math/bounds.hpp>
#include <cardinality/simd/summary.hpp>

namespace cardinality::detail {

/// HyperLogLog's standard error, times the square root of the number of registers.
inline constexpr double harmonic_error = 1.04;

/// A `rank_summary` as real numbers.
struct harmonic_sums {
  harmonic_sums(rank_summary summary, std::size_t register_count, int top_rank) noexcept
      : registers(static_cast<double>(register_count)),
        zeros(static_cast<double>(summary.zeros)),
        saturated(static_cast<double>(summary.saturated)),
        top_weight(std::ldexp(1.0, -top_rank)) {
    summary.powers.add(-static_cast<std::int64_t>(summary.zeros), 0);
    summary.powers.add(-static_cast<std::int64_t>(summary.saturated), top_rank);
    interior = summary.powers.value();
  }

  /// The sum of 2^-rank over all registers.
  [[nodiscard]] double total() const noexcept { return zeros + interior + saturated * top_weight; }

  double registers;
  double zeros;
  double saturated;
  double top_weight;    ///< 2^-rank of a saturated register.
  double interior = 0;  ///< The sum of 2^-rank over the registers that are neither.
};

/// The factor that makes the harmonic mean of m registers unbiased, for m a power of two from 16.
inline double harmonic_alpha(double m) noexcept {
  if (m <= 16) return 0.67310202;
  if (m <= 32) return 0.69712263;
  if (m <= 64) return 0.70920845;
  if (m <= 128) return 0.71527119;
  return 1 / (2 * std::numbers::ln2 * (1 + (3 * std::numbers::ln2 - 1) / m));
}

/// The same as the paper rounds it, which other systems follow.
inline double published_alpha(double m) noexcept {
  return m > 64 ? 0.7213 / (1 + 1.079 / m) : std::round(harmonic_alpha(m) * 1000) / 1000;
}

/// Right for large counts only: it gives 0.7 m for an empty sketch. A 64-bit hash needs none of the
/// correction near 2^32 that the original paper has.
inline double harmonic_raw_estimate(const harmonic_sums& sums) noexcept {
  const double m = sums.registers;
  return m == 0 ? 0 : harmonic_alpha(m) * m * m / sums.total();
}

/// Ertl's sigma: stands in for the registers that are still zero, a fraction x < 1 of all.
inline double sigma(double x) noexcept {
  double sum = x;
  for (double weight = 1; x > 0x1p-100; weight *= 2) {
    x *= x;
    sum += x * weight;
  }
  return sum;
}

/// Ertl's tau: stands in for the saturated registers, a fraction 1 - x of all.
inline double tau(double x) noexcept {
  if (x == 0 || x == 1) return 0;
  double sum = 1 - x;
  double weight = 1;
  // Each term is about an eighth of the one before.
  for (int term = 0; term < 24; ++term) {
    x = std::sqrt(x);
    weight /= 2;
    sum -= (1 - x) * (1 - x) * weight;
  }
  return sum / 3;
}

/// Ertl's improved estimate (2017) as published, which runs high by about 1.08 / m.
inline double improved_limit_estimate(const harmonic_sums& sums) noexcept {
  const double m = sums.registers;
  if (sums.zeros == m) return 0;
  if (sums.saturated == m) return saturated_estimate;
  const double denominator = m * sigma(sums.zeros / m) + sums.interior +
                             2 * m * sums.top_weight * tau(1 - sums.saturated / m);
  return m * m / (2 * std::numbers::ln2 * denominator);
}

/// Ertl's improved estimate without that bias. It needs no table and no switch between ranges.
inline double improved_estimate(const harmonic_sums& sums) noexcept {
  const double limit = improved_limit_estimate(sums);
  if (limit == 0 || limit == saturated_estimate) return limit;
  return limit / (1 + (3 * std::numbers::ln2 - 1) / sums.registers);
}

}  // namespace cardinality::detail
