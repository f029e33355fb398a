#include <algorithm>
#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <random>
#include <ranges>
#include <span>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "support/allocations.hpp"
#include "windows/events.hpp"

namespace {

using namespace std::chrono_literals;
using namespace testing;
namespace c = cardinality;

/// Checks every reading call against a plain map of windows.
void check_against(const window_map& map, const std::map<int, window>& plain, seconds length) {
  const sys_seconds now = map.newest() + length / 3;
  const auto recent = map.last(length, now);
  window total{map.precision(), map.span()};
  std::vector<std::pair<int, double>> ranked;
  std::size_t keys = 0;
  for (auto [key, alone] : plain) {
    alone.advance(map.newest());
    total.merge(alone);
    const auto expected = alone.last(length, now);
    REQUIRE(map.sketch(key) == alone);
    CHECK(map.contains(key) == !alone.empty());
    CHECK(recent.contains(key) == !expected.empty());
    CHECK(recent.estimate(key) == expected.estimate());
    CHECK(recent.bounds(key, 0.9) == expected.bounds(0.9));
    CHECK(recent.sketch(key) == expected.sketch());
    if (!expected.empty()) ranked.emplace_back(key, expected.estimate());
    keys += alone.empty() ? 0U : 1U;
  }
  CHECK(map.size() == keys);
  CHECK(map.keys().size() == keys);
  CHECK(map.total() == total);
  CHECK(recent.total() == total.last(length, now).sketch());
  CHECK(recent.size() == ranked.size());
  CHECK(recent.empty() == ranked.empty());
  CHECK(std::ranges::is_permutation(recent.estimates(), ranked));
  std::ranges::sort(ranked, {},
                    [](const auto& each) { return std::pair(-each.second, each.first); });
  CHECK(recent.top(1000) == ranked);
  ranked.resize(std::min<std::size_t>(ranked.size(), 3));
  CHECK(recent.top(3) == ranked);
}

template <class Map>
void add_columns(Map& map, std::span<const event> events) {
  map.add_range(events | std::views::transform(&event::key),
                events | std::views::transform(&event::item),
                events | std::views::transform(&event::time));
}

}  // namespace

TEST_CASE("each key has the window of its items, on one clock") {
  for (const std::int64_t ticks : spans) {
    CAPTURE(ticks);
    const seconds span(ticks);
    const std::vector<event> events = traffic(span, 6000, 4);
    window_map map{5, span};
    std::map<int, window> plain;
    for (std::size_t done = 0; done + 600 <= events.size(); done += 600) {
      const auto some = std::span(events).subspan(done, 600);
      for (const auto& [key, item, time] : some)
        plain.try_emplace(key, 5, span).first->second.add(item, time);
      if (done % 1200 == 0) {
        add_columns(map, some);
      } else {
        map = fed(std::move(map), some);
      }
      check_against(map, plain, done % 1800 == 0 ? span : span / 2);
    }
  }
}

TEST_CASE("a map of windows depends only on the set of its rows") {
  std::mt19937_64 random(1);
  for (const std::int64_t ticks : spans) {
    for (const std::size_t count : {40U, 900U, 4000U}) {
      CAPTURE(ticks, count);
      const window_map empty{5, seconds(ticks)};
      std::vector<event> events = traffic(empty.span(), count, random());
      const window_map in_order = fed(empty, events);
      const window_map early = fed(empty, std::span(events).first(events.size() * 9 / 10));
      const window_map late = fed(empty, std::span(events).last(events.size() / 5));

      std::stringstream stream;
      serialize(late, stream, c::encoding::compact);
      serialize(early, stream);
      window_map from_bytes = empty;
      merge_serialized(from_bytes, stream);
      merge_serialized(from_bytes, stream);
      window_map by_keys = early;
      for (const int key : late.keys()) by_keys.merge(key, late.sketch(key));
      std::ranges::shuffle(events, random);
      window_map shuffled = empty;
      add_columns(shuffled, events);

      for (const window_map& same : {early | late, late | early, from_bytes, by_keys, shuffled}) {
        REQUIRE(same == in_order);
        CHECK(serialize(same) == serialize(in_order));
      }
      CHECK(c::deserialize<window_map>(serialize(in_order, c::encoding::compact)) == in_order);
    }
  }
}

TEST_CASE("a key goes at the tick at which it has nothing left") {
  c::sketch_map<std::string, window> map{8, 1h};
  const std::string long_key(40, 'k');
  map.add(long_key, 1, noon);
  map.add("other", 1, noon + 1h - 1s);
  auto without = map;
  CHECK(without.erase(long_key) == 1);
  CHECK(map != without);

  map.advance(noon + 1h);
  without.advance(noon + 1h);
  CHECK(map == without);
  CHECK(serialize(map) == serialize(without));
  CHECK(map.size() == 1);
  CHECK(!map.contains(long_key));
  CHECK(map.erase(long_key) == 0);

  map.add("too late", 1, noon);
  map.add_range(std::vector{"too late", "new", "new"}, std::vector<std::optional<int>>{{}, 1, 2},
                noon + 1h);
  map.add_range(std::views::iota(0, 2) | std::views::transform([&](int) { return long_key + "!"; }),
                std::vector{1, 2}, std::vector<std::optional<sys_seconds>>{{}, noon + 1s});
  CHECK(map.size() == 3);
  CHECK(erase_if(map, [](const std::string&, double estimate) { return estimate < 1.5; }) == 2);
  for (const auto& [key, estimate] : decltype(map)(map).last(1s, noon).estimates())
    CHECK(key == "new");
  map.clear();
  CHECK(map == decltype(map){8, 1h});
}

TEST_CASE("under ever new sources the memory levels off, and after a burst it goes back") {
  metered_resource memory;
  c::sketch_map<std::uint32_t, pooled_window> map{12, 100s, {}, &memory};
  constexpr std::size_t within_span = 20'000;
  std::size_t most = 0;
  for (std::uint32_t source = 0; source < 5 * within_span; ++source) {
    for (std::uint32_t target = 0; target < 4; ++target)
      map.add(source, 4 * source + target, noon + seconds(source / 200));
    most = std::max(most, memory.bytes_in_use);
  }
  CHECK(map.size() == within_span);
  CHECK(map.memory_usage() == sizeof map + memory.bytes_in_use);
  CHECK(most <= 100 * within_span);

  map.add_range(std::vector(50'000, 7U), std::views::iota(0, 50'000), map.newest());
  for (int second = 0; second < 125; ++second) map.add(7U, "one", map.newest() + 1s);
  CHECK(memory.bytes_in_use < most / 8);
  map.shrink_to_fit();
  CHECK(memory.bytes_in_use < 200);
  map.advance(map.newest() + 100s);
  map.shrink_to_fit();
  CHECK(memory.bytes_in_use == 0);
}

TEST_CASE("a map of windows that runs out of memory holds the first rows") {
  using pooled_map = c::sketch_map<int, pooled_window>;
  const std::vector<event> events = traffic(3600s, 300, 5);
  std::vector<pooled_map> after_each{pooled_map{4, 1h}};
  for (const event& each : events)
    after_each.push_back(fed(after_each.back(), std::span(&each, 1)));

  metered_resource memory;
  {
    pooled_map map{4, 1h, {}, &memory};
    const int failures = fail_each_allocation(
        memory.allocations_left, [&] { add_columns(map, events); },
        [&] {
          CHECK(std::ranges::count(after_each, map) > 0);
          map.clear();
        });
    CHECK(failures > 5);
    CHECK(map == after_each.back());
    pooled_map copy{4, 1h, {}, &memory};
    fail_each_allocation(
        memory.allocations_left, [&] { copy = map; }, [&] { CHECK(copy.empty()); });
    CHECK(copy == map);
  }
  CHECK(memory.bytes_in_use == 0);
}

TEST_CASE("the refusals of a map of windows change nothing") {
  c::sketch_map<std::uint8_t, window> map{8, 1h};
  map.add(1, 1, noon);
  const auto before = map;
  const auto later = noon + 9h;
  const std::vector two{1, 256};
  CHECK_REFUSED(invalid_argument, "cannot hold", map.add(256, 1, later));
  CHECK_REFUSED(invalid_argument, "row 1", map.add_range(two, two, std::vector{later, later}));
  CHECK_REFUSED(invalid_argument, "1 times", map.add_range(two, two, std::vector{later}));
  CHECK_REFUSED(invalid_argument, "1 keys", map.add_range(std::vector{1}, two, later));
  CHECK_REFUSED(invalid_argument, "3601 ticks", map.last(3601s, later));
  CHECK_REFUSED(invalid_argument, "empty sketch", decltype(map)(map.total()));

  decltype(map) longer{8, 2h};
  longer.add(2, 2, later);
  CHECK_REFUSED(precision_mismatch, "span", map.merge(longer));
  CHECK_REFUSED(precision_mismatch, "span", map.merge(2, longer.total()));
  CHECK_REFUSED(precision_mismatch, "span", merge_serialized(map, serialize(longer)));
  CHECK_REFUSED(kind_mismatch, "sliding_window",
                merge_serialized(map, serialize(c::sketch_map<std::uint8_t>{8})));
  CHECK(map == before);
}

TEST_CASE("a sweep is spread over the calls, and `advance` does all of it") {
  window_map map{5, 100s};
  const auto keys = std::views::iota(0, 100'000);
  map.add_range(keys, keys, noon);
  const std::size_t full = map.memory_usage();
  window_map at_once = map;
  window_map by_columns = map;

  map.add(-1, 1, noon + 100s);
  CHECK(map.memory_usage() > full * 9 / 10);
  CHECK(map.size() == 1);
  for (int call = 0; call < 60; ++call) map.add(-1, 1, noon + 100s);
  CHECK(map.memory_usage() < full / 10);

  by_columns.add_range(std::vector(5000, -1), std::vector(5000, 1), noon + 100s);
  CHECK(by_columns.memory_usage() < full / 10);
  CHECK(by_columns == map);
  at_once.advance(noon + 100s);
  CHECK(at_once.memory_usage() < full / 10);
}

TEST_CASE("no forgotten item comes back, however few calls there are to sweep") {
  // Stamps of 16 bits wrap after 65,536 ticks, and a sweep of these keys takes 15 calls.
  for (const seconds step : {900s, 3000s, 15'535s, 15'536s, 65'536s}) {
    CAPTURE(step.count());
    window_map map{5, 50'000s};
    const auto keys = std::views::iota(0, 30'000);
    map.add_range(keys, keys, noon);
    for (seconds later = step; later < 140'000s; later += step) {
      map.add(-1, 1, noon + later);
      if (later == 3 * step) map.erase(7);
      const std::size_t old_keys = later < 3 * step ? 30'000 : 29'999;
      REQUIRE(map.size() == 1 + (later < 50'000s ? old_keys : 0));
    }
  }
}
