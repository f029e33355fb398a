// What the compact encoding allocates. It belongs to the program that counts the global heap.

#include <cstddef>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "support/allocations.hpp"
#include "support/counted_heap.hpp"
#include "support/helpers.hpp"

TEST_CASE("compact bytes are written to a buffer without allocating") {
  std::vector<std::byte> buffer(100'000);
  for (const auto name : cardinality::estimator_names()) {
    for (const std::uint64_t count : {1000U, 30'000U}) {
      CAPTURE(name, count);
      const auto sketch = testing::filled(cardinality::make_estimator(name), 0, count);
      CHECK(testing::bytes_requested_by(
                [&] { serialize(sketch, buffer, cardinality::encoding::compact); }) == 0);
    }
  }
}

TEST_CASE("a merge decodes once, and needs the heap only beyond 16 KiB") {
  for (const int precision : {14, 15}) {
    cardinality::ultraloglog sketch{precision};
    const auto other = testing::filled(sketch, 0, 50'000);
    const auto bytes = serialize(other, cardinality::encoding::compact);
    const auto merge = [&] { merge_serialized(sketch, bytes); };
    const int failures = testing::fail_each_allocation(testing::heap().allocations_left, merge,
                                                       [&] { CHECK(sketch.empty()); });
    CHECK(failures == precision - 14);
    CHECK(sketch == other);
    CHECK(testing::bytes_requested_by(merge) == (precision == 14 ? 0 : sketch.register_count()));
  }
}
