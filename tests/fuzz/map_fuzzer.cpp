#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <tuple>

#include <cardinality/cardinality.hpp>
#include <cardinality/dynamic.hpp>

#include "fuzz/exercise.hpp"
#include "io/frames.hpp"

namespace {

using fuzzing::expect;

template <class Key, class Sketch>
void try_to_read(std::span<const std::byte> bytes, const Sketch& model) {
  using map_type = cardinality::sketch_map<Key, Sketch>;
  map_type map(model);
  // A few bytes can soundly describe huge empty sketches, which would only slow the search.
  const cardinality::read_limit limit{20'000};
  if (!fuzzing::load_both_ways(bytes, map, limit)) {
    expect(static_cast<bool>(try_merge_serialized(map, bytes, limit)), "a merge refuses it too");
    expect(map.empty(), "a refused merge changes nothing");
    return;
  }
  for (const auto& [key, estimate] : map.top(map.size())) {
    expect(!map.sketch(key).empty(), "no key is empty");
    expect(map.sketch(key).estimate() == estimate, "a key has the estimate of its sketch");
  }
  const auto how =
      bytes.size() % 2 == 0 ? cardinality::encoding::plain : cardinality::encoding::compact;
  expect(cardinality::deserialize<map_type>(serialize(map, how), map.hash_function()) == map,
         "it round-trips");
  map_type twice = map;
  merge_serialized(twice, bytes);
  expect(twice == map, "merging again changes nothing");
}

/// It takes any type of key, and each key must be found again by its value.
void try_at_run_time(std::span<const std::byte> bytes) {
  using cardinality::any_sketch_map;
  std::optional<any_sketch_map> map;
  try {
    map = any_sketch_map::load(bytes, cardinality::read_limit{20'000});
  } catch (const cardinality::error&) {
    return;
  }
  for (std::size_t position = 0; position < map->size(); ++position)
    expect(map->find(map->key_at(position)) == position, "a key has only one form");
  expect(any_sketch_map::load(serialize(*map)) == *map, "it round-trips at run time");
}

void try_to_read(std::span<const std::byte> bytes) {
  try_at_run_time(bytes);
  cardinality::map_description found;
  const bool described = !cardinality::try_describe_map(bytes, found);
  const cardinality::default_hasher hash{found.hasher.seed};
  if (described && found.key_type == "int16") {
    try_to_read<std::int16_t>(bytes, cardinality::make_estimator("kmv", 2, hash));
  } else if (described && found.key_type == "2 bytes") {
    try_to_read<std::array<std::uint8_t, 2>>(bytes, cardinality::hyperloglog_plus_plus{4, hash});
  } else if (described && found.key_type == "text" && found.estimator != "sparse_exaloglog") {
    try_to_read<std::string>(bytes, cardinality::make_estimator("kmv", 2, hash));
  } else if (described && found.key_type.starts_with('(')) {
    using inner = std::pair<std::uint64_t, std::chrono::milliseconds>;
    try_to_read<
        std::tuple<std::chrono::sys_days, std::optional<std::string>, std::optional<inner>>>(
        bytes, cardinality::sparse<cardinality::exaloglog<>>{4, hash});
  } else if (described && found.key_type == "uint64") {
    try_to_read<std::uint64_t>(bytes, cardinality::sparse<cardinality::exaloglog<>>{4, hash});
  } else {
    try_to_read<std::string>(bytes, cardinality::sparse<cardinality::exaloglog<>>{4, hash});
  }
}

/// The input also serves as calls: three bytes each add some items to a key, or erase it.
void follow_as_calls(std::span<const std::uint8_t> input) {
  using sketch = cardinality::sparse<cardinality::ultraloglog<>>;
  cardinality::sketch_map<std::uint8_t, sketch> map{9};
  std::map<std::uint8_t, sketch> plain;
  for (; input.size() >= 3; input = input.subspan(3)) {
    const auto key = static_cast<std::uint8_t>(input[0] % 64);
    if (input[1] == 0) expect(map.erase(key) == plain.erase(key), "it erases what is there");
    for (int item = 0; item < input[1] % 32; ++item) {
      map.add(key, input[2] + item);
      plain.try_emplace(key, 9).first->second.add(input[2] + item);
    }
  }
  expect(map.size() == plain.size(), "it has the same keys");
  for (const auto& [key, each] : plain) expect(map.sketch(key) == each, "and the same sketches");
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::span input(data, size);
  follow_as_calls(input.first(std::min<std::size_t>(size, 300)));
  try_to_read(std::as_bytes(input));
  // Again with the length and the checksum repaired, or no mutation would reach the records.
  try_to_read(
      testing::framed(testing::body_of(std::as_bytes(input)), size > 3 && input[3] == 4 ? 4 : 3));
  return 0;
}
