// The short cuts of an insert leave no trace.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory_resource>
#include <ranges>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "support/sketches.hpp"

namespace {

using filtering_estimators =
    std::tuple<cardinality::hyperloglog<>,
               cardinality::hyperloglog<cardinality::xxh3_hasher, cardinality::packed_storage<>>,
               cardinality::hyperloglog_plus_plus<>, cardinality::ultraloglog<>,
               cardinality::exaloglog<>, cardinality::sparse<cardinality::exaloglog<>>>;

using growing_estimators = std::tuple<cardinality::hyperloglog_plus_plus<>,
                                      cardinality::sparse<cardinality::ultraloglog<>>,
                                      cardinality::sparse<cardinality::exaloglog<>>>;

/// A sketch of so many items that it drops most further ones.
template <class Sketch>
Sketch mature_sketch() {
  Sketch sketch{4};
  cardinality::detail::access::state(sketch).insert_all(testing::random_words(50'000, 1));
  REQUIRE(cardinality::detail::access::state(sketch).known_idle_bits() != 0);
  return sketch;
}

}  // namespace

TEMPLATE_TEST_CASE("a rule raises a register as it would combine it", "",
                   cardinality::detail::rank_rule, cardinality::detail::ultra_rule,
                   cardinality::detail::exa_rule) {
  const auto flags = testing::random_words(4096, 1);
  std::size_t wrong = 0;
  std::size_t next = 0;
  for (const int precision : {TestType::min_precision, TestType::max_precision}) {
    const TestType rule{precision};
    for (int highest = 0; highest <= rule.top_rank(); ++highest) {
      for (int rank = 1; rank <= rule.top_rank(); ++rank) {
        const std::uint64_t hash = rule.witness(3, rank);
        const auto some = static_cast<std::uint32_t>(flags[next++ % flags.size()]);
        for (const std::uint32_t bits : {0U, 1U, 2U, ~0U, some}) {
          const auto held = rule.compose(highest, bits % (1U << TestType::flag_bits));
          const auto expected = typename TestType::combine()(held, rule.value(hash));
          wrong += rule.raised(held, hash) == expected ? 0U : 1U;
        }
      }
    }
  }
  CHECK(wrong == 0);
}

TEMPLATE_LIST_TEST_CASE("a sketch drops only hashes that cannot matter", "", filtering_estimators) {
  const auto hashes = testing::random_words(100'000, 2);
  TestType singly{5};
  TestType mixed{5};
  const auto rule = cardinality::detail::access::state(singly).rule();
  std::vector<decltype(rule.value(0))> expected(32);
  std::size_t length = 0;
  for (std::span rest(hashes); !rest.empty(); rest = rest.subspan(length)) {
    length = std::min(rest.size(), 1 + static_cast<std::size_t>(rest[0] % 700));
    const bool as_range = length % 2 == 0;
    if (as_range) mixed.add_hashes(rest.first(length));
    // A block that was not filtered, as from a merge, makes it renew the bits that it remembers.
    if (length % 4 == 0) cardinality::detail::access::state(mixed).insert_all(rest.first(length));
    for (const std::uint64_t hash : rest.first(length)) {
      singly.add_hash(hash);
      if (!as_range) mixed.add_hash(hash);
      auto& held = expected[rule.index_of(hash)];
      held = typename decltype(rule)::combine()(held, rule.value(hash));
    }
    REQUIRE(mixed == singly);
    for (std::size_t index = 0; index < 32; ++index)
      REQUIRE(singly.register_at(index) == expected[index]);
  }
  // Only an ExaLogLog filters single hashes.
  CHECK((cardinality::detail::access::state(singly).known_idle_bits() != 0) ==
        (rule.register_bits == 28));
  CHECK(cardinality::detail::access::state(mixed).known_idle_bits() != 0);
}

TEMPLATE_LIST_TEST_CASE("a sketch that starts again drops nothing", "", filtering_estimators) {
  const auto young = testing::filled(TestType{4}, 0, 30);
  const auto expected = testing::filled(young, 30, 100);
  const auto with_range = [](TestType sketch, std::uint64_t first) {
    sketch.add_range(std::views::iota(first, std::uint64_t{100}));
    return sketch;
  };

  auto sketch = mature_sketch<TestType>();
  sketch.clear();
  CHECK(with_range(sketch, 0) == expected);

  sketch = mature_sketch<TestType>();
  sketch = young;
  CHECK(with_range(sketch, 30) == expected);

  sketch = mature_sketch<TestType>();
  sketch = TestType(young);
  CHECK(with_range(sketch, 30) == expected);

  sketch = mature_sketch<TestType>();
  auto other = young;
  swap(sketch, other);
  CHECK(with_range(sketch, 30) == expected);
}

TEST_CASE("a sketch that was moved from refuses even a hash that it would have dropped") {
  auto sketch = mature_sketch<cardinality::exaloglog<>>();
  auto taker = std::move(sketch);
  // NOLINTBEGIN(bugprone-use-after-move,clang-analyzer-cplusplus.Move): that is what is tested.
  CHECK_REFUSED(invalid_argument, "moved from", sketch.add_hash(~std::uint64_t{0}));
  sketch = std::move(taker);
  CHECK_REFUSED(invalid_argument, "moved from", taker.add_hash(~std::uint64_t{0}));
  CHECK_REFUSED(invalid_argument, "moved from", taker.add_range(std::vector<int>(100)));
  // NOLINTEND(bugprone-use-after-move,clang-analyzer-cplusplus.Move)
}

TEMPLATE_LIST_TEST_CASE("a range with repeats takes the memory that a loop would", "",
                        growing_estimators) {
  for (const std::uint64_t before : {0U, 5U, 40U}) {
    for (const std::uint64_t distinct : {3U, 11U, 60U, 128U, 129U, 448U, 449U}) {
      for (const std::uint64_t rows : {20U, 500U, 1500U}) {
        CAPTURE(before, distinct, rows);
        auto looped = testing::filled(TestType{10}, 0, before);
        auto ranged = looped;
        std::vector<std::uint64_t> items(static_cast<std::size_t>(rows));
        for (std::size_t row = 0; row < items.size(); ++row) items[row] = row % distinct;
        for (const std::uint64_t item : items) looped.add(item);
        ranged.add_range(items);
        REQUIRE(ranged == looped);
        REQUIRE(ranged.memory_usage() == looped.memory_usage());
      }
    }
  }
}

TEST_CASE("a range with repeats takes no more of an arena than a loop would") {
  std::array<std::byte, 256> memory{};
  std::pmr::monotonic_buffer_resource arena(memory.data(), memory.size(),
                                            std::pmr::null_memory_resource());
  cardinality::sparse<cardinality::exaloglog<cardinality::default_hasher, testing::pmr_allocator>>
      sketch{11, {}, &arena};
  std::vector<std::size_t> items(512);
  for (std::size_t row = 0; row < items.size(); ++row) items[row] = row % 11;
  sketch.add_range(items);
  CHECK(sketch.count() == 11);
}

TEST_CASE("a short range whose hashing throws changes nothing") {
  cardinality::hyperloglog sketch{8};
  CHECK_REFUSED(invalid_argument, "null",
                sketch.add_range(std::array<const char*, 2>{"ann", nullptr}));
  CHECK(sketch.empty());
}
