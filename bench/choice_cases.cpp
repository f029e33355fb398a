// The estimators that users choose between, each at the size that gives an error of 0.8%.

#include <cstddef>
#include <span>
#include <string>

#include <cardinality/cardinality.hpp>

#include "data.hpp"

namespace bench {
namespace {

/// `timed`, which also reports what `measure` gives for a sketch of so many items.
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
void compare_choice(const Sketch& empty) {
  const std::string name = "choice: " + std::string(Sketch::name()) + ": ";
  const auto memory = [](const Sketch& sketch) { return sketch.memory_usage(); };
  const auto stored = [](const Sketch& sketch) {
    return serialized_size(sketch, cardinality::encoding::compact);
  };
  compare(name + "add", "loop", with_bytes(adding(empty), empty, 10, memory));
  compare(name + "add_range", "loop", with_bytes(adding_range(empty), empty, mebi, memory));
  compare(name + "merge", "memcpy", with_bytes(merging(empty), empty, mebi, stored));
  compare(name + "estimate", "histogram", estimating(empty));
}

}  // namespace

void register_choice_cases() {
  using namespace cardinality;
  compare_choice(sparse<exaloglog<>>{11});
  compare_choice(exaloglog{11});
  compare_choice(sparse<ultraloglog<>>{13});
  compare_choice(ultraloglog{13});
  compare_choice(hyperloglog_plus_plus{14});
  compare_choice(hyperloglog{14});
  compare_choice(kmv{16384});
}

}  // namespace bench
