// What the compact encoding allocates. It belongs to the program that counts the global heap.

#include <cstddef>
#include <memory_resource>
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

TEMPLATE_TEST_CASE(
    "a sketch with its own memory reads compact bytes without the heap", "",
    (cardinality::hyperloglog<cardinality::default_hasher, cardinality::fixed_storage<16>>),
    (cardinality::exaloglog<cardinality::default_hasher,
                            std::pmr::polymorphic_allocator<std::byte>>)) {
  for (const std::uint64_t count : {20'000U, 100'000U}) {
    const auto other = testing::filled(TestType{16}, 0, count);
    const auto bytes = serialize(other, cardinality::encoding::compact);
    TestType sketch{16};
    CHECK(testing::bytes_requested_by([&] { merge_serialized(sketch, bytes); }) == 0);
    CHECK(sketch == other);
  }
}

TEST_CASE("decoding takes no more memory than the registers") {
  cardinality::ultraloglog sketch{16};
  const auto bytes = serialize(testing::filled(sketch, 0, 30'000), cardinality::encoding::compact);
  CHECK(testing::bytes_requested_by([&] { merge_serialized(sketch, bytes); }) <= 65'536);
}

TEST_CASE("an any_estimator keeps its memory when it is assigned its like") {
  auto sketch = cardinality::make_estimator("hyperloglog");
  const auto other = testing::filled(sketch, 0, 100);
  CHECK(testing::bytes_requested_by([&] { sketch = other; }) == 0);
  CHECK(sketch == other);
}

TEST_CASE("a sparse sketch that meets small registers never builds its own large ones") {
  const auto sparse = testing::filled(cardinality::make_estimator("sparse_exaloglog", 24), 0, 5);
  const auto plain = testing::filled(cardinality::make_estimator("exaloglog", 4), 5, 9);
  auto united = sparse;
  CHECK(testing::bytes_requested_by([&] {
          unite_serialized(united, serialize(plain));
          CHECK(set_union(sparse, plain) == united);
        }) < 10'000);
}
