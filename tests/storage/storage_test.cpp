#include <array>
#include <cstddef>
#include <cstring>
#include <new>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "support/allocations.hpp"
#include "support/sketches.hpp"

namespace {

using cardinality::default_hasher;
using testing::pmr_allocator;

template <class Storage>
using sketch_in = cardinality::hyperloglog<default_hasher, Storage>;

using allocating_sketches = std::tuple<
    sketch_in<cardinality::dense_storage<pmr_allocator>>,
    cardinality::hyperloglog_plus_plus<default_hasher, cardinality::dense_storage<pmr_allocator>>,
    cardinality::adaptive_counting<default_hasher, cardinality::atomic_storage<pmr_allocator>>,
    cardinality::kmv<default_hasher, pmr_allocator>>;

}  // namespace

TEMPLATE_TEST_CASE("every storage holds the same registers, at every precision", "",
                   cardinality::packed_storage<>, cardinality::atomic_storage<>,
                   cardinality::borrowed_storage) {
  for (int precision = 4; precision <= 18; ++precision) {
    CAPTURE(precision);
    const auto items = testing::random_words(std::size_t{4} << precision, 1);
    const auto half = std::span(items).first(items.size() / 2);
    cardinality::hyperloglog dense{precision};
    auto dense_half = dense;
    sketch_in<TestType> ours{precision};
    auto our_half = ours;
    dense.add_range(items);
    dense_half.add_range(half);
    ours.add_range(std::span(items).subspan(half.size()));
    our_half.add_range(half);
    REQUIRE((ours | our_half) == dense);
    REQUIRE((ours | dense_half) == dense);
    REQUIRE((dense_half | ours) == dense);
    REQUIRE(our_half.estimate() == dense_half.estimate());
  }
}

TEST_CASE("packed_storage takes three quarters of the memory") {
  const sketch_in<cardinality::packed_storage<>> packed{14};
  CHECK(packed.memory_usage() == sizeof packed + 12'288);
  STATIC_REQUIRE_FALSE(cardinality::byte_register_storage<cardinality::packed_storage<>>);
}

TEST_CASE("fixed_storage needs no heap, and fills in a constant expression") {
  using small = sketch_in<cardinality::fixed_storage<6>>;
  STATIC_REQUIRE(std::is_trivially_copyable_v<small>);
  static constexpr small compiled = [] {
    small sketch;
    for (int i = 0; i < 97; ++i) sketch.add(i);
    sketch.add_range(std::array{97, 98, 99});
    return sketch;
  }();
  STATIC_REQUIRE(compiled.precision() == 6);
  STATIC_REQUIRE(!compiled.empty());
  STATIC_REQUIRE(compiled.reduced(4) != compiled);
  CHECK(compiled == testing::filled(cardinality::hyperloglog{6}, 0, 100));
  CHECK(compiled.memory_usage() == sizeof compiled);
  CHECK_REFUSED(precision_out_of_range, "fixed_storage<6> has 64", small{7});

  using bitmap = cardinality::linear_counting<default_hasher, cardinality::fixed_storage<6>>;
  CHECK(testing::filled(bitmap(), 0, 99) ==
        testing::filled(cardinality::linear_counting{512}, 0, 99));
}

TEST_CASE("borrowed_storage works in the caller's bytes, and carries on from them") {
  using borrowing = sketch_in<cardinality::borrowed_storage>;
  std::vector<std::byte> memory(256);
  const auto expected = testing::filled(borrowing{8}, 0, 2000);
  testing::filled(borrowing{8, {}, memory}, 0, 1000);
  auto resumed = testing::filled(borrowing{8, {}, memory}, 1000, 2000);
  CHECK(resumed == expected);
  CHECK(resumed.memory_usage() == sizeof resumed);

  const auto more = testing::filled(resumed, 2000, 9000);
  CHECK(resumed == expected);
  resumed = resumed | more;
  CHECK(borrowing{8, {}, memory} == more);
  CHECK_REFUSED(precision_mismatch, "borrows 256", resumed = borrowing{9, default_hasher{1}});
  CHECK(resumed == more);

  CHECK_REFUSED(invalid_argument, "512 bytes but was lent 256", borrowing{9, {}, memory});
  memory[8] = std::byte{58};
  CHECK_REFUSED(corrupt_data, "register 8 holds 58", borrowing{8, {}, memory});
  using bitmap = cardinality::linear_counting<default_hasher, cardinality::borrowed_storage>;
  CHECK_REFUSED(corrupt_data, "beyond", bitmap{65, {}, memory});
}

TEST_CASE("a sketch that was moved from is empty, and says so if it is fed") {
  auto source = testing::filled(cardinality::hyperloglog{8}, 0, 100);
  auto target = std::move(source);
  // NOLINTBEGIN(bugprone-use-after-move)
  CHECK(source.estimate() == 0);
  CHECK((target | source) == target);
  CHECK_REFUSED(invalid_argument, "moved from", source.add(1));
  CHECK(source.try_merge(target) == cardinality::errc::invalid_argument);

  auto running = testing::filled(cardinality::martingale<cardinality::hyperloglog<>>{8}, 0, 9);
  const auto taken = std::move(running);
  CHECK(running.empty());
  CHECK(cardinality::deserialize<cardinality::any_estimator>(serialize(running)).empty());
  // NOLINTEND(bugprone-use-after-move)
}

TEST_CASE("adding, merging and estimating registers allocate nothing") {
  testing::metered_resource resource;
  sketch_in<cardinality::dense_storage<pmr_allocator>> a{12, {}, &resource};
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
  CHECK((sketch.count() == 2 && other.count() == 1));

  ours.allocations_left = testing::metered_resource::unlimited;
  const auto bytes = serialize(copy);
  auto* const usual = std::pmr::set_default_resource(std::pmr::null_memory_resource());
  CHECK_NOTHROW(static_cast<void>(try_deserialize(bytes, other)));
  std::pmr::set_default_resource(usual);
  CHECK(other == copy);
}

TEST_CASE("a fixed_storage may be larger than the stack") {
  const auto large =
      std::make_unique<cardinality::ultraloglog<default_hasher, cardinality::fixed_storage<24>>>();
  large->add(1);
  CHECK(!large->empty());
  large->clear();
  CHECK(large->empty());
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
      for (std::size_t allowed = 0;; ++allowed) {
        resource.allocations_left = allowed;
        try {
          call(sketch);
          break;
        } catch (const std::bad_alloc&) {
          ++failures;
          REQUIRE(sketch == before);
        }
      }
      REQUIRE(sketch == expected);
    }
  }
  CHECK(failures > 0);
}
