#pragma once

// Set operations on two `any_estimator`s.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include <cardinality/adaptors/basic_any_estimator.hpp>
#include <cardinality/estimators/hyperloglog_overlap.hpp>
#include <cardinality/estimators/kmv_sets.hpp>
#include <cardinality/estimators/set_union.hpp>

namespace cardinality {

namespace detail {

/// A dense copy of `sketch`, if it is of the sparse kind that turns into the kind `name`. The
/// copy's precision is at most `precision`, since registers at its own precision may be huge.
template <hasher Hasher>
std::optional<basic_any_estimator<Hasher>> turned_into(std::string_view name,
                                                       std::uint64_t precision,
                                                       const basic_any_estimator<Hasher>& sketch) {
  std::optional<basic_any_estimator<Hasher>> turned;
  if (sketch.name() == name || dense_name(sketch.name()) != name) return turned;
  const auto lower = static_cast<int>(std::min<std::uint64_t>(sketch.size(), precision));
  access::read(sketch, [&]<class Held>(const Held& held) {
    if constexpr (table_state<state_of<Held>>) turned = plain_copy(held, lower);
  });
  return turned;
}

/// Returns `call(a, b)`, with the two as sketches of one kind if they can be.
template <hasher Hasher, class Call>
auto as_one_kind(const basic_any_estimator<Hasher>& a, const basic_any_estimator<Hasher>& b,
                 Call call) {
  const auto like_b = turned_into(b.name(), b.size(), a);
  const auto like_a = turned_into(a.name(), a.size(), b);
  return call(like_b ? *like_b : a, like_a ? *like_a : b);
}

}  // namespace detail

/// The union of two sketches of one kind and any sizes, at the smaller size. A sparse kind also
/// unites with its dense kind, and the result is dense.
template <hasher Hasher>
[[nodiscard]] basic_any_estimator<Hasher> set_union(const basic_any_estimator<Hasher>& a,
                                                    const basic_any_estimator<Hasher>& b) {
  using any = basic_any_estimator<Hasher>;
  return detail::as_one_kind(a, b, [](const any& first, const any& second) {
    return detail::access::read(first, [&]<class Sketch>(const Sketch& ours) {
      if constexpr (estimator<Sketch>) {
        if (const auto* const theirs = second.template get_if<Sketch>()) {
          return any(cardinality::set_union(ours, *theirs));
        }
      }
      return first | second;
    });
  });
}

namespace detail {

/// Returns `by_kind(a, b)` on the held sketches if their kind has its own `estimate_overlap`.
/// Otherwise it returns `by_union(a, b, union)`, with all three at one size so that their errors
/// largely cancel.
template <hasher Hasher, class ByKind, class ByUnion>
auto compare_sets(const basic_any_estimator<Hasher>& a, const basic_any_estimator<Hasher>& b,
                  ByKind by_kind, ByUnion by_union) {
  using any = basic_any_estimator<Hasher>;
  return as_one_kind(a, b, [&](const any& first, const any& second) {
    std::optional<decltype(by_union(a, a, a))> found;
    access::read(first, [&]<class Sketch>(const Sketch& ours) {
      if constexpr (have_overlap<Sketch, Sketch>) {
        if (const auto* const theirs = second.template get_if<Sketch>())
          found = by_kind(ours, *theirs);
      }
    });
    if (found) return *found;
    const any either = cardinality::set_union(first, second);
    const auto fitted = [size = either.size()](const any& sketch) {
      return sketch.size() == size ? sketch : sketch.reduced(size);
    };
    return by_union(fitted(first), fitted(second), either);
  });
}

}  // namespace detail

/// The estimated number of items in each part of two sets, from any sketches that `set_union`
/// takes. It uses the kind's own `estimate_overlap` if there is one, and otherwise
/// `inclusion_exclusion`.
template <hasher Hasher>
[[nodiscard]] overlap estimate_overlap(const basic_any_estimator<Hasher>& a,
                                       const basic_any_estimator<Hasher>& b) {
  return detail::compare_sets(
      a, b, [](const auto& first, const auto& second) { return estimate_overlap(first, second); },
      [](const auto& first, const auto& second, const auto& either) {
        return inclusion_exclusion(first.estimate(), second.estimate(), either.estimate());
      });
}

/// An interval for each part of the two sets, which holds its true count with probability
/// `confidence`.
template <hasher Hasher>
[[nodiscard]] overlap_intervals overlap_bounds(const basic_any_estimator<Hasher>& a,
                                               const basic_any_estimator<Hasher>& b,
                                               double confidence = 0.95) {
  return detail::compare_sets(
      a, b,
      [=](const auto& first, const auto& second) {
        return overlap_bounds(first, second, confidence);
      },
      [=](const auto& first, const auto& second, const auto& either) {
        return inclusion_exclusion_bounds(first, second, either, confidence);
      });
}

/// An interval that holds the share of `a` that lies in `b`, with a probability of at least
/// `confidence`.
template <hasher Hasher>
[[nodiscard]] interval containment_bounds(const basic_any_estimator<Hasher>& a,
                                          const basic_any_estimator<Hasher>& b,
                                          double confidence = 0.95) {
  const auto* const first = a.template get_if<kmv<Hasher>>();
  const auto* const second = b.template get_if<kmv<Hasher>>();
  if (first != nullptr && second != nullptr) return containment_bounds(*first, *second, confidence);
  return containment_bounds(overlap_bounds(a, b, confidence));
}

}  // namespace cardinality
