#include <cstddef>
#include <cstdint>
#include <functional>
#include <new>
#include <span>
#include <stdexcept>
#include <tuple>
#include <vector>

#include <ranges>
#include "support/allocations.hpp"
#include "support/sketches.hpp"

namespace {

using cardinality::default_hasher;
using testing::pmr_allocator;

using metered_registers =
    cardinality::hyperloglog<default_hasher, cardinality::dense_storage<pmr_allocator>>;

using allocating_sketches = std::tuple<
    metered_registers,
    cardinality::hyperloglog_plus_plus<default_hasher, cardinality::dense_storage<pmr_allocator>>,
    cardinality::adaptive_counting<default_hasher, cardinality::atomic_storage<pmr_allocator>>,
    cardinality::sparse<cardinality::exaloglog<default_hasher, pmr_allocator>>,
    cardinality::kmv<default_hasher, pmr_allocator>>;

}  // namespace

TEST_CASE("adding, merging and estimating registers allocate nothing") {
  testing::metered_resource resource;
  metered_registers a{12, {}, &resource};
  const auto b = testing::filled(cardinality::hyperloglog{12}, 0, 1000);
  resource.allocations_left = 0;
  a.add_range(testing::random_words(50'000, 1));
  a.merge(b);
  a.clear();
  a.add("one");
  CHECK(a.count() == 1);
}

TEMPLATE_LIST_TEST_CASE("a sketch takes its memory from its own allocator", "",
                        allocating_sketches) {
  testing::metered_resource ours;
  testing::metered_resource theirs;
  const auto size = testing::test_size<TestType>();
  for (const std::uint64_t count : testing::telling_counts) {
    auto sketch = testing::filled(TestType(size, {}, &ours), 0, count);
    CHECK(sketch.memory_usage() == sizeof sketch + ours.bytes_in_use);
    sketch = testing::filled(TestType(size - 1, {}, &theirs), 0, 5000);
    CHECK(theirs.bytes_in_use == 0);
    CHECK(sketch.memory_usage() == sizeof sketch + ours.bytes_in_use);
  }
  CHECK(ours.bytes_in_use == 0);
}

TEMPLATE_LIST_TEST_CASE("copies, swaps and loads use the right allocator", "",
                        allocating_sketches) {
  testing::metered_resource ours;
  testing::metered_resource theirs;
  const auto size = testing::test_size<TestType>();
  auto sketch = testing::filled(TestType(size, {}, &ours), 0, 1);
  auto other = testing::filled(TestType(size, {}, &theirs), 0, 2);
  ours.allocations_left = theirs.allocations_left = 0;
  const auto copy = testing::filled(sketch, 0, 500);
  swap(sketch, other);
  CHECK(sketch.count() == 2);
  CHECK(other.count() == 1);

  ours.allocations_left = testing::metered_resource::unlimited;
  const auto bytes = serialize(copy);
  auto* const usual = std::pmr::set_default_resource(std::pmr::null_memory_resource());
  CHECK_NOTHROW(static_cast<void>(try_deserialize(bytes, other)));
  std::pmr::set_default_resource(usual);
  CHECK(other == copy);
}

TEMPLATE_LIST_TEST_CASE("a failed allocation changes nothing", "", allocating_sketches) {
  const auto size = testing::test_size<TestType>();
  const auto items = testing::random_words(3000, 1);
  const auto few = testing::filled(TestType(size), 70'000, 70'050);
  const auto many = testing::filled(TestType(size), 70'000, 75'000);
  const auto unlike = testing::filled(TestType(size - 1, default_hasher{5}), 0, 5000);
  const std::vector<std::function<void(TestType&)>> calls{
      [&](TestType& sketch) { sketch.add("new"); },
      [&](TestType& sketch) { sketch.add_range(items); },
      [&](TestType& sketch) { sketch.add_hashes(std::span(items).first(20)); },
      [&](TestType& sketch) { sketch.merge(few); },
      [&](TestType& sketch) { sketch.merge(many); },
      [&](TestType& sketch) { sketch = unlike; },
      [&](TestType& sketch) { sketch = TestType(unlike); }};

  int failures = 0;
  for (const std::uint64_t count : testing::telling_counts) {
    for (const auto& call : calls) {
      testing::metered_resource resource;
      auto sketch = testing::filled(TestType(size, {}, &resource), 0, count);
      const auto before = sketch;
      auto expected = sketch;
      call(expected);
      failures += testing::fail_each_allocation(
          resource.allocations_left, [&] { call(sketch); }, [&] { REQUIRE(sketch == before); });
      REQUIRE(sketch == expected);
    }
  }
  CHECK(failures > 0);
}

TEMPLATE_LIST_TEST_CASE("a range allocates only if the sketch grows", "", allocating_sketches) {
  const auto items = testing::random_words(1000, 1);
  testing::metered_resource resource;
  TestType sketch(testing::test_size<TestType>() + 4, {}, &resource);
  sketch.add_range(std::span(items).first(990));
  auto expected = sketch;
  for (const std::uint64_t item : items) expected.add(item);
  REQUIRE(expected.memory_usage() == sketch.memory_usage());

  resource.allocations_left = 0;
  for (int batch = 0; batch < 3; ++batch) {
    sketch.add_range(items);
    sketch.add_range(items | std::views::filter([](std::uint64_t) { return true; }));
  }
  CHECK(sketch == expected);
}

TEST_CASE("a range may bring more new hashes than are held back on the stack") {
  const auto items = testing::random_words(12'000, 1);
  for (const std::size_t fresh : {1023U, 1025U, 3000U, 7000U}) {
    testing::metered_resource resource;
    cardinality::kmv<default_hasher, pmr_allocator> sketch(100'000, {}, &resource);
    sketch.add_range(std::span(items).first(4100));
    const auto before = sketch;
    auto expected = sketch;
    for (const std::uint64_t item : std::span(items).first(4100 + fresh)) expected.add(item);
    testing::fail_each_allocation(
        resource.allocations_left, [&] { sketch.add_range(std::span(items).first(4100 + fresh)); },
        [&] { REQUIRE(sketch == before); });
    CHECK(sketch == expected);
  }
}

TEST_CASE("merging a few hashes into a full kmv allocates nothing") {
  testing::metered_resource resource;
  using sketch = cardinality::kmv<default_hasher, pmr_allocator>;
  auto full = testing::filled(sketch(4096, {}, &resource), 0, 5000);
  resource.allocations_left = 0;
  for (std::uint64_t item = 5000; item < 6000; item += 4) {
    full.merge(testing::filled(sketch(4096), item, item + 1));
    merge_serialized(full, serialize(testing::filled(sketch(4096), item + 1, item + 4)));
  }
  CHECK(full == testing::filled(sketch(4096), 0, 6000));
}

namespace {

template <class T>
struct small_allocator : std::pmr::polymorphic_allocator<T> {
  small_allocator() = default;
  template <class U>
  small_allocator(const small_allocator<U>& /*other*/) {}
  [[nodiscard]] static std::size_t max_size() { return 1024; }
};

}  // namespace

TEST_CASE("a sketch beyond its allocator's max_size is refused") {
  using sketch = cardinality::hyperloglog<default_hasher,
                                          cardinality::dense_storage<small_allocator<std::byte>>>;
  CHECK(sketch{10}.empty());
  CHECK_THROWS_AS(sketch{11}, std::length_error);
}
