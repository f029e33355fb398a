// This file uses only what 1.1.0 has, so that beside_release.sh can build it for both.

#include "lives.hpp"

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>

#include <cardinality/cardinality.hpp>

#include "data.hpp"

namespace bench {
namespace {

/// Each sketch gets other items, so that the processor cannot learn their branches.
template <class Sketch, class Items, class Add>
setup whole_lives(int precision, Items items, std::size_t length, Add add) {
  return [=] {
    const auto all = std::span(items()).first(std::max(length, 200'000 / length * length));
    const auto run = [=] {
      for (std::size_t first = 0; first < all.size(); first += length) {
        Sketch sketch(precision);
        add(sketch, all.subspan(first, length));
        keep(sketch.estimate());
      }
    };
    Sketch one(precision);
    one.add_range(all.first(length));
    return work{all.size(), run, [bytes = one.memory_usage()] { return bytes; }};
  };
}

template <class Sketch, class Items>
void add_lives(named_setups& all, int precision, Items items, std::size_t length,
               const std::string& sort) {
  const auto loop = [](Sketch& sketch, auto some) {
    for (const auto& item : some) sketch.add(item);
  };
  const auto range = [](Sketch& sketch, auto some) { sketch.add_range(some); };
  const std::string name =
      "life: " + std::string(Sketch::name()) + ": " + std::to_string(length) + ' ' + sort;
  all.emplace_back(name + ": add", whole_lives<Sketch>(precision, items, length, loop));
  all.emplace_back(name + ": add_range", whole_lives<Sketch>(precision, items, length, range));
}

template <class Sketch>
void add_lives(named_setups& all, int precision) {
  for (const std::size_t length : {2U, 10U, 100U, 1000U, 10'000U, 100'000U, 1'000'000U, 8'000'000U})
    add_lives<Sketch>(all, precision, &integers, length, "integers");
  add_lives<Sketch>(all, precision, &strings, 2'000'000, "strings");
}

}  // namespace

named_setups lives() {
  using namespace cardinality;
  named_setups all;
  add_lives<sparse<exaloglog<>>>(all, 11);
  add_lives<sparse<ultraloglog<>>>(all, 13);
  add_lives<hyperloglog_plus_plus<>>(all, 14);
  add_lives<hyperloglog<>>(all, 14);
  add_lives<loglog<>>(all, 14);
  add_lives<ultraloglog<>>(all, 13);
  return all;
}

}  // namespace bench
