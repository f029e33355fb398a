#pragma once

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include <cardinality/io/streams.hpp>

#include <cstddef>
#include <span>
#include "io/frames.hpp"

namespace fuzzing {

inline void expect(bool condition, const char* promise) {
  if (condition) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

/// Loads the bytes into an empty sketch, and returns whether that worked. A stream must agree.
template <class Sketch>
bool load_both_ways(std::span<const std::byte> bytes, Sketch& sketch,
                    cardinality::read_limit limit) {
  Sketch streamed = sketch;
  auto stream = testing::stream_of(bytes);
  const bool stream_refused =
      static_cast<bool>(cardinality::try_deserialize(stream, streamed, limit));
  if (cardinality::try_deserialize(bytes, sketch, limit)) {
    expect(sketch.empty(), "a refusal changes nothing");
    return false;
  }
  expect(sketch.memory_usage() <= limit.bytes(), "the limit holds");
  // A stream is also refused if its bytes alone are beyond the limit.
  expect(stream_refused ? bytes.size() > limit.bytes() : streamed == sketch, "a stream agrees");
  return true;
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
  // As hashes, since a BigQuery sketch takes only items of its own type.
  for (int item = 0; item < 40; ++item) sketch.add_hash(cardinality::default_hasher()(item));
  if (!sketch.try_merge(before)) {
    const Sketch merged = sketch;
    cardinality::merge_serialized(sketch, cardinality::serialize(before));
    expect(sketch == merged, "merging again changes nothing");
  }
  check();
}

}  // namespace fuzzing
