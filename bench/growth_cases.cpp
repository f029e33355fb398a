// How the cost grows with the stream, the size and the number of sketches.

#include <memory>
#include <memory_resource>
#include <ranges>
#include <string>
#include <unordered_set>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "data.hpp"
#include "support/allocations.hpp"

namespace bench {
namespace {

using cardinality::hyperloglog_plus_plus;

/// Constructing a sketch, counting so many integers and estimating.
template <class Sketch>
setup whole_life(std::uint64_t items) {
  return [items] {
    const auto bytes = std::make_shared<std::size_t>();
    const auto life = [items, bytes, first = std::uint64_t{0}]() mutable {
      Sketch sketch;
      sketch.add_range(std::views::iota(first, first + items));
      keep(sketch.estimate());
      *bytes = sketch.memory_usage();
      first += items;
    };
    return work{static_cast<std::size_t>(items), life, [bytes] { return *bytes; }};
  };
}

/// The same for an exact count. The bytes are those asked for, without the allocator's own
/// overhead.
setup exact_life(std::size_t items) {
  return [items] {
    const auto life = [items, first = std::size_t{0}]() mutable {
      std::unordered_set<std::uint64_t> seen;
      for (std::size_t i = 0; i < items; ++i) seen.insert(cardinality::default_hasher()(first++));
      keep(seen.size());
    };
    const auto bytes = [items] {
      testing::metered_resource meter;
      const std::pmr::unordered_set<std::uint64_t> seen(
          integers().begin(), integers().begin() + static_cast<std::ptrdiff_t>(items), 0, &meter);
      return sizeof(decltype(seen)) + meter.bytes_in_use;
    };
    return work{items, life, bytes};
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
      cardinality::hyperloglog sketch{14};
      sketch.add_range(std::span(integers()).subspan(i * 800, 50'000));
      stored[i] = serialize(sketch, how);
      bytes += stored[i].size();
    }
    const auto merge_all = [all = std::move(stored)] {
      cardinality::hyperloglog total{14};
      for (const auto& each : all) merge_serialized(total, each);
      keep(total);
    };
    return work{10'000, merge_all, [bytes] { return bytes; }};
  };
}

/// 8 Mi rows fall at random into a million groups.
template <class Group, class Add, class Bytes>
setup group_by(Add add, Bytes bytes_of) {
  return [=] {
    const auto bytes = std::make_shared<std::size_t>();
    const auto run = [=] {
      constexpr std::size_t count = 1'000'000;  // A real division would add half to the time.
      std::vector<Group> groups(count);
      for (const std::uint64_t id : integers())
        add(groups[cardinality::default_hasher(1)(id) % count], id);
      *bytes = 0;
      for (const Group& group : groups) *bytes += bytes_of(group);
    };
    return work{integers().size(), run, [bytes] { return *bytes; }};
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
  for (std::uint64_t items = 1; items <= 1'000'000'000; items *= 10) {
    const std::string count = std::to_string(items);
    compare("items: hyperloglog " + count, "loop", whole_life<cardinality::hyperloglog<>>(items));
    compare("items: hyperloglog_plus_plus " + count, "loop",
            whole_life<hyperloglog_plus_plus<>>(items));
    if (items <= 1'000'000)
      compare("items: std::unordered_set " + count, "loop",
              exact_life(static_cast<std::size_t>(items)));
  }
  for (int precision = 4; precision <= 18; precision += 2) {
    compare("precision: " + std::to_string(precision), "loop",
            adding_range(cardinality::hyperloglog{precision}));
  }
  register_hard_inputs();

  compare("many: rollup of 10,000, plain", "memcpy", rollup(cardinality::encoding::plain));
  compare("many: rollup of 10,000, compact", "memcpy", rollup(cardinality::encoding::compact));
  compare(
      "many: a million groups, hyperloglog_plus_plus", "loop",
      group_by<hyperloglog_plus_plus<>>([](auto& group, std::uint64_t id) { group.add(id); },
                                        [](const auto& group) { return group.memory_usage(); }));
  compare("many: a million groups, std::unordered_set", "loop",
          group_by<std::unordered_set<std::uint64_t>>(
              [](auto& group, std::uint64_t id) { group.insert(id); },
              [](const auto& group) {
                return sizeof group + 16 * group.size() + 8 * group.bucket_count();
              }));
}

}  // namespace bench
