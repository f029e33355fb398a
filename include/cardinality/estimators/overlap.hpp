#pragma once

#include <algorithm>
#include <cmath>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>

namespace cardinality {

/// How many distinct items lie in each part of two overlapping sets.
struct overlap {
  double only_a = 0;
  double only_b = 0;
  double both = 0;
};

/// A confidence interval for each part of an `overlap`, and for their sum.
struct overlap_intervals {
  interval only_a;
  interval only_b;
  interval both;
  interval either;
};

/// The parts of two sets, from their sizes `a` and `b` and the size `either` of their union. The
/// intersection is clamped so that no part is negative.
[[nodiscard]] inline overlap inclusion_exclusion(double a, double b, double either) noexcept {
  const double both = std::clamp(a + b - either, 0.0, std::min<double>(a, b));
  return {a - both, b - both, both};
}

/// The Jaccard index: the share of the union that lies in both, from 0 to 1. Parts that are all 0
/// mean two empty sets, which are equal and give 1.
[[nodiscard]] inline double jaccard(const overlap& parts) noexcept {
  const double either = parts.only_a + parts.only_b + parts.both;
  return either == 0 ? 1 : parts.both / either;
}

/// An interval that holds the Jaccard index, if each part is within its bounds.
[[nodiscard]] inline interval jaccard_bounds(const overlap_intervals& parts) noexcept {
  const auto most = [](interval part) { return std::min<double>(part.upper, saturated_estimate); };
  return {jaccard({most(parts.only_a), most(parts.only_b), parts.both.lower}),
          jaccard({parts.only_a.lower, parts.only_b.lower, most(parts.both)})};
}

/// The share of the first set that lies in the second, from 0 to 1. An empty set lies wholly in any
/// other, and gives 1.
[[nodiscard]] inline double containment(const overlap& parts) noexcept {
  return jaccard({parts.only_a, 0, parts.both});
}

/// An interval that holds the share of the first set that lies in the second, if each part is
/// within its bounds.
[[nodiscard]] inline interval containment_bounds(const overlap_intervals& parts) noexcept {
  return jaccard_bounds({parts.only_a, {}, parts.both, {}});
}

namespace detail {

template <class A, class B>
concept have_overlap = requires(const A& a, const B& b) { estimate_overlap(a, b); };

template <class Sketch>
concept has_bounds = requires(const Sketch& sketch) { sketch.bounds().upper; };

template <class A, class B>
concept have_overlap_bounds = requires(const A& a, const B& b) { overlap_bounds(a, b); };

/// True for the sketches that are samples of hashes, whose shares have bounds of their own.
template <class Sketch>
inline constexpr bool is_sample = false;

/// Adjusts `found` so that each interval contains its estimate, and is clamped to the size of the
/// sets that its part lies in.
CARDINALITY_DETAIL_NOINLINE inline overlap_intervals within(const overlap& parts,
                                                            const overlap_intervals& found,
                                                            double most_in_a,
                                                            double most_in_b) noexcept {
  const auto fitted = [](double part, interval range, double most) {
    return interval{range.lower > 0 ? std::min<double>(range.lower, part) : 0,
                    std::max<double>(part, std::min<double>(range.upper, most))};
  };
  return {fitted(parts.only_a, found.only_a, most_in_a),
          fitted(parts.only_b, found.only_b, most_in_b),
          fitted(parts.both, found.both, std::min<double>(most_in_a, most_in_b)),
          fitted(parts.only_a + parts.only_b + parts.both, found.either, found.either.upper)};
}

/// Does `within` with the upper bounds of two sketches. Those are taken at a tenth of the error
/// probability, so the clamping costs almost no coverage.
template <has_bounds A, has_bounds B>
overlap_intervals within_sets(const overlap& parts, const overlap_intervals& found, const A& a,
                              const B& b, double confidence) {
  const double surer = std::min<double>(1 - (1 - confidence) / 10, 1 - 0x1p-53);
  return within(parts, found, a.bounds(surer).upper, b.bounds(surer).upper);
}

struct bounded_count {
  double estimate;
  interval bounds;

  /// How far the estimate may be too high.
  [[nodiscard]] double excess() const noexcept { return estimate - bounds.lower; }

  /// How far the estimate may be too low.
  [[nodiscard]] double lack() const noexcept {
    return std::min<double>(bounds.upper, 2 * saturated_estimate) - estimate;
  }
};

/// Bounds on the parts, with the errors added in quadrature as if they were independent.
CARDINALITY_DETAIL_NOINLINE inline overlap_intervals bounds_of_differences(
    const bounded_count& a, const bounded_count& b, const bounded_count& either) noexcept {
  const auto sum = [](double x, double y, double z = 0) {
    return std::sqrt(x * x + y * y + z * z);
  };
  const auto around = [](double count, double excess, double lack) {
    return interval{std::round(count - excess), std::round(count + lack)};
  };
  const auto without = [&](const bounded_count& set) {
    return around(either.estimate - set.estimate, sum(either.excess(), set.lack()),
                  sum(either.lack(), set.excess()));
  };
  return {
      without(b), without(a),
      around(a.estimate + b.estimate - either.estimate, sum(a.excess(), b.excess(), either.lack()),
             sum(a.lack(), b.lack(), either.excess())),
      either.bounds};
}

}  // namespace detail

/// Bounds on the parts that `inclusion_exclusion` gives, from any two sketches and their union.
/// They are wider than need be, since the errors of the three partly cancel.
template <detail::has_bounds A, detail::has_bounds B, detail::has_bounds Either>
[[nodiscard]] overlap_intervals inclusion_exclusion_bounds(const A& a, const B& b,
                                                           const Either& either,
                                                           double confidence = 0.95) {
  const detail::bounded_count in_a{a.estimate(), a.bounds(confidence)};
  const detail::bounded_count in_b{b.estimate(), b.bounds(confidence)};
  const detail::bounded_count in_either{either.estimate(), either.bounds(confidence)};
  return detail::within_sets(inclusion_exclusion(in_a.estimate, in_b.estimate, in_either.estimate),
                             detail::bounds_of_differences(in_a, in_b, in_either), a, b,
                             confidence);
}

/// The Jaccard index of any two sketches that `estimate_overlap` takes. A sample that has kept no
/// hash does not prove its set empty, so where nothing shows an overlap, it gives 0.
template <class A, class B>
  requires detail::have_overlap<A, B>
[[nodiscard]] double jaccard(const A& a, const B& b) {
  const overlap parts = estimate_overlap(a, b);
  if constexpr (detail::has_bounds<A> && detail::has_bounds<B>) {
    if (parts.both == 0) return a.bounds().upper + b.bounds().upper == 0 ? 1 : 0;
  }
  return jaccard(parts);
}

/// An interval that holds the Jaccard index of `a` and `b`, with a probability of at least
/// `confidence`.
template <class A, class B>
  requires detail::have_overlap_bounds<A, B> && (!detail::is_sample<A>)
[[nodiscard]] interval jaccard_bounds(const A& a, const B& b, double confidence = 0.95) {
  return jaccard_bounds(overlap_bounds(a, b, confidence));
}

/// The share of `a` that lies in `b`, for any two sketches that `estimate_overlap` takes. Where
/// nothing shows an overlap it gives 0, unless `a` is sure to be empty. If `a` is far smaller than
/// `b`, the sketches may hold no evidence at all. Only `containment_bounds` reveals that.
template <class A, class B>
  requires detail::have_overlap<A, B>
[[nodiscard]] double containment(const A& a, const B& b) {
  const overlap parts = estimate_overlap(a, b);
  if constexpr (detail::has_bounds<A>) {
    if (parts.both == 0) return a.bounds().upper == 0 ? 1 : 0;
  }
  return containment(parts);
}

/// An interval that holds the share of `a` that lies in `b`, with a probability of at least
/// `confidence`.
template <class A, class B>
  requires detail::have_overlap_bounds<A, B> && (!detail::is_sample<A>)
[[nodiscard]] interval containment_bounds(const A& a, const B& b, double confidence = 0.95) {
  return containment_bounds(overlap_bounds(a, b, confidence));
}

}  // namespace cardinality
