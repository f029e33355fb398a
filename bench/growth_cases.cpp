// How the cost grows with the stream, the size and the number of sketches.

#include <span>
#include <string>
#include <unordered_set>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "data.hpp"
#include "lives.hpp"

namespace bench {
namespace {

using cardinality::hyperloglog_plus_plus;
using recommended = cardinality::sparse<cardinality::exaloglog<>>;

/// The life of an exact count.
setup exact_life(std::size_t items) {
  return [items] {
    return work{items, [items, first = std::size_t{0}]() mutable {
                  std::unordered_set<std::uint64_t> seen;
                  for (std::size_t i = 0; i < items; ++i)
                    seen.insert(cardinality::default_hasher()(first++));
                  keep(seen.size());
                }};
  };
}

const std::vector<std::uint64_t>& mostly_duplicates() {
  static const auto all = [] {
    std::vector<std::uint64_t> values = integers();
    for (auto& value : values) value = cardinality::default_hasher()(value) % 1000;
    return values;
  }();
  return all;
}

setup rollup(cardinality::encoding how) {
  return [how] {
    std::vector<std::vector<std::byte>> stored(10'000);
    std::size_t bytes = 0;
    for (std::size_t i = 0; i < stored.size(); ++i) {
      recommended sketch{11};
      sketch.add_range(std::span(integers()).subspan(i * 800, 50'000));
      stored[i] = serialize(sketch, how);
      bytes += stored[i].size();
    }
    const auto merge_all = [all = std::move(stored)] {
      recommended total{11};
      for (const auto& each : all) merge_serialized(total, each);
      keep(total);
    };
    return work{10'000, merge_all, [bytes] { return bytes; }};
  };
}

/// The hashes `hash_at(0)`, `hash_at(1)` and so on.
template <class Sketch, class HashAt>
setup chosen_hashes(std::size_t count, const HashAt& hash_at) {
  return [=] {
    return work{count, [=] {
                  Sketch sketch;
                  for (std::size_t i = 0; i < count; ++i)
                    sketch.add_hash(hash_at(std::uint64_t{i}));
                  keep(sketch);
                }};
  };
}

void register_hard_inputs() {
  // These indexes are 0, 1, 2 ... once the sparse table has scattered them, so all start at one
  // slot.
  const auto colliding = [indexes = [] {
    std::vector<std::uint64_t> found;
    for (std::uint32_t index = 0; found.size() < 2048; ++index) {
      if (index * 0x9e3779b1U < 1U << 20) found.push_back(std::uint64_t{index} << 39);
    }
    return found;
  }()](std::uint64_t i) { return indexes[i % indexes.size()]; };

  for (const std::size_t count : {std::size_t{10'000}, std::size_t{1'000'000}}) {
    const std::string length = std::to_string(count);
    compare("hard: kmv, descending hashes, " + length, "loop",
            chosen_hashes<cardinality::kmv<>>(count, [](std::uint64_t i) { return ~i; }));
    compare("hard: hyperloglog_plus_plus, colliding hashes, " + length, "loop",
            chosen_hashes<hyperloglog_plus_plus<>>(count, colliding));
  }
  compare("hard: hyperloglog, 1,000 values repeated", "loop",
          adding_range(cardinality::hyperloglog{14}, &mostly_duplicates));
  compare("hard: hyperloglog_plus_plus, 1,000 values repeated", "loop",
          adding_range(hyperloglog_plus_plus{14}, &mostly_duplicates));
  compare("hard: kmv, 1,000 values repeated", "loop",
          adding_range(cardinality::kmv{4096}, &mostly_duplicates));
}

}  // namespace

void register_growth_cases() {
  // A range has the loop before it as its baseline.
  for (const auto& [name, prepare] : lives()) {
    baseline(name, prepare);
    compare(name, name.ends_with("_range") ? name.substr(0, name.size() - 6) : "loop", prepare);
  }
  for (const std::size_t items : {2U, 10U, 100U, 1000U, 10'000U, 100'000U})
    compare("life: std::unordered_set: " + std::to_string(items) + " integers", "loop",
            exact_life(items));
  for (int precision = 4; precision <= 18; precision += 2) {
    compare("precision: " + std::to_string(precision), "loop",
            adding_range(cardinality::hyperloglog{precision}));
  }
  register_hard_inputs();

  compare("rollup: plain", "memcpy", rollup(cardinality::encoding::plain));
  compare("rollup: compact", "memcpy", rollup(cardinality::encoding::compact));
}

}  // namespace bench
