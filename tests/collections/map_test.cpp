#include <algorithm>
#include <array>
#include <cstdint>
#include <list>
#include <map>
#include <ranges>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "collections/maps.hpp"
#include "support/allocations.hpp"
#include "support/counted_heap.hpp"

namespace {

using cardinality::sketch_map;
using text_map = sketch_map<std::string>;

template <class Key, class Sketch>
void check_same(const sketch_map<Key, Sketch>& map, const std::map<Key, Sketch>& plain,
                const Sketch& model) {
  REQUIRE(map.size() == plain.size());
  Sketch total = model;
  std::vector<std::pair<Key, double>> ranked;
  for (const auto& [key, sketch] : plain) {
    REQUIRE(map.sketch(key) == sketch);
    REQUIRE(map.count(key) == sketch.count());
    REQUIRE(map.bounds(key, 0.9) == sketch.bounds(0.9));
    ranked.emplace_back(key, sketch.estimate());
    total.merge(sketch);
  }
  CHECK(map.total() == total);

  const auto all = map.estimates();
  CHECK(std::ranges::is_permutation(std::vector(all.begin(), all.end()), ranked));
  CHECK(std::ranges::equal(map.keys(), all, {}, {}, &std::pair<Key, double>::first));
  std::ranges::sort(ranked, {},
                    [](const auto& each) { return std::pair(-each.second, each.first); });
  CHECK(map.top(ranked.size() + 1) == ranked);
  ranked.resize(ranked.size() * 2 / 3);
  CHECK(map.top(ranked.size()) == ranked);
}

}  // namespace

TEST_CASE("each key has the sketch of its items, however they came") {
  testing::for_each_sort_of_map([]<class Key, class Sketch>(const Key&, const Sketch& model) {
    CAPTURE(model.name());
    const testing::keyed_rows<Key> monday(1);
    const testing::keyed_rows<Key> tuesday(2, 400);
    std::map<Key, Sketch> plain;
    monday.add_to(plain, model);
    check_same(monday.in_map(model), plain, model);

    tuesday.add_to(plain, model);
    auto both = monday.in_map(model) | tuesday.in_map(model);
    check_same(both, plain, model);
    CHECK(both != tuesday.in_map(model));

    auto by_row = tuesday.in_map(model);
    for (std::size_t row = monday.keys.size(); row-- > 0;)
      by_row.add(monday.keys[row], monday.items[row]);
    CHECK(by_row == both);

    auto by_sketch = monday.in_map(model);
    for (const auto& [key, sketch] : plain) by_sketch.merge(key, sketch);
    by_sketch.merge(testing::key_numbered<Key>(999), model);
    by_sketch.merge(by_sketch);
    CHECK(by_sketch == both);
  });
}

TEST_CASE("a long call that sorts its rows gives the map of single rows, even if memory runs out") {
  // Some keys end in each tier and some with registers. The rows fill the sorter twice.
  std::vector<std::uint32_t> keys;
  std::vector<std::uint64_t> items;
  cardinality::sketch_map<std::uint32_t> singly{8};
  for (const std::uint64_t word : testing::random_words(300'000, 1)) {
    keys.push_back(static_cast<std::uint32_t>(word % 400));
    items.push_back((word >> 32) % (keys.back() + 1));
    singly.add(keys.back(), items.back());
  }
  for (const std::size_t allocations : {40U, 150U, 300U, 600U, 1'000'000U}) {
    CAPTURE(allocations);
    cardinality::sketch_map<std::uint32_t> map{8};
    bool has_failed = false;
    testing::heap().allocations_left = allocations;
    try {
      map.add_range(keys, items);
    } catch (const std::bad_alloc&) {
      has_failed = true;
    }
    testing::heap() = {};
    CHECK(has_failed == (allocations < 1000));
    CHECK(std::ranges::none_of(map.estimates(), [](auto each) { return each.second == 0; }));
    if (has_failed) map.add_range(keys, items);
    CHECK(map == singly);
  }
}

TEST_CASE("keys come and go") {
  testing::for_each_sort_of_map([]<class Key, class Sketch>(const Key&, const Sketch& model) {
    CAPTURE(model.name());
    sketch_map<Key, Sketch> map(model);
    std::map<Key, Sketch> plain;
    for (std::uint64_t round = 0; round < 3; ++round) {
      const testing::keyed_rows<Key> rows(round, 200);
      map.add_range(rows.keys, rows.items);
      rows.add_to(plain, model);
      for (const std::uint64_t word : testing::random_words(60, round)) {
        const Key key = testing::key_numbered<Key>(word % 210);
        REQUIRE(map.erase(key) == plain.erase(key));
        REQUIRE(!map.contains(key));
      }
      const auto small = [round](const Key&, double estimate) {
        return estimate < 2.5 * static_cast<double>(round);
      };
      CHECK(erase_if(map, small) == std::erase_if(plain, [&](const auto& each) {
              return small(each.first, each.second.estimate());
            }));
      if (round == 1) map.shrink_to_fit();
      check_same(sketch_map(map), plain, model);
    }
  });
}

TEST_CASE("an unknown key has an empty sketch, and is not added") {
  text_map visitors{11};
  CHECK(visitors.count("/") == 0);
  CHECK(visitors.top(3).empty());
  CHECK(visitors.total().empty());
  visitors.add("/home", 1);
  CHECK(visitors.bounds("/shop") == cardinality::interval{0, 0});
  CHECK(visitors.sketch("/shop") == text_map::mapped_type{11});
  CHECK(visitors.size() == 1);
  CHECK(visitors.top(0).empty());
  CHECK(visitors.precision() == 11);
  CHECK_REFUSED(invalid_argument, "confidence", visitors.bounds("/shop", 2));
}

TEST_CASE("any form of a text or a number finds its key") {
  text_map texts{11};
  const std::string long_key(40, 'x');
  texts.add("a", 1);
  texts.add(std::string_view("a"), 2);
  texts.add(std::vector{std::byte{'a'}}, 3);
  texts.add_range(std::list<const char*>{"a", long_key.c_str()}, std::array{4, 4});
  texts.add_range(std::views::iota(39U, 41U) | std::views::transform([](std::size_t length) {
                    return std::string(length, 'x');
                  }),
                  std::array{5, 5});
  CHECK(texts.top(3)[1].first == long_key);
  CHECK(texts.count("a") == 4);
  CHECK(texts.count(long_key) == 2);
  CHECK(texts.size() == 3);
  CHECK(text_map(texts).estimates() == texts.top(3));

  sketch_map<bool> flags{11};
  flags.add_range(std::vector{true, false, true}, std::vector{1, 1, 2});
  CHECK(flags.count(true) == 2);
  CHECK(flags.count(0) == 1);
  CHECK(flags.count(2) == 0);

#ifdef __SIZEOF_INT128__
  sketch_map<__int128_t> wide{11};
  wide.add_range(std::array{__int128_t{1} << 64, __int128_t{0}, __int128_t{-1}},
                 std::array{1, 1, 1});
  CHECK(wide.size() == 3);
  CHECK(wide.top(1)[0].first == -1);
  CHECK(wide.count(0) == 1);
#endif
}

TEST_CASE("a refusal changes nothing in a map") {
  sketch_map<std::uint8_t> map{11};
  map.add(44, "ann");
  const auto before = map;
  CHECK_REFUSED(invalid_argument, "2 items but 1 keys",
                map.add_range(std::array{1}, std::array{1, 2}));
  CHECK_REFUSED(invalid_argument, "cannot hold", map.add(300, "bo"));
  CHECK_REFUSED(invalid_argument, "row 1 has a key",
                map.add_range(std::array{1, 300}, std::array{1, 2}));
  CHECK(map.count(300) == 0);
  CHECK(map.erase(300) == 0);

  decltype(map) larger{12};
  larger.add(1, 1);
  CHECK_REFUSED(precision_mismatch, "12", map.merge(larger));
  CHECK_REFUSED(precision_mismatch, "12", map.merge(1, larger.sketch(2)));
  CHECK(map.try_merge(decltype(map){11, cardinality::default_hasher{1}}) ==
        cardinality::errc::hasher_mismatch);
  CHECK(map.try_merge(300, map.sketch(44)) == cardinality::errc::invalid_argument);
  CHECK(map == before);
  CHECK(decltype(map){11} != decltype(map){12});

  sketch_map<testing::address> peers{11};
  CHECK_REFUSED(invalid_argument, "cannot hold", peers.add(std::vector<std::byte>(4), 1));
  CHECK_REFUSED(invalid_argument, "empty sketch", decltype(map)(map.sketch(44)));
  using any_map = sketch_map<int, cardinality::any_estimator>;
  CHECK_REFUSED(invalid_argument, "cannot be merged",
                any_map(cardinality::make_estimator("martingale_exaloglog")));
}

TEST_CASE("a map takes a plain sketch for a key, and can be reduced") {
  const testing::keyed_rows<std::string> rows(3);
  auto map = rows.in_map(text_map::mapped_type{11});
  CHECK(map.reduced(6) == rows.in_map(text_map::mapped_type{6}));

  const auto plain = testing::filled(cardinality::exaloglog{11}, 0, 3);
  map.merge("new", plain);
  CHECK(map.sketch("new").sketch() == plain);
}

TEST_CASE("maps are values") {
  using dense_map = sketch_map<std::string, cardinality::hyperloglog<>>;
  const auto original = testing::keyed_rows<std::string>(4).in_map(cardinality::hyperloglog{8});
  dense_map copy{9};
  copy = original;
  dense_map moved = std::move(copy);
  CHECK(moved == original);

  // NOLINTBEGIN(bugprone-use-after-move): it is left empty, and ready for use.
  CHECK(copy == dense_map{8});
  copy.add("a", 1);
  CHECK(cardinality::deserialize<dense_map>(serialize(copy)) == copy);
  swap(copy, moved);
  // NOLINTEND(bugprone-use-after-move)
  CHECK(copy == original);
  CHECK(moved.size() == 1);
  copy.clear();
  CHECK(copy == dense_map{8});
  CHECK(copy.memory_usage() == dense_map{8}.memory_usage());
}

TEMPLATE_TEST_CASE("all memory of a map comes from its allocator, which may fail", "",
                   (cardinality::sparse<cardinality::exaloglog<cardinality::default_hasher,
                                                               testing::pmr_allocator>>),
                   (cardinality::ultraloglog<cardinality::default_hasher,
                                             cardinality::dense_storage<testing::pmr_allocator>>)) {
  using map_type = sketch_map<std::string, TestType>;
  testing::keyed_rows<std::string> rows(5, 20);
  // One key is dense while later ones still need memory.
  for (std::uint64_t item = 0; item < 600; ++item) {
    rows.keys.emplace_back(
        item > 300 && item % 50 == 0 ? std::string(static_cast<std::size_t>(item), 'k') : "large");
    rows.items.push_back(item);
    if (item > 500 && item % 3 == 0) rows.keys.back() = "growing";
  }
  const auto whole = rows.in_map(TestType{8});
  testing::metered_resource memory;
  const auto failures = [&](const auto& change, const auto& inspect) {
    for (std::size_t allowed = 0;; ++allowed) {
      map_type map{8, {}, &memory};
      memory.allocations_left = allowed;
      try {
        change(map);
        memory.allocations_left = testing::metered_resource::unlimited;
        CHECK(map == whole);
        CHECK(memory.bytes_in_use == map.memory_usage() - sizeof map);
        return allowed;
      } catch (const std::bad_alloc&) {
        memory.allocations_left = testing::metered_resource::unlimited;
        inspect(map);
      }
    }
  };

  const auto holds_first_rows = [&](const map_type& map) {
    map_type first_rows{8};
    for (std::size_t row = 0; row < rows.keys.size() && map != first_rows; ++row) {
      first_rows.add(rows.keys[row], rows.items[row]);
    }
    REQUIRE(map == first_rows);
  };
  CHECK(failures([&](map_type& map) { map.add_range(rows.keys, rows.items); }, holds_first_rows) >
        20);

  const auto holds_some_keys = [&](const map_type& map) {
    for (const auto& [key, estimate] : map.estimates())
      REQUIRE(map.sketch(key) == whole.sketch(key));
  };
  CHECK(failures([&](map_type& map) { map.merge(whole); }, holds_some_keys) > 20);
  CHECK(failures([&, bytes = serialize(whole)](map_type& map) { merge_serialized(map, bytes); },
                 holds_some_keys) > 20);
  CHECK(failures([&](map_type& map) { map = whole; },
                 [](const map_type& map) { REQUIRE(map.empty()); }) > 20);
  CHECK(memory.bytes_in_use == 0);
}

TEST_CASE("a map gives back the memory of keys that have gone") {
  sketch_map<int> map{11};
  for (int key = 0; key < 20'000; ++key) {
    for (int item = 0; item <= key % 20; ++item) map.add(key, item);
  }
  CHECK(erase_if(map, [](int key, double) { return key >= 100; }) == 19'900);
  map.shrink_to_fit();
  CHECK(map.memory_usage() <= sketch_map(map).memory_usage());
  CHECK(map.memory_usage() < 16'000);
}

TEST_CASE("keys that collide under one salt do not under another") {
  using rules = cardinality::detail::key_rules<std::uint64_t>;
  const std::array<int, 2> tables{};
  const std::uint64_t salt = cardinality::detail::secret_salt(tables.data());
  const std::uint64_t other_salt = cardinality::detail::secret_salt(&tables[1]);

  // Of 64 keys in 1,024 slots, 8 or more share one with a chance of 1024 * C(64, 8) / 1024^8 <
  // 1e-11.
  std::array<int, 1024> crowds{};
  for (std::uint64_t key = 0, found = 0; found < 64; key += std::uint64_t{1} << 32) {
    if (rules::hash(key, salt) % crowds.size() != 0) continue;
    ++found;
    ++crowds[static_cast<std::size_t>(rules::hash(key, other_salt)) % crowds.size()];
  }
  CHECK(std::ranges::max(crowds) < 8);
}
