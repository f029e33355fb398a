#pragma once

namespace cardinality {

/// How many distinct items lie in each part of two overlapping sets.
struct overlap {
  double only_a = 0;
  double only_b = 0;
  double both = 0;
};

namespace detail {

/// The intersection over the union. Two empty sets are equal, so they give 1.
inline double jaccard_of(const overlap& parts) noexcept {
  const double either = parts.only_a + parts.only_b + parts.both;
  return either == 0 ? 1 : parts.both / either;
}

}  // namespace detail
}  // namespace cardinality
