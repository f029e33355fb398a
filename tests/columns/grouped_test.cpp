#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <forward_list>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "support/allocations.hpp"
#include "support/sketches.hpp"

namespace {

using small_exaloglog = cardinality::sparse<cardinality::exaloglog<>>;

/// Scattered groups, a few groups, and runs of many lengths, one after another.
std::vector<std::uint32_t> mixed_groups(std::uint32_t count) {
  std::vector<std::uint32_t> groups;
  for (const std::uint64_t word : testing::random_words(2501, 1))
    groups.push_back(static_cast<std::uint32_t>(word % count));
  for (const std::uint64_t word : testing::random_words(2501, 2))
    groups.push_back(static_cast<std::uint32_t>(word % 3));
  for (const std::uint32_t length : {3000U, 11U, 12U, 13U, 90U, 255U, 256U, 1025U, 3000U, 31U}) {
    groups.insert(groups.end(), length, length % count);
  }
  return groups;
}

/// Items of which about half are repeats.
std::vector<std::uint64_t> repeating_items(std::size_t rows) {
  auto items = testing::random_words(rows, 3);
  for (std::size_t row = 0; row < rows; ++row) items[row] = items[row] % 2 == 0 ? row : row / 64;
  return items;
}

template <class Sketches, class Groups, class Items>
void check_equals_loop(const Sketches& initial, const Groups& groups, const Items& items) {
  auto looped = initial;
  auto batched = initial;
  auto item = items.begin();
  for (const auto group : groups) looped[static_cast<std::size_t>(group)].add(*item++);
  cardinality::add_grouped(batched, groups, items);
  REQUIRE(batched == looped);
  for (std::size_t i = 0; i < looped.size(); ++i) {
    if (looped[i].name() != "kmv") REQUIRE(batched[i].memory_usage() == looped[i].memory_usage());
  }
}

}  // namespace

TEMPLATE_TEST_CASE("add_grouped equals the loop, with one seed or several", "", small_exaloglog,
                   cardinality::hyperloglog_plus_plus<>,
                   cardinality::synchronized<cardinality::hyperloglog<>>) {
  const auto groups = mixed_groups(200);
  const auto items = repeating_items(groups.size());
  for (const unsigned seeds : {1U, 2U}) {
    for (const int precision : {4, 10, 13}) {
      CAPTURE(seeds, precision);
      std::vector<TestType> sketches;
      sketches.reserve(200);
      for (unsigned i = 0; i < 200; ++i)
        sketches.emplace_back(precision, cardinality::default_hasher{5 + i % seeds});
      check_equals_loop(sketches, groups, items);
    }
  }
}

TEST_CASE("add_grouped equals the loop where sketches of several precisions have registers") {
  std::vector<std::uint32_t> groups;
  for (const std::uint64_t word : testing::random_words(9000, 1))
    groups.push_back(static_cast<std::uint32_t>(word % 40));
  std::vector<small_exaloglog> sketches(39, small_exaloglog{8});
  sketches.emplace_back(6);
  check_equals_loop(sketches, groups, repeating_items(groups.size()));
}

TEST_CASE("add_grouped equals the loop for every estimator") {
  const auto groups = mixed_groups(200);
  const auto items = repeating_items(groups.size());
  for (const auto name : cardinality::estimator_names()) {
    CAPTURE(name);
    const int size = name == "kmv" || name == "linear_counting" ? 500 : 8;
    check_equals_loop(std::vector(200, cardinality::make_estimator(name, size)), groups, items);
  }
}

TEST_CASE("add_grouped takes other ranges, items and pointers") {
  const auto groups = mixed_groups(100);
  std::forward_list<std::string> texts;
  for (const std::uint64_t item : repeating_items(groups.size()))
    texts.push_front(std::to_string(item));
  check_equals_loop(std::deque(100, small_exaloglog{8}),
                    std::forward_list<std::int8_t>(groups.begin(), groups.end()), texts);

  std::vector looped(100, small_exaloglog{8});
  auto batched = looped;
  std::vector<small_exaloglog*> pointers;
  for (const std::uint32_t group : groups) {
    looped[group].add(pointers.size());
    pointers.push_back(&batched[group]);
  }
  std::vector<int> rows(groups.size());
  std::iota(rows.begin(), rows.end(), 0);
  add_grouped(pointers, rows);
  CHECK(batched == looped);
}

TEST_CASE("add_grouped takes iterators to a user's own counters") {
  struct summing {
    void add(int item) { sum += item; }
    int sum = 0;
  };
  std::vector<summing> counters(2);
  cardinality::add_grouped(std::vector(500, counters.begin() + 1), std::vector(500, 3));
  CHECK(counters[0].sum == 0);
  CHECK(counters[1].sum == 1500);
}

TEST_CASE("add_grouped refuses bad rows before it adds any") {
  std::vector sketches(3, small_exaloglog{8});
  std::vector<int> items(100);
  std::vector<std::int8_t> groups(100);
  for (const std::size_t row : {0U, 31U, 32U, 99U}) {
    for (const int wrong : {3, -1, -128}) {
      groups[row] = static_cast<std::int8_t>(wrong);
      CHECK_REFUSED(invalid_argument,
                    "row " + std::to_string(row) + " has group " + std::to_string(wrong),
                    add_grouped(sketches, groups, items));
    }
    groups[row] = 2;
  }
  std::vector<small_exaloglog*> pointers(100, sketches.data());
  pointers[70] = nullptr;
  CHECK_REFUSED(invalid_argument, "row 70 has a null pointer", add_grouped(pointers, items));
  std::vector<small_exaloglog> none;
  CHECK_REFUSED(invalid_argument, "there are 0 sketches", add_grouped(none, groups, items));
  items.pop_back();
  CHECK_REFUSED(invalid_argument, "99 items but 100 groups", add_grouped(sketches, groups, items));
  CHECK_REFUSED(invalid_argument, "99 items but 100 pointers", add_grouped(pointers, items));
  CHECK(std::ranges::all_of(sketches, &small_exaloglog::empty));
  groups.clear();
  items.clear();
  CHECK_NOTHROW(add_grouped(none, groups, items));
}

TEST_CASE("where memory runs out, add_grouped has added the rows before some row") {
  using metered = cardinality::sparse<
      cardinality::exaloglog<cardinality::default_hasher, testing::pmr_allocator>>;
  std::vector<std::uint32_t> groups = mixed_groups(60);
  groups.erase(groups.begin() + 900, groups.begin() + 8000);
  groups.resize(1200);
  std::ranges::rotate(groups, groups.begin() + 900);
  const auto items = testing::random_words(groups.size(), 4);
  testing::metered_resource resource;
  std::vector<metered> sketches;
  const auto add_to_new = [&] {
    sketches.clear();
    for (int i = 0; i < 60; ++i)
      sketches.emplace_back(12, cardinality::default_hasher(), &resource);
    add_grouped(sketches, groups, items);
  };
  const int failures = testing::fail_each_allocation(resource.allocations_left, add_to_new, [&] {
    std::uint64_t added = 0;
    for (const metered& each : sketches) added += each.count();
    std::vector expected(60, small_exaloglog{12});
    for (std::size_t row = 0; row < added; ++row) expected[groups[row]].add(items[row]);
    REQUIRE(added < groups.size());
    for (std::size_t i = 0; i < expected.size(); ++i) REQUIRE(sketches[i] == expected[i]);
  });
  CHECK(failures > 40);
}

TEST_CASE("hash_items gives the hash of each item") {
  const auto check = [](const auto& hash, const auto& items) {
    std::vector<std::uint64_t> expected;
    expected.reserve(items.size() + 1);
    for (const auto& item : items) expected.push_back(cardinality::hash_item(hash, item));
    std::vector<std::uint64_t> hashes(expected.size() + 1, 7);
    CHECK_REFUSED(invalid_argument, "hashes", cardinality::hash_items(hash, items, hashes));
    CHECK(hashes.front() == 7);
    cardinality::hash_items(hash, items, std::span(hashes).first(expected.size()));
    expected.push_back(7);
    CHECK(hashes == expected);
  };
  const cardinality::default_hasher hash{9};
  for (const std::size_t count : {0U, 1U, 33U, 777U}) {
    auto words = testing::random_words(count, 5);
    check(hash, words);
    check(hash, std::vector<std::int16_t>(count, -3));
    check(hash, std::vector<std::string>(count, "text"));
    check(cardinality::xxh3_hasher{9}, words);
    const auto first = words.empty() ? 0 : hash(words.front());
    cardinality::hash_items(hash, words, words);
    CHECK((words.empty() || words.front() == first));
  }
}
