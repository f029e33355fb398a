#pragma once

// The types that an `any_estimator` may hold.

#include <array>
#include <cstddef>
#include <type_traits>

#include <cardinality/adaptors/detail/held_sketch.hpp>
#include <cardinality/adaptors/martingale.hpp>
#include <cardinality/estimators/adaptive_counting.hpp>
#include <cardinality/estimators/exaloglog.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/hyperloglog_plus_plus.hpp>
#include <cardinality/estimators/kmv.hpp>
#include <cardinality/estimators/linear_counting.hpp>
#include <cardinality/estimators/loglog.hpp>
#include <cardinality/estimators/sparse.hpp>
#include <cardinality/estimators/ultraloglog.hpp>

namespace cardinality::detail {

template <class... Sketches>
struct sketch_list {
  using held = held_sketch<Sketches...>;

  static constexpr std::array names{Sketches::name()...};

  template <class Sketch>
  static constexpr bool contains = one_of<Sketch, Sketches...>;

  template <class Other>
  static constexpr bool takes =
      contains<Other> || (directly_mergeable_into<Other, Sketches> || ...);

  /// Calls `visit(std::type_identity<Sketch>())` for each type, until a call returns true.
  template <class Visit>
  static bool any(Visit visit) {
    return (visit(std::type_identity<Sketches>()) || ...);
  }
};

/// Every estimator, with its default storage. The first is what a new `any_estimator` holds.
template <hasher Hasher>
using every_sketch =
    sketch_list<hyperloglog_plus_plus<Hasher>, hyperloglog<Hasher>, loglog<Hasher>,
                linear_counting<Hasher>, adaptive_counting<Hasher>, kmv<Hasher>,
                ultraloglog<Hasher>, exaloglog<Hasher>, martingale<hyperloglog<Hasher>>,
                martingale<ultraloglog<Hasher>>, martingale<exaloglog<Hasher>>,
                sparse<ultraloglog<Hasher>>, sparse<exaloglog<Hasher>>>;

}  // namespace cardinality::detail
