// Prints the longest pauses of one call on a map of windows with three million keys, in seconds:
// of `add` while the keys are steady, while they grow, and after a jump of the clock, and then of
// `advance`.

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <iostream>

#include <cardinality/cardinality.hpp>

#include "timing.hpp"

namespace {

using namespace std::chrono_literals;
using bench::seconds_of;
using window_map = cardinality::sketch_map<std::uint32_t, cardinality::sliding_window<>>;

constexpr std::uint32_t keys_in_a_second = 10'000;
constexpr std::chrono::seconds span = 300s;

/// Adds new keys for one whole span, and returns the longest time that one of them took.
double longest_add(window_map& map, std::uint32_t& row) {
  double longest = 0;
  for (const auto end = row + keys_in_a_second * span.count(); row < end; ++row) {
    const std::chrono::sys_seconds now(std::chrono::seconds(row / keys_in_a_second));
    longest = std::max(longest, seconds_of([&] { map.add(row * 2'246'822'519U, row, now); }));
  }
  return longest;
}

}  // namespace

int main() {
  window_map map{12, span};
  std::uint32_t row = 0;
  const double filling = longest_add(map, row);
  const double growing = std::max(filling, longest_add(map, row));  // Until the first sweep ends.
  const double steady = longest_add(map, row);

  window_map copy = map;
  const double jump = seconds_of([&] { copy.add(0, 0, copy.newest() + 24h); });
  const double advance = seconds_of([&] { map.advance(map.newest() + span / 4); });
  std::cout << steady << ' ' << growing << ' ' << jump << ' ' << advance << '\n';
}
