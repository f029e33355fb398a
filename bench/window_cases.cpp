// Sliding windows, beside what one would write without them: a ring with a sketch for each slot.

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <ranges>
#include <span>
#include <string>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "data.hpp"

namespace bench {
namespace {

using namespace std::chrono_literals;
using std::chrono::seconds;
using std::chrono::sys_seconds;
using window = cardinality::sliding_window<>;
using window_map = cardinality::sketch_map<std::uint32_t, window>;

constexpr std::size_t items_in_a_second = 1000;

/// Calls `add(items, time)` for each second of the integers.
template <class Add>
void each_second(Add add) {
  const std::span all(integers());
  sys_seconds now;
  for (std::size_t first = 0; first + items_in_a_second <= all.size(); first += items_in_a_second)
    add(all.subspan(first, items_in_a_second), now += 1s);
}

/// Gives a new copy of `empty` the integers, by `add(copy, items, time)`.
template <class Sketch, class Add>
setup feeding(const Sketch& empty, Add add) {
  return [=] {
    return work{integers().size() / items_in_a_second * items_in_a_second, [=] {
                  Sketch sketch = empty;
                  each_second([&](auto items, sys_seconds now) { add(sketch, items, now); });
                  keep(sketch);
                }};
  };
}

void register_adding() {
  baseline("`ultraloglog{12}`, `add`",
           feeding(cardinality::ultraloglog{12}, [](auto& sketch, auto items, sys_seconds) {
             for (const std::uint64_t item : items) sketch.add(item);
           }));
  const auto beside = [](const std::string& name, seconds span, auto add) {
    compare("window: " + name, "`ultraloglog{12}`, `add`", feeding(window{12, span}, add));
  };
  const auto in_order = [](window& active, auto items, sys_seconds now) {
    for (const std::uint64_t item : items) active.add(item, now);
  };
  beside("`add`", 1h, in_order);
  beside("`add`, a span of a day", 24h, in_order);
  beside("`add`, up to a minute late", 1h, [](window& active, auto items, sys_seconds now) {
    for (const std::uint64_t item : items) active.add(item, now - seconds(item * 37 & 63));
  });
  beside("`add`, each at a new tick", 1h, [](window& active, auto items, sys_seconds) {
    for (const std::uint64_t item : items) active.add(item, sys_seconds(seconds(item)));
  });
  beside("`add_range`", 1h,
         [](window& active, auto items, sys_seconds now) { active.add_range(items, now); });
}

/// Both have seen over two hours, and have about the same error.
void register_reading() {
  using slot_sketch = cardinality::sparse<cardinality::exaloglog<>>;
  for (const int slots : {60, 20}) {
    const std::string ring_name = "a ring of " + std::to_string(slots);
    baseline(ring_name, [slots] {
      const auto ring = std::make_shared<std::vector<slot_sketch>>(slots, slot_sketch{10});
      each_second([&, slot_length = 3600s / slots](auto items, sys_seconds now) {
        slot_sketch& slot =
            (*ring)[static_cast<std::size_t>(now.time_since_epoch() / slot_length % slots)];
        if (now.time_since_epoch() % slot_length == 0s) slot.clear();
        slot.add_range(items);
      });
      const auto read = [ring] {
        slot_sketch hour{10};
        for (const slot_sketch& slot : *ring) hour.merge(slot);
        keep(hour.estimate());
      };
      return work{1, read, [ring] { return ring->size() * ring->front().memory_usage(); }};
    });
    compare("window: the last hour, beside " + std::to_string(slots) + " slots", ring_name, [] {
      const auto active = std::make_shared<window>(12, 1h);
      each_second([&](auto items, sys_seconds now) { active->add_range(items, now); });
      return work{1, [active] { keep(active->last(1h, active->newest()).estimate()); },
                  [active] { return active->memory_usage(); }};
    });
  }
}

/// A million sources with four destinations each, in a random order over four minutes.
struct packets {
  packets() {
    constexpr std::uint64_t rows = 4'000'000;
    for (std::uint64_t row = 0; row < rows; ++row) {
      const std::uint64_t number = row * 2'654'435'761 % rows;
      sources.push_back(static_cast<std::uint32_t>(number / 4 * 2'246'822'519));
      destinations.push_back(number);
      times.emplace_back(seconds(row * 240 / rows));
    }
  }

  std::vector<std::uint32_t> sources;
  std::vector<std::uint64_t> destinations;
  std::vector<sys_seconds> times;
};

const packets& traffic() {
  static const packets all;
  return all;
}

/// `add(map, traffic)` fills a copy of `empty`.
template <class Map, class Add>
setup monitoring(const Map& empty, Add add) {
  return [=] {
    const auto bytes = std::make_shared<std::size_t>();
    const auto body = [=] {
      Map map = empty;
      add(map, traffic());
      *bytes = map.memory_usage();
    };
    return work{traffic().sources.size(), body, [bytes] { return *bytes; }};
  };
}

void register_keys() {
  const cardinality::sketch_map<std::uint32_t> timeless{11};
  baseline("a map without time, `add`", monitoring(timeless, [](auto& map, const packets& all) {
             for (std::size_t row = 0; row < all.sources.size(); ++row)
               map.add(all.sources[row], all.destinations[row]);
           }));
  const auto add_each = [](window_map& map, const packets& all) {
    for (std::size_t row = 0; row < all.sources.size(); ++row)
      map.add(all.sources[row], all.destinations[row], all.times[row]);
  };
  compare("window: a million sources, `add`", "a map without time, `add`",
          monitoring(window_map{12, 5min}, add_each));

  const auto add_columns = [](auto& map, const packets& all) {
    map.add_range(all.sources, all.destinations);
  };
  const auto add_timed = [](window_map& map, const packets& all) {
    map.add_range(all.sources, all.destinations, all.times);
  };
  baseline("a map without time, `add_range`", monitoring(timeless, add_columns));
  compare("window: a million sources, `add_range`", "a map without time, `add_range`",
          monitoring(window_map{12, 5min}, add_timed));
  compare("window: the same with a span of 30 s", "a map without time, `add_range`",
          monitoring(window_map{12, 30s}, add_timed));

  baseline("a map without time, `top(10)`", [=] {
    auto map = timeless;
    add_columns(map, traffic());
    return work{map.size(), [map] { keep(map.top(10)); }};
  });
  compare("window: `top(10)`, for each source", "a map without time, `top(10)`", [=] {
    window_map map{12, 5min};
    add_timed(map, traffic());
    return work{map.size(), [map] { keep(map.last(1min, map.newest()).top(10)); }};
  });
}

}  // namespace

void register_window_cases() {
  register_adding();
  register_reading();
  register_keys();
}

}  // namespace bench
