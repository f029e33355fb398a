#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "fuzz/exercise.hpp"
#include "io/frames.hpp"
#include "io/golden.hpp"

namespace {

using fuzzing::expect;
using std::chrono::milliseconds;
using std::chrono::seconds;
using window = cardinality::sliding_window<>;

constexpr cardinality::read_limit limit{20'000};

template <class Loaded>
void try_to_read(std::span<const std::byte> bytes, const cardinality::window_description& found) {
  Loaded loaded(4, seconds(1), cardinality::default_hasher{found.hasher.seed});
  if (!fuzzing::load_both_ways(bytes, loaded, limit)) {
    expect(static_cast<bool>(try_merge_serialized(loaded, bytes, limit)), "a merge refuses it too");
    expect(loaded.empty(), "a refused merge changes nothing");
    return;
  }
  const auto how =
      bytes.size() % 2 == 0 ? cardinality::encoding::plain : cardinality::encoding::compact;
  expect(cardinality::deserialize<Loaded>(serialize(loaded, how), loaded.hash_function()) == loaded,
         "it round-trips");
  Loaded twice = loaded | loaded;
  merge_serialized(twice, bytes);
  expect(twice == loaded, "merging again changes nothing");
  if constexpr (requires { loaded.total(); }) {
    expect(cardinality::describe_window(bytes).key_count == loaded.size(), "each key has a window");
  } else {
    const auto all = loaded.last(loaded.span(), loaded.newest());
    expect(all.estimate() == found.estimate, "it is as it was described");
    expect(all.bounds().lower <= all.estimate() && all.estimate() <= all.bounds().upper,
           "the bounds hold the estimate");
  }
}

void try_to_read(std::span<const std::byte> bytes) {
  cardinality::window_description found;
  if (cardinality::try_describe_window(bytes, found, 0.95, limit))
    found.hasher = testing::golden_file::golden_hasher.identity();
  try_to_read<window>(bytes, found);
  try_to_read<cardinality::sliding_window<std::chrono::sys_time<milliseconds>>>(bytes, found);
  try_to_read<cardinality::sketch_map<std::string, window>>(bytes, found);
}

/// The input also serves as calls: three bytes each move the time, and add some items.
void follow_as_calls(std::span<const std::uint8_t> input) {
  if (input.empty()) return;
  const seconds span(1 + input[0] * input[0]);
  window all(4, span);
  std::vector<std::pair<int, window::time_point>> events;
  window::time_point now;
  for (; input.size() >= 3; input = input.subspan(3)) {
    now += seconds((input[0] % 16 - 4) * (1 << input[0] / 16));
    for (int item = 0; item < input[1] % 64; ++item) {
      all.add(8 * input[2] + item, now);
      events.emplace_back(8 * input[2] + item, now);
    }
  }
  cardinality::ultraloglog expected{4};
  for (const auto& [item, time] : events) {
    if (time > all.newest() - span) expected.add(item);
  }
  expect(all.last(span, all.newest()).sketch() == expected, "it has the items of its span");
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::span input(data, size);
  follow_as_calls(input.first(std::min<std::size_t>(size, 150)));
  try_to_read(std::as_bytes(input));
  // Again with the length and the checksum repaired, or no mutation would reach the cells.
  try_to_read(testing::framed(testing::body_of(std::as_bytes(input)), 3));
  return 0;
}
