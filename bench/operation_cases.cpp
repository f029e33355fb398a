// The four operations of each estimator, at the size that gives an error of about 0.8%.

#include <cstddef>
#include <span>
#include <string>
#include <thread>

#include <cardinality/cardinality.hpp>

#include "data.hpp"

namespace bench {
namespace {

template <class Storage>
using hyperloglog_in = cardinality::hyperloglog<cardinality::default_hasher, Storage>;

/// `timed`, which also reports what `measure` gives for a sketch with that number of `items`.
template <class Sketch, class Measure>
setup with_bytes(const setup& timed, const Sketch& empty, std::size_t items, Measure measure) {
  return [=] {
    Sketch sketch = empty;
    sketch.add_range(std::span(integers()).first(items));
    work reported = timed();
    reported.bytes = [bytes = measure(sketch)] { return bytes; };
    reported.error = [error = sketch.relative_error()] { return error; };
    return reported;
  };
}

template <class Sketch>
void compare_operations(const std::string& label, const Sketch& empty) {
  const std::string name = "operation: " + label + ": ";
  const auto memory = [](const Sketch& sketch) { return sketch.memory_usage(); };
  compare(name + "add", "loop", with_bytes(adding(empty), empty, 10, memory));
  compare(name + "add_range", "loop", with_bytes(adding_range(empty), empty, mebi, memory));
  if constexpr (cardinality::estimator<Sketch>) compare(name + "merge", "memcpy", merging(empty));
  compare(name + "estimate", "histogram", estimating(empty));
}

work in_batches() {
  return {integers().size(), [sketch = cardinality::hyperloglog{14}]() mutable {
            sketch.clear();
            for (std::size_t first = 0; first < integers().size(); first += 1024) {
              sketch.add_range(std::span(integers()).subspan(first, 1024));
            }
            keep(sketch);
          }};
}

work two_threads() {
  return {
      integers().size(), [sketch = hyperloglog_in<cardinality::atomic_storage<>>{14}]() mutable {
        const auto add_half = [&sketch](std::size_t half) {
          for (const std::uint64_t id : std::span(integers()).subspan(half * 4 * mebi, 4 * mebi))
            sketch.add(id);
        };
        sketch.clear();
        std::thread other(add_half, 1);
        add_half(0);
        other.join();
      }};
}

}  // namespace

void register_operation_cases() {
  using namespace cardinality;
  compare_operations("sparse<exaloglog<>>{11}", sparse<exaloglog<>>{11});
  compare_operations("sparse<ultraloglog<>>{13}", sparse<ultraloglog<>>{13});
  compare_operations("hyperloglog_plus_plus{14}", hyperloglog_plus_plus{14});
  compare_operations("hyperloglog{14}", hyperloglog{14});
  compare_operations("hyperloglog{14}, packed", hyperloglog_in<packed_storage<>>{14});
  compare_operations("hyperloglog{14}, atomic", hyperloglog_in<atomic_storage<>>{14});
  compare_operations("martingale<exaloglog<>>{11}", martingale<exaloglog<>>{11});
  compare_operations("kmv{16384}", kmv{16384});
  compare_operations("loglog{14}", loglog{14});
  compare_operations("adaptive_counting{14}", adaptive_counting{14});
  compare_operations("linear_counting{1 << 20}", linear_counting{mebi});

  compare("insert: sparse_exaloglog, strings", "XXH3",
          adding_range(sparse<exaloglog<>>{11}, &strings));
  compare("insert: hyperloglog, strings", "XXH3", adding_range(hyperloglog{14}, &strings));
  compare("insert: hyperloglog, calls of 1,024", "loop", in_batches);
  compare("insert: hyperloglog, fixed", "loop", adding(hyperloglog_in<fixed_storage<14>>{14}));
  compare("insert: hyperloglog, borrowed", "loop", adding(hyperloglog_in<borrowed_storage>{14}));
  compare("insert: hyperloglog, atomic, two threads", "loop", two_threads);
  compare("estimate: hyperloglog, maximum likelihood", "histogram",
          estimating(hyperloglog{14}, formula::maximum_likelihood));
}

}  // namespace bench
