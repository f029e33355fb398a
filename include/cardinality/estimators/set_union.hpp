#pragma once

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/estimators/detail/sketch_traits.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality {
namespace detail {

template <reducible A, class B>
A union_with_smaller(const A& a, const B& b) {
  A united = a.reduced(size_of(b));
  united.merge(b);
  return united;
}

template <class A, reducible B>
A union_with_larger(const A& a, const B& b) {
  A united(a);
  with_temporary([&] { return b.reduced(size_of(a)); }, [&](const B& part) { united.merge(part); });
  return united;
}

}  // namespace detail

/// The union of two sketches of any sizes, at the smaller size and with the type of `a`. Sketches
/// that hold a bitmap cannot be reduced, and so must be of one size.
template <estimator A, detail::mergeable_into<A> B>
[[nodiscard]] A set_union(const A& a, const B& b) {
  if constexpr (detail::reducible<A>) {
    if (detail::size_of(b) < detail::size_of(a)) return detail::union_with_smaller(a, b);
    if (detail::size_of(a) < detail::size_of(b)) return detail::union_with_larger(a, b);
  }
  return a | b;
}

}  // namespace cardinality
