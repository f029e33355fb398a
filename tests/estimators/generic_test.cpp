// What every estimator promises, whatever its policies.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <forward_list>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "support/sketches.hpp"

using testing::sketch_of;
using testing::telling_counts;

TEMPLATE_LIST_TEST_CASE("the first items are counted all but exactly", "", testing::estimators) {
  STATIC_REQUIRE(cardinality::estimator<TestType>);
  TestType sketch;
  CHECK(sketch.empty());
  CHECK(sketch.estimate() == 0);
  CHECK(sketch.bounds() == cardinality::interval{0, 0});
  for (int count = 1; count <= 12; ++count) {
    sketch.add(count);
    sketch.add(count);
    const auto [lower, upper] = sketch.bounds();
    CHECK(!sketch.empty());
    CHECK(std::abs(sketch.estimate() - count) < 1);
    CHECK(lower <= count);
    CHECK(count <= upper);
    CHECK(upper - lower < 1);
    const double estimate =
        sketch.estimate();  // Stored, so that x87 rounds it as it did the bounds.
    CHECK(lower <= estimate);
    CHECK(estimate <= upper);
  }
  CHECK_REFUSED(invalid_argument, "confidence 95", sketch.bounds(95));
}

TEMPLATE_LIST_TEST_CASE("merging is a union", "", testing::estimators) {
  for (const std::uint64_t left : telling_counts) {
    const auto a = sketch_of<TestType>(0, left);
    for (const std::uint64_t right : telling_counts) {
      CAPTURE(left, right);
      const auto b = sketch_of<TestType>(left / 2, left / 2 + right);
      const auto c = sketch_of<TestType>(50'000, 50'007);
      const auto both = sketch_of<TestType>(0, std::max(left, left / 2 + right));
      REQUIRE((a | b) == both);
      REQUIRE((b | a) == both);
      REQUIRE(((a | b) | c) == (a | (b | c)));
      REQUIRE((b | a).estimate() == both.estimate());
    }
    auto same = a;
    same.merge(a);
    same.merge(same);
    REQUIRE(same == a);
  }
}

TEMPLATE_LIST_TEST_CASE("the order of items and estimates leaves no trace", "",
                        testing::estimators) {
  std::mt19937_64 random(1);
  for (const std::uint64_t count : telling_counts) {
    auto items = testing::random_words(static_cast<std::size_t>(count), count);
    auto first = sketch_of<TestType>(0, 0);
    auto second = first;
    for (const auto item : items) first.add(item);
    std::ranges::shuffle(items, random);
    for (const auto item : items) {
      second.add(item);
      if (item % 64 == 0) REQUIRE(second.estimate() > 0);
    }
    REQUIRE(first == second);
    REQUIRE(first.estimate() == second.estimate());
  }
}

TEMPLATE_LIST_TEST_CASE("a range equals a loop", "", testing::estimators) {
  const auto check = [](const auto& items) {
    auto looped = sketch_of<TestType>(0, 5);
    auto ranged = looped;
    auto hashed = looped;
    std::vector<std::uint64_t> hashes;
    for (const auto& item : items) {
      looped.add(item);
      hashes.push_back(cardinality::hash_item(looped.hash_function(), item));
    }
    ranged.add_range(items);
    hashed.add_hashes(hashes);
    REQUIRE(ranged == looped);
    REQUIRE(hashed == looped);
  };
  for (const std::size_t count : {0U, 1U, 7U, 255U, 256U, 257U, 150'001U}) {
    CAPTURE(count);
    const auto words = testing::random_words(count, 2);
    check(words);
    std::vector<std::int32_t> narrow;
    std::forward_list<std::string> texts;
    for (const auto word : std::span(words).first(std::min<std::size_t>(count, 30'000))) {
      narrow.push_back(static_cast<std::int32_t>(word));
      texts.push_front(std::to_string(word % 100'000));
    }
    check(narrow);
    check(texts);
  }
}

TEMPLATE_LIST_TEST_CASE("reducing equals building small", "", testing::estimators) {
  if constexpr (cardinality::detail::reducible<TestType>) {
    for (const std::uint64_t count : telling_counts) {
      const auto large = sketch_of<TestType>(0, count);
      for (const unsigned halvings : {0U, 1U, 6U}) {
        CAPTURE(count, halvings);
        const auto small = sketch_of<TestType>(0, count, halvings);
        const auto empty = sketch_of<TestType>(0, 0, halvings);
        REQUIRE(large.reduced(testing::test_size<TestType>(halvings)) == small);
        REQUIRE(cardinality::set_union(large, empty) == small);
        REQUIRE(cardinality::set_union(empty, large) == small);
      }
      CHECK_REFUSED(precision_out_of_range, "is not between",
                    large.reduced(testing::test_size<TestType>() + 1));
    }
  } else {
    CHECK_REFUSED(precision_mismatch, "cannot combine",
                  cardinality::set_union(sketch_of<TestType>(0, 9), sketch_of<TestType>(0, 9, 1)));
  }
}

TEMPLATE_LIST_TEST_CASE("a refused call changes nothing", "", testing::estimators) {
  auto sketch = sketch_of<TestType>(0, 500);
  const auto before = sketch;
  const auto smaller = sketch_of<TestType>(500, 900, 1);
  const auto reseeded = testing::filled(
      TestType(testing::test_size<TestType>(), typename TestType::hasher_type{7}), 0, 500);
  CHECK_REFUSED(precision_mismatch, std::to_string(testing::test_size<TestType>(1)),
                sketch.merge(smaller));
  CHECK_REFUSED(hasher_mismatch, "seed 7", sketch |= reseeded);
  CHECK_REFUSED(precision_out_of_range, "-1 is not between", TestType(-1));
  CHECK(sketch.try_merge(smaller) == cardinality::errc::precision_mismatch);
  CHECK(sketch.try_merge(reseeded) == cardinality::errc::hasher_mismatch);
  CHECK(!sketch.try_merge(before));
  CHECK(sketch == before);
  CHECK(sketch != smaller);
  CHECK(sketch != reseeded);
}

TEMPLATE_LIST_TEST_CASE("sketches are values", "", testing::estimators) {
  for (const std::uint64_t count : telling_counts) {
    CAPTURE(count);
    const auto original = sketch_of<TestType>(0, count);
    auto copy = original;
    copy.add("one more");
    copy.add_range(testing::random_words(100, 3));
    REQUIRE(copy != original);
    REQUIRE(original == sketch_of<TestType>(0, count));

    auto other = sketch_of<TestType>(0, 3, 2);
    other = original;
    other.swap(copy);
    REQUIRE(copy == original);

    const auto moved = std::move(copy);
    REQUIRE(moved == original);
    copy.clear();  // NOLINT(bugprone-use-after-move)
    REQUIRE(testing::filled(copy, 0, count) == original);

    const std::size_t memory = other.memory_usage();
    other.clear();
    REQUIRE(other.memory_usage() == memory);
    REQUIRE(other == sketch_of<TestType>(0, 0));
    const auto refilled = testing::filled(std::move(other), 0, count);
    REQUIRE(refilled == original);
  }
}
