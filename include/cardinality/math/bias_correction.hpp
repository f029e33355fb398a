#pragma once

// The two corrections of the raw harmonic estimate that rest on fitted numbers.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include <cardinality/math/harmonic_mean.hpp>
#include <cardinality/math/linear_count.hpp>

namespace cardinality::detail {

/// LogLog-Beta's coefficients for one precision: of the zeros, then of the powers of ln(zeros + 1).
using beta_coefficients = std::array<double, 8>;

/// What each coefficient is multiplied by.
inline beta_coefficients beta_factors(double zeros) noexcept {
  beta_coefficients factors{zeros, std::log1p(zeros)};
  for (std::size_t i = 2; i < factors.size(); ++i) factors[i] = factors[i - 1] * factors[1];
  return factors;
}

inline double beta(const beta_coefficients& coefficients, double zeros) noexcept {
  const beta_coefficients factors = beta_factors(zeros);
  double sum = 0;
  for (std::size_t i = 0; i < factors.size(); ++i) sum += coefficients[i] * factors[i];
  return sum;
}

/// LogLog-Beta (Qin, Kim and Tung, 2016).
inline double beta_estimate(const harmonic_sums& sums,
                            const beta_coefficients& coefficients) noexcept {
  const double m = sums.registers;
  if (sums.zeros == m) return 0;
  return harmonic_alpha(m) * m * (m - sums.zeros) / (sums.total() + beta(coefficients, sums.zeros));
}

/// The mean raw estimate of m registers, over m, at 0, m/16, 2m/16 ... 5.5m items.
using bias_table = std::array<float, 89>;
inline constexpr double bias_table_step = 1.0 / 16;

/// The dense estimate of HyperLogLog++ (Heule, Nunkesser and Hall, 2013), with their thresholds.
inline double table_corrected_estimate(const harmonic_sums& sums, int precision,
                                       const bias_table& mean_raw) noexcept {
  constexpr std::array<double, 15> linear_up_to{
      10, 20, 40, 80, 220, 400, 900, 1800, 3100, 6500, 11500, 20000, 50000, 120000, 350000};
  const double m = sums.registers;
  if (sums.zeros > 0) {
    const double linear = linear_count(m, m - sums.zeros);
    if (linear <= linear_up_to[static_cast<std::size_t>(precision - 4)]) return linear;
  }
  const double raw = harmonic_raw_estimate(sums);
  if (raw > 5 * m) return raw;

  // The count whose mean raw estimate is this one, between the two entries around it.
  const auto above = static_cast<std::size_t>(
      std::upper_bound(mean_raw.begin() + 1, mean_raw.end() - 1, raw / m) - mean_raw.begin());
  const double low = mean_raw[above - 1];
  const double steps = static_cast<double>(above - 1) + (raw / m - low) / (mean_raw[above] - low);
  return steps * bias_table_step * m;
}

}  // namespace cardinality::detail
