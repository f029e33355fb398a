#include <algorithm>
#include <chrono>
#include <cstdint>
#include <list>
#include <optional>
#include <random>
#include <ranges>
#include <span>
#include <vector>

#include "columns/arrow_arrays.hpp"
#include "support/allocations.hpp"
#include "windows/events.hpp"

namespace {

using namespace std::chrono_literals;
using namespace testing;
namespace c = cardinality;

static_assert(std::copyable<window>);
static_assert(std::equality_comparable<window>);
static_assert(std::is_nothrow_move_constructible_v<window>);
static_assert(sizeof(window) <= 64);

template <class Window, class Time>
concept takes_time = requires(Window target, Time time) { target.add(1, time); };

static_assert(takes_time<window, std::chrono::sys_days>);
static_assert(!takes_time<window, std::chrono::steady_clock::time_point>);
static_assert(!takes_time<window, seconds>);
static_assert(!takes_time<window, int>);

template <class Tick>
void check_ends_of_range() {
  using time = std::chrono::sys_time<Tick>;
  c::sliding_window<time> ends{8, Tick(100)};
  CHECK(ends.newest() == time::min());
  ends.add("first", time::min());
  ends.add("second", time::min() + Tick(1));
  CHECK(ends.last(Tick(100), time::min()).count() == 2);
  CHECK(ends.last(Tick(1), time::min()).count() == 1);
  CHECK(ends.last(Tick(100), time::max()).count() == 0);
  CHECK(c::deserialize<decltype(ends)>(serialize(ends)) == ends);

  ends.add("last", time::max());
  ends.add("first", time::min());
  ends.add("late", time::max() - Tick(99));
  CHECK(ends.newest() == time::max());
  CHECK(ends.last(Tick(100), time::min()).count() == 2);
  CHECK(c::deserialize<decltype(ends)>(serialize(ends)) == ends);
}

}  // namespace

TEST_CASE("a length covers the ticks after its start, up to its end") {
  window active{12, 1h};
  active.add("ann", noon);
  active.add("bo", noon + 60s + 999ms);
  active.add("ann", noon - 10s);
  CHECK(active.newest() == noon + 60s);
  CHECK(active.last(0s, noon).empty());
  CHECK(active.last(1s, noon).count() == 1);
  CHECK(active.last(1min, noon).count() == 1);
  CHECK(active.last(61s, noon).count() == 2);
  CHECK(active.last(60'001ms, noon).count() == 2);
  CHECK(active.last(61s, noon + 61s).count() == 1);
  CHECK(active.last(1h, noon + 1h + 59s).count() == 1);
  CHECK(active.last(1h, noon + 1h + 60s).bounds() == c::interval{});
  CHECK(active.newest() == noon + 60s);

  const auto recent = active.last(1h, noon);
  active.advance(noon + 1h);
  CHECK(recent.count() == 1);
  const auto of_a_temporary = window(active).last(1h, noon);
  active.advance(noon + 2h);
  CHECK(active.empty());
  CHECK(of_a_temporary.count() == 1);
}

TEST_CASE("the sketch of any length is that of its items") {
  for (const std::int64_t ticks : spans) {
    for (const int precision : {4, 7, 10}) {
      CAPTURE(ticks, precision);
      const seconds span(ticks);
      const std::vector<event> events =
          traffic(span, 12'000, static_cast<std::uint64_t>(precision));
      window active{precision, span};
      for (std::size_t done = 0; done + 400 <= events.size(); done += 400) {
        active = fed(std::move(active), std::span(events).subspan(done, 400));
        const auto so_far = std::span(events).first(done + 400);
        for (const auto& [length, ahead] : {std::pair(span, 0s), {1s, 0s}, {span / 2, span / 5}}) {
          const sys_seconds now = active.newest() + ahead;
          REQUIRE(active.last(length, now).sketch() ==
                  sketch_of_last(precision, so_far, length, now));
        }
      }
    }
  }
}

TEST_CASE("a window depends only on the set of its items and times") {
  std::mt19937_64 random(1);
  for (const std::int64_t ticks : spans) {
    for (const std::size_t count : {5U, 60U, 900U, 3000U, 9000U}) {
      CAPTURE(ticks, count);
      const window empty{count % 9 == 0 ? 5 : 8, seconds(ticks)};
      std::vector<event> events = traffic(empty.span(), count, random());
      const window in_order = fed(empty, events);

      // Each part has a clock of its own.
      window merged = empty;
      window from_bytes = empty;
      for (std::size_t part = 0; part < 6; ++part) {
        const std::size_t first = part * 5 % 6 * events.size() / 6;
        const std::size_t size = std::min(events.size() / 5 + 1, events.size() - first);
        const window some = fed(empty, std::span(events).subspan(first, size));
        merged = part % 2 == 0 ? merged | some : some | merged;
        merge_serialized(from_bytes, serialize(some, static_cast<c::encoding>(part % 2)));
      }
      merged.merge(merged);
      std::ranges::shuffle(events, random);
      window shrunk = in_order;
      shrunk.shrink_to_fit();

      for (const window& same : {fed(empty, events), merged, from_bytes, shrunk}) {
        REQUIRE(same == in_order);
        CHECK(serialize(same) == serialize(in_order));
        CHECK(serialize(same, c::encoding::compact) == serialize(in_order, c::encoding::compact));
        CHECK(same.last(same.span(), {}).estimate() == in_order.last(same.span(), {}).estimate());
      }
    }
  }
}

TEST_CASE("windows that differ in one age, or only in their clocks, are unequal") {
  window a{8, 1h};
  a.add(1, noon);
  window b = a;
  a.add(2, noon - 1s);
  b.add(2, noon - 2s);
  CHECK(a != b);
  b.add(2, noon - 1s);
  CHECK(a == b);
  a.advance(noon + 2h);
  b.advance(noon + 3h);
  CHECK(a != b);
}

TEST_CASE("a stamp that is never renewed does not come round again") {
  window active{4, 50'000s};
  active.add_range(std::views::iota(0, 1000), noon);
  for (seconds later = 50'000s; later < 300'000s; later += 97s) {
    active.advance(noon + later);
    REQUIRE(active.empty());
  }
}

TEST_CASE("columns give what a loop does, and skip NULLs") {
  const std::vector<event> events = traffic(3600s, 3000, 2);
  std::vector<std::optional<std::uint64_t>> items;
  std::vector<std::optional<sys_seconds>> times;
  std::vector<std::optional<std::int64_t>> millis;
  window by_rows{6, 1h};
  window at_noon = by_rows;
  for (const auto& [key, item, time] : events) {
    items.push_back(key % 5 == 4 ? std::nullopt : std::optional(item));
    times.push_back(key % 3 == 2 ? std::nullopt : std::optional(time));
    millis.push_back(key % 3 == 2 ? std::nullopt
                                  : std::optional(1000 * time.time_since_epoch().count() + 999));
    if (key % 5 != 4) at_noon.add(item, noon);
    if (key % 5 != 4 && key % 3 != 2) by_rows.add(item, time);
  }
  const auto with = [](const auto&... columns) {
    window made{6, 1h};
    made.add_range(columns...);
    return made;
  };
  CHECK(with(items, noon) == at_noon);
  CHECK(with(items, times) == by_rows);
  CHECK(with(std::list(items.begin(), items.end()), std::list(times.begin(), times.end())) ==
        by_rows);
  CHECK(with(fixed_array("L", items).column(), fixed_array("tsm:UTC", millis).column()) == by_rows);
  CHECK(with(events | std::views::transform(&event::item),
             events | std::views::transform(&event::time)) == fed(window{6, 1h}, events));
  CHECK(with(std::vector<std::optional<int>>(3), noon) == window{6, 1h});

  CHECK_REFUSED(invalid_argument, "int64 cannot be the times",
                with(items, fixed_array("l", millis).column()));
  CHECK_REFUSED(invalid_argument, "duration cannot",
                with(items, fixed_array("tDm", millis).column()));
}

TEST_CASE("times are floored, and do not overflow at the ends of their range") {
  window active{8, 1min};
  active.add(1, std::chrono::sys_time<std::chrono::nanoseconds>::min());
  CHECK(active.newest().time_since_epoch() == -9'223'372'037s);
  active.add(1, sys_seconds() - 1ns);
  CHECK(active.newest().time_since_epoch() == -1s);
  using thirds = std::chrono::duration<std::uint64_t, std::ratio<2, 3>>;
  active.add(1, std::chrono::sys_time<thirds>(thirds(4)));
  CHECK(active.newest().time_since_epoch() == 2s);

  check_ends_of_range<seconds>();
  check_ends_of_range<std::chrono::duration<std::int32_t>>();
  check_ends_of_range<std::chrono::duration<std::uint32_t>>();
  check_ends_of_range<std::chrono::duration<std::uint64_t, std::nano>>();
}

TEST_CASE("one time far in the future empties a window, until it is cleared") {
  window active{8, 1h};
  active.add("ann", noon);
  active.advance(noon + 1000h);
  active.add("bo", noon);
  CHECK(active.last(1h, noon).count() == 0);
  active.clear();
  CHECK(active == window{8, 1h});
  active.add("bo", noon);
  CHECK(active.last(1h, noon).count() == 1);
}

TEST_CASE("a window's refusals change nothing") {
  CHECK_REFUSED(precision_out_of_range, "precision 3", window(3, 1h));
  CHECK_REFUSED(precision_out_of_range, "precision 25", window(25, 1h));
  CHECK_REFUSED(invalid_argument, "span has 0 ticks", window(8, 0s));
  CHECK_REFUSED(invalid_argument, "span is negative", window(8, -1h));
  CHECK_REFUSED(invalid_argument, "2147483647", window(8, window::max_span + 1s));
  CHECK_REFUSED(invalid_argument, "over 2^64", window(8, std::chrono::hours::max()));

  window active{8, 24h};
  active.add(1, noon);
  const window before = active;
  CHECK_REFUSED(invalid_argument, "length is negative", active.last(-1ns, noon));
  CHECK_REFUSED(invalid_argument, "86401 ticks", active.last(24h + 1ms, noon));
  const auto later = [](window other) {
    other.add(2, noon + 48h);
    return other;
  };
  CHECK_REFUSED(precision_mismatch, "precision 9", active.merge(later({9, 24h})));
  CHECK_REFUSED(precision_mismatch, "span 3600", active.merge(later({8, 1h})));
  CHECK(active.try_merge(later({8, 24h, c::default_hasher{1}})) == c::errc::hasher_mismatch);

  using hour = std::chrono::sys_time<std::chrono::hours>;
  const std::vector hours{hour(500'000h), hour::max()};
  CHECK_REFUSED(invalid_argument, "beyond the range", active.add(2, hour::max()));
  CHECK_REFUSED(invalid_argument, "beyond the range", active.advance(hour::min()));
  CHECK_REFUSED(invalid_argument, "row 1 has a time", active.add_range(std::vector{2, 3}, hours));
  CHECK_REFUSED(invalid_argument, "1 items but 2 times", active.add_range(std::vector{2}, hours));
  CHECK(active == before);
}

TEST_CASE("a window's memory follows what it remembers") {
  metered_resource memory;
  pooled_window active{12, 1h, {}, &memory};
  for (int item = 0; item < 4000; ++item) active.add(item, noon + item * 1200s);
  CHECK(active.last(1h, noon).count() == 3);
  CHECK(memory.bytes_in_use == 0);

  const sys_seconds burst = active.newest();
  active.add_range(std::views::iota(0, 100'000), burst);
  CHECK(active.memory_usage() == sizeof active + memory.bytes_in_use);
  CHECK(memory.bytes_in_use > 30'000);
  for (seconds later = 0s; later <= 75min; later += 1s) active.add("one", burst + later);
  CHECK(memory.bytes_in_use == 0);

  active.add_range(std::views::iota(0, 100'000), active.newest());
  const pooled_window copy = active;
  CHECK(copy.get_allocator().resource() == std::pmr::get_default_resource());
  active.advance(active.newest() + 1h - 1s);
  active.advance(active.newest() + 1s);
  active.shrink_to_fit();
  CHECK(memory.bytes_in_use == 0);
  active = copy;
  CHECK(active == copy);
  CHECK(active.memory_usage() == sizeof active + memory.bytes_in_use);
}

TEST_CASE("a window that runs out of memory holds the first rows") {
  const std::vector<event> events = traffic(3600s, 1500, 3);
  metered_resource memory;
  pooled_window active{6, 1h, {}, &memory};
  pooled_window expected{6, 1h};
  int failures = 0;
  for (const event& each : events) {
    const pooled_window before = expected;
    expected.add(each.item, each.time);
    failures += fail_each_allocation(
        memory.allocations_left, [&] { active.add(each.item, each.time); },
        [&] { REQUIRE((active == before || active == expected)); });
  }
  CHECK(failures > 5);
  CHECK(active == expected);
}
