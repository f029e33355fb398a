// The work on which a table of sketches spends its time. This file uses only what 1.2.0 has, so
// that beside_release.sh can build it for both.

#include "lives.hpp"

#if __has_include(<cardinality/collections/sketch_map.hpp>)

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include <cardinality/cardinality.hpp>
#include <cardinality/estimators/sliding_window.hpp>

#include "data.hpp"

namespace bench {
namespace {

using cardinality::encoding;
using table_sketch = cardinality::sparse<cardinality::exaloglog<>>;

table_sketch sketch_of(std::size_t first, std::size_t items) {
  table_sketch sketch{11};
  sketch.add_range(std::span(integers()).subspan(first, items));
  return sketch;
}

/// Enough different sketches that the processor cannot learn their branches.
std::vector<table_sketch> many_sketches(std::size_t items) {
  std::vector<table_sketch> all;
  for (std::size_t first = 0; first < std::max<std::size_t>(200'000, 8 * items); first += items)
    all.push_back(sketch_of(first, items));
  return all;
}

/// Rolls stored sketches up into a new one.
setup merging_stored(std::size_t items, encoding how) {
  return [=] {
    std::vector<std::vector<std::byte>> stored;
    for (const table_sketch& each : many_sketches(items)) stored.push_back(serialize(each, how));
    return work{stored.size(), [stored] {
                  table_sketch all{11};
                  for (const auto& bytes : stored) merge_serialized(all, bytes);
                  keep(all);
                }};
  };
}

setup storing(std::size_t items) {
  return [=] {
    const auto all = many_sketches(items);
    return work{all.size(), [all] {
                  for (const table_sketch& each : all) keep(serialize(each, encoding::compact));
                }};
  };
}

std::vector<std::uint32_t> random_keys(std::size_t keys) {
  std::vector<std::uint32_t> all(4 * mebi);
  for (std::size_t row = 0; row < all.size(); ++row)
    all[row] = static_cast<std::uint32_t>(cardinality::default_hasher(1)(row) % keys);
  return all;
}

/// Gives a new map 4 Mi rows, in calls of `rows_in_call`.
setup filling_map(std::size_t keys, std::size_t rows_in_call) {
  return [=] {
    return work{4 * mebi, [rows_in_call, all = random_keys(keys)] {
                  cardinality::sketch_map<std::uint32_t> map{11};
                  for (std::size_t first = 0; first < all.size(); first += rows_in_call) {
                    map.add_range(std::span(all).subspan(first, rows_in_call),
                                  std::span(integers()).subspan(first, rows_in_call));
                  }
                  keep(map);
                }};
  };
}

setup filling_groups(std::size_t groups) {
  return [=] {
    return work{4 * mebi, [groups, all = random_keys(groups)] {
                  std::vector sketches(groups, table_sketch{11});
                  for (std::size_t first = 0; first < all.size(); first += 2048) {
                    add_grouped(sketches, std::span(all).subspan(first, 2048),
                                std::span(integers()).subspan(first, 2048));
                  }
                  keep(sketches);
                }};
  };
}

/// Eight pairs of sketches of `items` each, which have `shared` of them in common.
template <class Call>
setup on_pairs(std::size_t items, std::size_t shared, Call call) {
  return [=] {
    std::vector<table_sketch> all;
    for (std::size_t pair = 0; pair < 8; ++pair) {
      all.push_back(sketch_of(2 * items * pair, items));
      all.push_back(sketch_of(2 * items * pair + items - shared, items));
    }
    return work{8, [all, call]() mutable {
                  for (std::size_t i = 0; i < all.size(); i += 2) keep(call(all[i], all[i + 1]));
                }};
  };
}

template <class Sketch>
setup opening_borrowed() {
  return [] {
    const auto memory = std::make_shared<std::vector<std::byte>>(16384);
    const auto open = [memory] {
      return Sketch(14, cardinality::default_hasher(), std::span(*memory));
    };
    open().add_range(std::span(integers()).first(20'000));
    return work{1, [open] { keep(open()); }};
  };
}

/// Three million keys have an item within the span at any time. In place of an error it gives the
/// longest that 16 calls of `add` took, in seconds, once the map had stopped growing.
work watching_sources() {
  using namespace std::chrono;
  using window_map = cardinality::sketch_map<std::uint32_t, cardinality::sliding_window<>>;
  constexpr std::uint32_t rows = 9'000'000;
  const auto longest = std::make_shared<double>(1e9);
  const auto run = [longest] {
    window_map map{12, 300s};
    duration<double> most{};
    auto before = steady_clock::now();
    for (std::uint32_t row = 0; row < rows; ++row) {
      map.add(row * 2'246'822'519U, row, sys_seconds(seconds(row / 10'000)));
      if (row % 16 != 0) continue;
      const auto now = steady_clock::now();
      if (row > rows / 2) most = std::max<duration<double>>(most, now - before);
      before = now;
    }
    *longest = std::min(*longest, most.count());
  };
  return {rows, run, nullptr, [longest] { return *longest; }};
}

void add_overlaps(named_setups& all, const std::string& sort, std::size_t items,
                  std::size_t shared) {
  using sketch = const table_sketch&;
  all.emplace_back("table: jaccard, " + sort,
                   on_pairs(items, shared, [](sketch a, sketch b) { return jaccard(a, b); }));
  all.emplace_back(
      "table: overlap_bounds, " + sort,
      on_pairs(items, shared, [](sketch a, sketch b) { return overlap_bounds(a, b); }));
}

}  // namespace

named_setups table_work() {
  using namespace cardinality;
  named_setups all;
  const auto add = [&all](const char* before, std::size_t number, const char* after, setup made) {
    all.emplace_back(std::string("table: ") + before + std::to_string(number) + after,
                     std::move(made));
  };
  for (const std::size_t items : {5U, 100U, 800U, 1000U, 500'000U}) {
    add("merge_serialized, compact, ", items, " items", merging_stored(items, encoding::compact));
    add("merge_serialized, plain, ", items, " items", merging_stored(items, encoding::plain));
    add("serialize, compact, ", items, " items", storing(items));
  }
  for (const std::size_t keys : {10U, 100U, 1000U, 10'000U, 100'000U, 1'000'000U}) {
    add("sketch_map::add_range, ", keys, " keys", filling_map(keys, 4 * mebi));
    add("sketch_map::add_range, ", keys, " keys, calls of 2048", filling_map(keys, 2048));
  }
  for (const std::size_t groups : {30U, 1000U, 10'000U, 1'000'000U})
    add("add_grouped, ", groups, " groups, calls of 2048", filling_groups(groups));
  add_overlaps(all, "full, half shared", 400'000, 200'000);
  add_overlaps(all, "full, unrelated", 400'000, 0);
  add_overlaps(all, "2000 items, half shared", 2000, 1000);
  all.emplace_back("table: merge, full", merging(table_sketch{11}));
  all.emplace_back("table: estimate, full", estimating(table_sketch{11}));
  all.emplace_back("table: open a borrowed hyperloglog",
                   opening_borrowed<hyperloglog<default_hasher, borrowed_storage>>());
  all.emplace_back("table: open a borrowed ultraloglog",
                   opening_borrowed<ultraloglog<default_hasher, borrowed_storage>>());
  all.emplace_back("table: a map of windows", watching_sources);
  return all;
}

}  // namespace bench

#else

bench::named_setups bench::table_work() { return {}; }

#endif
