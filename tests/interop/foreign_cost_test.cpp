// What other systems' sketches allocate.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <cardinality/estimators/kmv_sets.hpp>
#include "interop/foreign_sketches.hpp"
#include "io/limits.hpp"
#include "support/allocations.hpp"
#include "support/counted_heap.hpp"

using testing::bytes_requested_by;

TEMPLATE_LIST_TEST_CASE("a range of known items allocates nothing", "", testing::foreign_sketches) {
  for (const std::size_t count : {5U, 100U, 1000U}) {
    const auto items = testing::random_words(count, 1);
    TestType sketch;
    sketch.add_range(items);
    CAPTURE(count);
    CHECK(bytes_requested_by([&] { sketch.add_range(items); }) == 0);
  }
}

TEMPLATE_LIST_TEST_CASE("running out of memory changes no foreign sketch", "",
                        testing::foreign_sketches) {
  std::vector<std::uint64_t> items(1500);
  std::iota(items.begin(), items.end(), 0);
  int failures = 0;
  for (const std::uint64_t count : {0U, 5U, 100U, 300U}) {
    for (const std::size_t more : {110U, 1500U}) {
      CAPTURE(count, more);
      const auto before = testing::filled(TestType(), 0, count);
      const auto other = testing::filled(TestType(), 0, more);
      auto ranged = before;
      auto merged = before;
      failures += testing::fail_each_allocation(
          testing::heap().allocations_left, [&] { ranged.add_range(std::span(items).first(more)); },
          [&] { REQUIRE(ranged == before); });
      failures += testing::fail_each_allocation(
          testing::heap().allocations_left, [&] { merged.merge(other); },
          [&] { REQUIRE(merged == before); });
      CHECK(ranged == testing::filled(before, 0, more));
      CHECK(merged == (before | other));
    }
  }
  CHECK(failures > 0);
}

TEST_CASE("a Redis sketch grows with its set") {
  using cardinality::redis::sketch;
  for (const std::uint64_t count : {1U, 12U, 13U, 100U, 1500U, 1650U, 5000U}) {
    CAPTURE(count);
    // A table of 4-byte entries is at least 3/8 full, and has 64 bytes or more.
    const std::uint64_t most =
        sizeof(sketch) + std::clamp<std::uint64_t>(11 * count, 64, sketch::register_count());
    const auto added = testing::filled(sketch(), 0, count);
    const auto merged = testing::filled(sketch(), 0, count / 2) | added;
    CHECK(added.memory_usage() <= most);
    CHECK(merged.memory_usage() <= most);
    CHECK(cardinality::deserialize<sketch>(serialize(added), cardinality::read_limit{most}) ==
          added);

    auto reused = added;
    reused.clear();
    CHECK(bytes_requested_by([&] { reused = testing::filled(std::move(reused), 0, count); }) == 0);
  }
}

TEST_CASE("merging one item into a full theta allocates nothing") {
  using cardinality::datasketches::theta;
  auto full = testing::filled(theta(12), 0, 5000);
  for (std::uint64_t item = 5000; item < 6000; ++item) {
    const auto one = testing::filled(theta(12), item, item + 1);
    REQUIRE(bytes_requested_by([&] { full.merge(one); }) == 0);
  }
  CHECK(full == testing::filled(theta(12), 0, 6000));
}

TEST_CASE("set operations with one item do not copy the larger sketch") {
  const auto check = [](const auto& empty) {
    const auto full = testing::filled(empty, 0, 5000);
    const auto one = testing::filled(empty, 7, 8);
    double sum = 0;
    CHECK(bytes_requested_by([&] {
            sum = jaccard(full, one) + set_intersection(full, one).estimate() +
                  set_difference(one, full).estimate();
          }) < 1000);
    CHECK(sum < 2);

    auto some = testing::filled(empty, 0, 1000);
    const auto same = some;
    CHECK(bytes_requested_by([&] { some.merge(same); }) == 0);
  };
  check(cardinality::datasketches::theta(12));
  check(cardinality::kmv{4096});
}

TEMPLATE_LIST_TEST_CASE("a read_limit holds for other systems' bytes", "",
                        testing::foreign_sketches) {
  for (const std::uint64_t count : {0U, 1U, 7U, 8U, 100U, 300U, 1000U, 20'000U}) {
    CAPTURE(count);
    testing::check_exact_limit(testing::filled(TestType(), 0, count));
  }
}

TEST_CASE("a few bytes of a large foreign sketch are refused before it is allocated") {
  // A PostgreSQL list of one of 2^17 registers.
  const auto bytes = testing::bytes_of({0x13, 0x91, 0x7f, 0, 0, 4});
  cardinality::postgresql::sketch sketch;
  std::error_code refusal;
  CHECK(bytes_requested_by([&] {
          refusal = try_deserialize(bytes, sketch, cardinality::read_limit{9999});
        }) < 1000);
  CHECK(refusal == cardinality::errc::limit_exceeded);
  CHECK(cardinality::deserialize<cardinality::postgresql::sketch>(bytes).count() == 1);
}

TEMPLATE_LIST_TEST_CASE("a long stream of something else is refused from its start", "",
                        testing::foreign_sketches) {
  std::istringstream stream(std::string(1 << 20, 'x'));
  TestType sketch;
  CHECK(try_deserialize(stream, sketch) == cardinality::errc::corrupt_data);
  CHECK(stream.good());
  CHECK(stream.tellg() <= 4096);
}

TEST_CASE("running out of memory leaves an empty BigQuery sketch its type") {
  namespace bq = cardinality::bigquery;
  const auto bytes = serialize(bq::sketch(bq::parameters{.type = bq::value_type::int64}));
  auto sketch = cardinality::deserialize<bq::sketch>(bytes);
  const std::vector items{1, 2, 3};
  CHECK(testing::fail_each_allocation(
            testing::heap().allocations_left, [&] { sketch.add_range(items); },
            [&] { REQUIRE(serialize(sketch) == bytes); }) == 1);
}
