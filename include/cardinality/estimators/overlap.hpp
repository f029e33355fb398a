#pragma once

#include <algorithm>

namespace cardinality {

/// How many distinct items lie in each part of two overlapping sets.
struct overlap {
  double only_a = 0;
  double only_b = 0;
  double both = 0;
};

/// The parts that follow from the sizes of two sets and of their union, made consistent.
[[nodiscard]] inline overlap inclusion_exclusion(double a, double b, double either) noexcept {
  const double both = std::clamp(a + b - either, 0.0, std::min<double>(a, b));
  return {a - both, b - both, both};
}

/// The share of the union that lies in both, from 0 to 1. Two empty sets are equal, so they give 1.
[[nodiscard]] inline double jaccard(const overlap& parts) noexcept {
  const double either = parts.only_a + parts.only_b + parts.both;
  return either == 0 ? 1 : parts.both / either;
}

/// The same for any two sketches that `estimate_overlap` takes.
template <class A, class B>
  requires requires(const A& a, const B& b) { estimate_overlap(a, b); }
[[nodiscard]] double jaccard(const A& a, const B& b) {
  return jaccard(estimate_overlap(a, b));
}
}  // namespace cardinality
