#pragma once

#include <cardinality/io/streams.hpp>

#include "io/frames.hpp"
#include "support/helpers.hpp"

namespace testing {

/// Checks that every way of reading takes the sketch at its own memory, and at no byte less.
template <class Sketch>
void check_exact_limit(const Sketch& original) {
  using namespace cardinality;
  for (const encoding how : {encoding::plain, encoding::compact}) {
    const auto bytes = serialize(original, how);
    const std::size_t memory = deserialize<Sketch>(bytes).memory_usage();
    const read_limit enough{memory};
    const read_limit too_little{memory - 1};
    CHECK(deserialize<Sketch>(bytes, enough) == original);
    auto stream = stream_of(bytes);
    CHECK(deserialize<Sketch>(stream, enough) == original);

    Sketch target = original;
    target.clear();
    stream = stream_of(bytes);
    CHECK(try_deserialize(stream, target, too_little) == errc::limit_exceeded);
    CHECK(try_deserialize(bytes, target, too_little) == errc::limit_exceeded);
    if (!target.name().starts_with("martingale")) {
      CHECK(try_merge_serialized(target, bytes, too_little) == errc::limit_exceeded);
      CHECK(target.empty());
      CHECK(!try_merge_serialized(target, bytes, enough));
    }
  }
}

}  // namespace testing
