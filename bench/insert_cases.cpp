#include <memory>
#include <span>
#include <thread>

#include <cardinality/cardinality.hpp>

#include "data.hpp"

namespace bench {
namespace {

template <class Storage>
using hyperloglog_in = cardinality::hyperloglog<cardinality::default_hasher, Storage>;

work in_batches() {
  return {integers().size(), [sketch = cardinality::hyperloglog{14}]() mutable {
            sketch.clear();
            for (std::size_t first = 0; first < integers().size(); first += 1024) {
              sketch.add_range(std::span(integers()).subspan(first, 1024));
            }
            keep(sketch);
          }};
}

/// Each sketch gets other items, so that the processor cannot learn their branches.
setup short_lives(std::size_t items) {
  return [items] {
    return work{1'000'000, [items] {
                  for (std::size_t first = 0; first < 1'000'000; first += items) {
                    cardinality::hyperloglog_plus_plus sketch{14};
                    for (const std::uint64_t id : std::span(integers()).subspan(first, items))
                      sketch.add(id);
                    keep(sketch.estimate());
                  }
                }};
  };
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

template <class Sketch>
void compare_inserts(const std::string& name, const Sketch& empty) {
  compare("insert: " + name + " add", "loop", adding(empty));
  compare("insert: " + name + " add_range", "loop", adding_range(empty));
}

}  // namespace

void register_insert_cases() {
  using namespace cardinality;
  compare_inserts("hyperloglog", hyperloglog{14});
  compare("insert: hyperloglog add_range, strings", "XXH3",
          adding_range(hyperloglog{14}, &strings));
  compare("insert: hyperloglog add_range, calls of 1,024", "loop", in_batches);
  compare_inserts("hyperloglog, packed", hyperloglog_in<packed_storage<>>{14});
  compare_inserts("hyperloglog, fixed", hyperloglog_in<fixed_storage<14>>{14});
  compare_inserts("hyperloglog, borrowed", hyperloglog_in<borrowed_storage>{14});
  compare_inserts("hyperloglog, atomic", hyperloglog_in<atomic_storage<>>{14});
  compare("insert: hyperloglog, atomic add, two threads", "loop", two_threads);
  compare_inserts("loglog", loglog{14});
  compare_inserts("hyperloglog_plus_plus", hyperloglog_plus_plus{14});
  compare("insert: hyperloglog_plus_plus, a life of 10 items", "loop", short_lives(10));
  compare("insert: hyperloglog_plus_plus, a life of 1,000 items", "loop", short_lives(1000));
  compare_inserts("kmv", kmv{4096});
  compare_inserts("ultraloglog", ultraloglog{14});
  compare_inserts("exaloglog", exaloglog{14});
  compare_inserts("linear_counting", linear_counting{mebi});
  compare_inserts("adaptive_counting", adaptive_counting{14});
  compare_inserts("martingale", martingale<hyperloglog<>>{14});
}

}  // namespace bench
