#pragma once

// Estimates from the geometric mean of 2^rank (Durand and Flajolet, 2003).

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>

#include <cardinality/math/bounds.hpp>
#include <cardinality/simd/summary.hpp>

namespace cardinality::detail {

/// LogLog's standard error, times the square root of the number of registers.
inline constexpr double geometric_error = 1.30;

/// What the geometric-mean formulas need to know of the registers.
struct geometric_sums {
  geometric_sums(const rank_total& total, std::size_t register_count, int top_rank) noexcept
      : registers(static_cast<double>(register_count)),
        ranks(static_cast<double>(total.sum)),
        zeros(static_cast<double>(total.zeros)),
        saturated(static_cast<double>(total.saturated)),
        top(top_rank),
        gap_below_top(top_rank - total.highest_unsaturated) {}

  double registers;
  double ranks;
  double zeros;
  double saturated;
  double top;
  double gap_below_top;  ///< How far the highest register that is not saturated lies below.
};

/// The factor that makes the geometric mean of m registers unbiased.
inline double geometric_alpha(double m) noexcept {
  constexpr double ln2 = std::numbers::ln2;
  return std::pow(std::tgamma(1 - 1 / m) * m * std::expm1(ln2 / m) / ln2, -m);
}

/// Right for large counts only: it gives 0.4 m for an empty sketch.
inline double geometric_raw_estimate(const geometric_sums& sums) noexcept {
  const double m = sums.registers;
  return m == 0 ? 0 : geometric_alpha(m) * m * std::exp2(sums.ranks / m);
}

/// Right at every count. A register cannot go below 0 or above the top rank; this takes the
/// expected effect of that clipping out of the mean rank.
inline double unclipped_geometric_estimate(const geometric_sums& sums) noexcept {
  if (sums.zeros == sums.registers) return 0;
  if (sums.saturated == sums.registers) return saturated_estimate;
  double shift = 0;
  for (double below = sums.zeros / sums.registers; below > 0x1p-60;) {
    below *= below;
    shift -= below;
  }
  double above = 1 - sums.saturated / sums.registers;
  for (int term = 0; term < 56 && above < 1; ++term) {
    above = std::sqrt(above);
    shift += 1 - above;
  }
  return geometric_raw_estimate(sums) * std::exp2(shift);
}

/// The same, but robust against the hash 0, which MurmurHash3 gives to the empty text. That hash
/// saturates one register, and this outlier would skew a mean of few ranks.
inline double robust_geometric_estimate(geometric_sums sums) noexcept {
  const double usual = unclipped_geometric_estimate(sums);
  if (sums.saturated != 1 || sums.gap_below_top < 20) return usual;
  const double others = sums.registers - sums.zeros - 1;
  sums.ranks -= sums.top;
  sums.ranks += others > 0 ? sums.ranks / others : 2;  // A single item's rank is 2 on average.
  sums.saturated = 0;
  const double corrected = unclipped_geometric_estimate(sums);
  const double error = geometric_error / std::sqrt(sums.registers);
  return needs_correction(usual, corrected, error) ? corrected : usual;
}

}  // namespace cardinality::detail
