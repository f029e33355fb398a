#pragma once

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include <cardinality/io/serialize.hpp>

namespace fuzzing {

inline void expect(bool condition, const char* promise) {
  if (condition) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

/// Does to a loaded sketch what a user would, and checks that it stays sound.
template <class Sketch>
void exercise(Sketch sketch, cardinality::encoding how = cardinality::encoding::plain) {
  const auto check = [&] {
    const double estimate = sketch.estimate();
    const auto [lower, upper] = sketch.bounds();
    expect(std::isfinite(estimate) && estimate >= 0, "the estimate is a count");
    expect(lower <= estimate && estimate <= upper, "the bounds hold the estimate");
    const auto bytes = cardinality::serialize(sketch, how);
    expect(cardinality::deserialize<Sketch>(bytes, sketch.hash_function()) == sketch,
           "it round-trips");
  };
  check();
  const Sketch before = sketch;
  for (int item = 0; item < 40; ++item) sketch.add(item);
  if (!sketch.try_merge(before)) {
    const Sketch merged = sketch;
    cardinality::merge_serialized(sketch, cardinality::serialize(before));
    expect(sketch == merged, "merging again changes nothing");
  }
  check();
}

}  // namespace fuzzing
