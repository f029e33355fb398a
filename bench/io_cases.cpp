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

}  // namespace

void register_io_cases() {
  using cardinality::exaloglog;
  using cardinality::hyperloglog;
  for (const std::size_t items : {std::size_t{100}, std::size_t{1000}, mebi})
    compare_compact<cardinality::sparse<exaloglog<>>>(11, items);
  compare_compact<exaloglog<>>(11, 100);
  compare_compact<exaloglog<>>(8, mebi);
  compare_compact<cardinality::ultraloglog<>>(13, mebi);
  compare_compact<hyperloglog<>>(14, mebi);
  compare_compact<cardinality::kmv<>>(16384, mebi);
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
