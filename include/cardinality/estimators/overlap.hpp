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

/// The share of the union that lies in both, from 0 to 1. Parts that are all 0 are taken for two
/// empty sets, which are equal and give 1.
[[nodiscard]] inline double jaccard(const overlap& parts) noexcept {
  const double either = parts.only_a + parts.only_b + parts.both;
  return either == 0 ? 1 : parts.both / either;
}

namespace detail {

template <class A, class B>
concept have_overlap = requires(const A& a, const B& b) { estimate_overlap(a, b); };

template <class Sketch>
concept has_bounds = requires(const Sketch& sketch) { sketch.bounds().upper; };

}  // namespace detail

/// The same for any two sketches that `estimate_overlap` takes. A sample that has kept no hash does
/// not prove its set empty, so where nothing shows an overlap, it gives 0.
template <class A, class B>
  requires detail::have_overlap<A, B>
[[nodiscard]] double jaccard(const A& a, const B& b) {
  const overlap parts = estimate_overlap(a, b);
  if constexpr (detail::has_bounds<A> && detail::has_bounds<B>) {
    if (parts.both == 0) return a.bounds().upper + b.bounds().upper == 0 ? 1 : 0;
  }
  return jaccard(parts);
}

}  // namespace cardinality
