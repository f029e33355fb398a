// Makes the usual calls on every type, for compilers that find fault only with what is instantiated
// or optimised.

#include <chrono>
#include <cstdint>
#include <numeric>
#include <sstream>
#include <string>
#include <vector>

#include "consumer/consumer.hpp"

namespace {

namespace c = cardinality;

template <class Sketch>
bool works(Sketch sketch = Sketch()) {
  std::vector<std::int64_t> items(30'000);
  std::iota(items.begin(), items.end(), 0);
  sketch.add(1);
  sketch.add_range(items);
  const c::interval bounds = sketch.bounds();
  bool sound = bounds.lower <= sketch.estimate() && sketch.estimate() <= bounds.upper &&
               sketch.relative_error() > 0 && !sketch.empty();

  std::stringstream stream;
  c::serialize(sketch, stream, c::encoding::compact);
  sound = sound && c::deserialize<Sketch>(stream).count() == sketch.count();
  if constexpr (c::estimator<Sketch>) {
    std::vector<Sketch> groups(2, sketch);
    c::add_grouped(groups, std::vector<int>(items.size()), items);
    c::merge_serialized(groups[1], c::serialize(groups[0]));
    sound = sound && (groups[0] | groups[1]).count() > 0;
  }
  return sound;
}

template <class Sketch>
bool overlaps() {
  Sketch sketch;
  sketch.add("one");
  return c::jaccard(sketch, sketch) == 1 && c::jaccard_bounds(sketch, sketch).upper == 1 &&
         c::containment(sketch, sketch) == 1 && c::containment_bounds(sketch, sketch).upper == 1;
}

template <class Key, class Sketch>
bool maps(const Key& key) {
  c::sketch_map<Key, Sketch> map{8};
  std::vector<int> items(1000);
  std::iota(items.begin(), items.end(), 0);
  map.add(key, 1);
  map.add_range(std::vector(items.size(), key), items);
  map.merge(Key(), map.total());

  std::stringstream stream;
  c::serialize(map, stream, c::encoding::compact);
  auto copy = c::deserialize<decltype(map)>(c::serialize(map)) | map;
  c::merge_serialized(copy, stream);
  return copy == map && map.top(1)[0].second <= map.bounds(key).upper &&
         erase_if(copy, [](const Key&, double) { return true; }) == 2;
}

bool slides() {
  using namespace std::chrono_literals;
  const auto now = std::chrono::system_clock::now();
  std::vector<int> items(5000);
  std::iota(items.begin(), items.end(), 0);
  c::sliding_window<> window{8, 1h};
  window.add(1, now);
  window.add_range(items, now + 1s);
  c::sketch_map<int, c::sliding_window<>> map{8, 1h};
  map.add(1, 1, now);
  map.add_range(items, items, std::vector(items.size(), now + 1s));
  c::merge_serialized(window, c::serialize(map.total(), c::encoding::compact));
  const auto recent = window.last(5min, now);
  return c::deserialize<decltype(map)>(c::serialize(map)) == (map | map) && window == map.total() &&
         recent.sketch() == map.last(5min, now).total() &&
         recent.bounds().upper >= recent.estimate() && map.last(5min, now).top(1).size() == 1 &&
         c::describe_window(c::serialize(map)).estimate > 0;
}

/// Both of Arrow's structs in one.
struct arrow_node {
  const char* format = "l";
  std::int64_t length = 2, null_count = 1, offset = 0, n_buffers = 2, n_children = 0;
  const void** buffers = nullptr;
  arrow_node** children = nullptr;
  arrow_node* dictionary = nullptr;
  void (*release)(arrow_node*) = nullptr;
};

template <class Sketch>
bool skips_nulls() {
  const std::vector<std::uint8_t> validity{0b10};
  const std::vector<std::int64_t> numbers{-1, 0};
  const std::vector offsets{0, 1, 2};
  std::vector<const void*> buffers{validity.data(), numbers.data()};
  arrow_node node;
  node.buffers = buffers.data();
  node.release = [](arrow_node* released) { released->release = nullptr; };

  std::vector<Sketch> groups(1);
  c::sketch_map<int> map{8};
  const auto add = [&](const auto& items) {
    groups[0].add_range(items);
    c::add_grouped(groups, c::nullable(numbers, validity), items);
    map.add_range(c::arrow_column(node, node), items);
  };
  add(c::arrow_column(node, node));
  add(c::nullable(numbers, validity));
  add(c::nullable(c::text_column(offsets, "ab"), validity));
  return groups[0].count() == 2 && map.total().count() == 2;
}

}  // namespace

int main() {
  bool sound = works<c::hyperloglog<c::xxh3_hasher, c::packed_storage<>>>() &&
               works<c::loglog<c::fnv1a_hasher, c::fixed_storage<10>>>() &&
               works<c::synchronized<c::kmv<>>>() && works<c::redis::sketch>() &&
               works<c::postgresql::sketch>() && works<c::datasketches::hll>() &&
               works<c::datasketches::theta>() && works<c::bigquery::sketch>() &&
               works<c::trino::sketch>() && overlaps<c::any_estimator>() &&
               maps<std::string, c::sparse<c::exaloglog<>>>("key") &&
               maps<int, c::hyperloglog<>>(1) && skips_nulls<c::kmv<>>() &&
               skips_nulls<c::redis::sketch>() && slides();
  for (const auto name : c::estimator_names())
    sound = sound && works(c::make_estimator(name).sketch());
  return sound ? 0 : 1;
}
