#pragma once

// Random traffic, and what a window should make of it.

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory_resource>
#include <random>
#include <span>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "support/helpers.hpp"

namespace testing {

using std::chrono::seconds;
using std::chrono::sys_seconds;
using window = cardinality::sliding_window<>;
using window_map = cardinality::sketch_map<int, window>;
using pooled_window = cardinality::sliding_window<sys_seconds, cardinality::default_hasher,
                                                  std::pmr::polymorphic_allocator<std::byte>>;

inline constexpr sys_seconds noon{seconds(1'772'366'400)};

/// Each width of a stamp, at its limits too.
inline constexpr std::array<std::int64_t, 7> spans{1, 7, 3600, 50'000, 50'001, 86'400, 0x7fffffff};

struct event {
  int key;
  std::uint64_t item;
  sys_seconds time;
};

/// Bursts, quiet times and gaps beyond the span, from before 1970 on and over many times the range
/// of a stamp. Some events are late, a few of them by more than the span.
inline std::vector<event> traffic(seconds span, std::size_t count, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  const auto below = [&random](std::int64_t end) {
    return static_cast<std::int64_t>(random() % static_cast<std::uint64_t>(end));
  };
  const std::int64_t stamp_range = std::int64_t{1} << (span.count() <= 50'000 ? 16 : 32);
  std::vector<event> events;
  sys_seconds now(-3 * span);
  while (events.size() < count) {
    // After a whole range, an old stamp would look new.
    const std::array<std::int64_t, 3> steps{stamp_range - below(span.count()),
                                            span.count() - 1 + below(3),
                                            below(span.count() / 2 + 2)};
    now += seconds(steps[std::min<std::size_t>(static_cast<std::size_t>(below(24)), 2)]);
    for (std::int64_t left = std::int64_t{1} << below(below(4) == 0 ? 11 : 4); left > 0; --left) {
      const seconds late(below(3) == 0 ? below(span.count() + span.count() / 4 + 1) : 0);
      events.push_back({static_cast<int>(below(1 + below(40))),
                        static_cast<std::uint64_t>(below(5000)), now - late});
    }
  }
  return events;
}

template <class Window>
Window fed(Window target, std::span<const event> events) {
  for (const auto& [key, item, time] : events) {
    if constexpr (requires { target.total(); }) {
      target.add(key, item, time);
    } else {
      target.add(item, time);
    }
  }
  return target;
}

/// The sketch of the items of `last(length, now)`, worked out from all the events.
inline cardinality::ultraloglog<> sketch_of_last(int precision, std::span<const event> events,
                                                 seconds length, sys_seconds now) {
  for (const event& each : events) now = std::max(now, each.time);
  cardinality::ultraloglog made{precision};
  for (const event& each : events) {
    if (each.time > now - length) made.add(each.item);
  }
  return made;
}

}  // namespace testing
