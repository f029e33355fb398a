#pragma once

// Set operations on two `any_estimator`s.

#include <array>
#include <optional>

#include <cardinality/adaptors/basic_any_estimator.hpp>
#include <cardinality/estimators/hyperloglog_overlap.hpp>
#include <cardinality/estimators/kmv_sets.hpp>
#include <cardinality/estimators/set_union.hpp>

namespace cardinality {

namespace detail {

/// Both as `hyperloglog`s, if one is that already and the other a `hyperloglog_plus_plus`.
template <hasher Hasher>
std::optional<std::array<hyperloglog<Hasher>, 2>> as_hyperloglogs(
    const basic_any_estimator<Hasher>& a, const basic_any_estimator<Hasher>& b) {
  using plain = hyperloglog<Hasher>;
  using plus_plus = hyperloglog_plus_plus<Hasher>;
  if (a.template get_if<plain>() && b.template get_if<plus_plus>()) {
    return {{*a.template get_if<plain>(), b.template get_if<plus_plus>()->to_hyperloglog()}};
  }
  if (a.template get_if<plus_plus>() && b.template get_if<plain>()) {
    return {{a.template get_if<plus_plus>()->to_hyperloglog(), *b.template get_if<plain>()}};
  }
  return std::nullopt;
}

}  // namespace detail

/// The union of two sketches of one kind and any sizes, at the smaller size. That of a
/// `hyperloglog` and a `hyperloglog_plus_plus` is a `hyperloglog`.
template <hasher Hasher>
[[nodiscard]] basic_any_estimator<Hasher> set_union(const basic_any_estimator<Hasher>& a,
                                                    const basic_any_estimator<Hasher>& b) {
  if (const auto pair = detail::as_hyperloglogs(a, b)) {
    return cardinality::set_union(pair->front(), pair->back());
  }
  return detail::access::read(a, [&]<class Sketch>(const Sketch& ours) {
    if constexpr (estimator<Sketch>) {
      if (const auto* const theirs = b.template get_if<Sketch>()) {
        return basic_any_estimator<Hasher>(cardinality::set_union(ours, *theirs));
      }
    }
    return a | b;
  });
}

/// The parts of two sets, from sketches that have a union: by that kind's own `estimate_overlap` if
/// it has one, and otherwise from the estimates of the two and of their union.
template <hasher Hasher>
[[nodiscard]] overlap estimate_overlap(const basic_any_estimator<Hasher>& a,
                                       const basic_any_estimator<Hasher>& b) {
  if (const auto pair = detail::as_hyperloglogs(a, b)) {
    return estimate_overlap(pair->front(), pair->back());
  }
  return detail::access::read(a, [&]<class Sketch>(const Sketch& ours) {
    if constexpr (detail::have_overlap<Sketch, Sketch>) {
      if (const auto* const theirs = b.template get_if<Sketch>())
        return estimate_overlap(ours, *theirs);
    }
    // At one size, so that the errors of the three estimates largely cancel.
    const auto either = cardinality::set_union(a, b);
    const auto estimate = [&either](const basic_any_estimator<Hasher>& sketch) {
      return sketch.size() == either.size() ? sketch.estimate()
                                            : sketch.reduced(either.size()).estimate();
    };
    return inclusion_exclusion(estimate(a), estimate(b), either.estimate());
  });
}

}  // namespace cardinality
