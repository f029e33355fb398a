#pragma once

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/interface.hpp>

namespace cardinality {

/// The union of two sketches of any sizes, at the smaller size and with the type of `a`.
template <estimator A, detail::mergeable_into<A> B>
[[nodiscard]] A set_union(const A& a, const B& b) {
  if constexpr (requires { a.reduced(a.precision()); }) {
    if (b.precision() < a.precision()) return a.reduced(b.precision()) | b;
    if (a.precision() < b.precision()) return a | b.reduced(a.precision());
  }
  return a | b;
}

}  // namespace cardinality
