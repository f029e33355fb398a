#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "comparison.hpp"
#include "data.hpp"

namespace bench {

namespace {

constexpr auto compact = cardinality::encoding::compact;

/// The highest ratios to the histogram for writing, reading and merging compact bytes.
struct compact_targets {
  double write = 0;
  double read = 0;
  double merge = 0;
};

template <class Sketch>
void compare_compact(int size, std::size_t items, compact_targets goal = {}) {
  const auto holding = [=](std::size_t part) {
    Sketch sketch(size);
    sketch.add_range(std::span(integers()).subspan(part * items, items));
    return sketch;
  };
  const std::string name = "compact: " + std::string(Sketch::name()) + ' ' + std::to_string(size) +
                           ", " + std::to_string(items) + " items, ";
  compare(name + "write", "histogram", {goal.write, goal.write}, [=] {
    return work{1, [sketch = holding(0)] { keep(serialize(sketch, compact)); },
                [size = serialized_size(holding(0), compact)] { return size; },
                [error = holding(0).relative_error()] { return error; }};
  });
  compare(name + "read", "histogram", {goal.read, goal.read}, [=] {
    return work{1, [bytes = serialize(holding(0), compact)] {
                  keep(cardinality::deserialize<Sketch>(bytes));
                }};
  });
  compare(name + "merge", "histogram", {goal.merge, goal.merge}, [=] {
    return work{1, [sketch = holding(0), bytes = serialize(holding(1), compact)]() mutable {
                  merge_serialized(sketch, bytes);
                }};
  });
}

template <class Sketch>
void compare_compact_registers(int precision, compact_targets goal) {
  compare_compact<Sketch>(precision, mebi, goal);
  compare_compact<Sketch>(precision, 1000);
  compare_compact<Sketch>(8, mebi);
  compare_compact<Sketch>(8, 1000);
}

}  // namespace

void register_io_cases() {
  using cardinality::exaloglog;
  using cardinality::hyperloglog;
  compare_compact_registers<exaloglog<>>(11, {3, 3, 4});
  compare_compact_registers<cardinality::ultraloglog<>>(13, {3, 3, 4});
  compare_compact_registers<hyperloglog<>>(14, {4, 4, 5});
  compare_compact<cardinality::hyperloglog_plus_plus<>>(14, 1000);
  compare_compact<cardinality::kmv<>>(16384, mebi);
  compare_compact<cardinality::kmv<>>(16384, 1000);
  compare("bytes: exaloglog 11 deserialize", "histogram", {0.4, 0.4}, [] {
    return work{1, [bytes = serialize(holding_part(exaloglog{11}, 0))] {
                  keep(cardinality::deserialize<exaloglog<>>(bytes));
                }};
  });

  compare("bytes: hyperloglog serialize", "memcpy", {0, 12}, [] {
    return work{1, [sketch = holding_part(hyperloglog{14}, 0)] { keep(serialize(sketch)); }};
  });
  compare("bytes: hyperloglog deserialize", "memcpy", {0, 12}, [] {
    return work{1, [bytes = serialize(holding_part(hyperloglog{14}, 0))] {
                  keep(cardinality::deserialize<hyperloglog<>>(bytes));
                }};
  });
  compare("bytes: hyperloglog merge_serialized", "memcpy", {}, [] {
    return work{1, [sketch = holding_part(hyperloglog{14}, 0),
                    bytes = serialize(holding_part(hyperloglog{14}, 1))]() mutable {
                  merge_serialized(sketch, bytes);
                }};
  });
}

}  // namespace bench
