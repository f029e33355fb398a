#pragma once

// Estimates from a sample that holds each item with the probability theta.

#include <algorithm>
#include <cmath>
#include <cstdint>

#include <cardinality/concepts.hpp>
#include <cardinality/math/bounds.hpp>

namespace cardinality::detail {

/// The fraction of all hashes that are no larger than this one.
inline double fraction_up_to(std::uint64_t hash) noexcept {
  return std::min<double>((static_cast<double>(hash) + 1) * 0x1p-64, 1);
}

/// Bounds on the number of items, given that `sampled` of them are in the sample.
inline interval sample_bounds(double sampled, double theta, double confidence) {
  const double w = z_score(confidence) * std::sqrt(1 - theta) / 2;
  if (theta == 1) return {sampled, sampled};
  const double low = std::sqrt(std::max<double>(sampled - 1, 0) + w * w) - w;
  const double high = std::sqrt(sampled + 1 + w * w) + w;
  return {std::max<double>(sampled, std::floor(low * low / theta)), std::ceil(high * high / theta)};
}

/// The number of items expected to give `hashes` distinct hashes. Collisions matter only from about
/// 10^17 items on.
inline double items_behind(double hashes) noexcept {
  if (hashes < 0x1p32) return hashes;
  return hashes < 0x1p64 ? -0x1p64 * std::log1p(-hashes * 0x1p-64) : saturated_estimate;
}

inline interval items_behind(interval hashes) noexcept {
  return {items_behind(hashes.lower),
          hashes.upper < 0x1p64 ? items_behind(hashes.upper) : unbounded};
}

/// The Wilson score interval for a proportion, given `hits` among `sampled` items.
inline interval share_bounds(double hits, double sampled, double theta, double confidence) {
  const double z = z_score(confidence);
  if (sampled == 0) return {theta == 1 ? 1.0 : 0.0, 1};
  const double share = hits / sampled;
  if (theta == 1) return {share, share};
  const double slack = z * z / sampled;
  const double centre = (share + slack / 2) / (1 + slack);
  const double radius = std::sqrt(slack * (share * (1 - share) + slack / 4)) / (1 + slack);
  return {std::clamp(centre - radius, 0.0, share), std::clamp(centre + radius, share, 1.0)};
}

/// The same with a continuity correction of half a hit, so that it holds for a tiny sample too.
inline interval safe_share_bounds(double hits, double sampled, double theta, double confidence) {
  if (theta == 1) return share_bounds(hits, sampled, theta, confidence);
  return {share_bounds(std::max<double>(hits - 0.5, 0), sampled, theta, confidence).lower,
          share_bounds(std::min<double>(hits + 0.5, sampled), sampled, theta, confidence).upper};
}

}  // namespace cardinality::detail
