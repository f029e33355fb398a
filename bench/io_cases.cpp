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

template <class Sketch>
void compare_compact(int size, std::size_t items) {
  const auto holding = [=](std::size_t part) {
    Sketch sketch(size);
    sketch.add_range(std::span(integers()).subspan(part * items, items));
    return sketch;
  };
  const std::string name = "compact: " + std::string(Sketch::name()) + ' ' + std::to_string(size) +
                           ", " + std::to_string(items) + " items, ";
  compare(name + "write", "histogram", [=] {
    return work{1, [sketch = holding(0)] { keep(serialize(sketch, compact)); },
                [size = serialized_size(holding(0), compact)] { return size; },
                [error = holding(0).relative_error()] { return error; }};
  });
  compare(name + "read", "histogram", [=] {
    return work{1, [bytes = serialize(holding(0), compact)] {
                  keep(cardinality::deserialize<Sketch>(bytes));
                }};
  });
  compare(name + "merge", "histogram", [=] {
    return work{1, [sketch = holding(0), bytes = serialize(holding(1), compact)]() mutable {
                  merge_serialized(sketch, bytes);
                }};
  });
}

template <class Sketch>
void compare_compact_registers(int precision) {
  compare_compact<Sketch>(precision, mebi);
  compare_compact<Sketch>(precision, 1000);
  compare_compact<Sketch>(8, mebi);
  compare_compact<Sketch>(8, 1000);
}

}  // namespace

void register_io_cases() {
  using cardinality::exaloglog;
  using cardinality::hyperloglog;
  compare_compact_registers<exaloglog<>>(11);
  compare_compact_registers<cardinality::ultraloglog<>>(13);
  compare_compact_registers<hyperloglog<>>(14);
  compare_compact<cardinality::sparse<exaloglog<>>>(11, mebi);
  compare_compact<cardinality::sparse<exaloglog<>>>(11, 100);
  compare_compact<exaloglog<>>(11, 100);
  compare_compact<cardinality::hyperloglog_plus_plus<>>(14, 1000);
  compare_compact<cardinality::kmv<>>(16384, mebi);
  compare_compact<cardinality::kmv<>>(16384, 1000);
  compare("bytes: exaloglog 11 deserialize", "histogram", [] {
    return work{1, [bytes = serialize(holding_part(exaloglog{11}, 0))] {
                  keep(cardinality::deserialize<exaloglog<>>(bytes));
                }};
  });

  compare("bytes: hyperloglog serialize", "memcpy", [] {
    return work{1, [sketch = holding_part(hyperloglog{14}, 0)] { keep(serialize(sketch)); }};
  });
  compare("bytes: hyperloglog deserialize", "memcpy", [] {
    return work{1, [bytes = serialize(holding_part(hyperloglog{14}, 0))] {
                  keep(cardinality::deserialize<hyperloglog<>>(bytes));
                }};
  });
  compare("bytes: hyperloglog merge_serialized", "memcpy", [] {
    return work{1, [sketch = holding_part(hyperloglog{14}, 0),
                    bytes = serialize(holding_part(hyperloglog{14}, 1))]() mutable {
                  merge_serialized(sketch, bytes);
                }};
  });
}

}  // namespace bench
