#pragma once

// How another system unites sketches whose sizes may differ.

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/set_union.hpp>

namespace cardinality::detail {

/// Only sketches of different sizes need the copies that `set_union` makes.
template <estimator Sketch>
void unite_at_smaller_size(Sketch& all, const Sketch& next) {
  using cardinality::set_union;
  if (all.try_merge(next)) all = set_union(all, next);
}

/// Whether `one` is an empty sketch of another size than `other`, which is not empty.
template <estimator Sketch>
bool is_empty_and_unlike(const Sketch& one, const Sketch& other) {
  return one.precision() != other.precision() && one.empty() && !other.empty();
}

/// How a system unites sketches, plus any state that it keeps about those already united into
/// `all`. This default serves BigQuery, which takes the smaller size, and Redis and PostgreSQL,
/// which never change a size.
template <class Sketch>
struct union_rule {
  static void unite(Sketch& all, const Sketch& next, union_rule /*of_next*/) {
    unite_at_smaller_size(all, next);
  }
};

}  // namespace cardinality::detail
