// add_grouped beside the loop that it replaces.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "data.hpp"

namespace bench {
namespace {

/// The rows that a database hands over at a time.
constexpr std::size_t rows_in_chunk = 2048;

struct shape {
  std::string name;
  std::size_t groups;
  bool sorted;
};

/// A group for each of the `integers()`.
std::vector<std::uint32_t> groups_of(const shape& rows) {
  std::vector<std::uint32_t> groups;
  groups.reserve(integers().size());
  for (const std::uint64_t id : integers()) {
    groups.push_back(static_cast<std::uint32_t>(cardinality::default_hasher(1)(id) % rows.groups));
  }
  if (rows.sorted) std::ranges::sort(groups);
  return groups;
}

/// Makes the sketches, gives each chunk of rows to `add`, and destroys them.
template <class Sketch, class Add>
setup grouping(const Sketch& empty, const shape& rows, Add add) {
  return [=] {
    const auto run = [=, groups = groups_of(rows)] {
      std::vector<Sketch> sketches(rows.groups, empty);
      for (std::size_t first = 0; first < groups.size(); first += rows_in_chunk) {
        add(sketches, std::span(groups).subspan(first, rows_in_chunk),
            std::span(integers()).subspan(first, rows_in_chunk));
      }
      keep(sketches);
    };
    return work{integers().size(), run};
  };
}

template <class Sketch>
void compare_grouped(const Sketch& empty) {
  const auto loop = [](auto& sketches, auto groups, auto items) {
    for (std::size_t row = 0; row < items.size(); ++row) sketches[groups[row]].add(items[row]);
  };
  const auto batch = [](auto& sketches, auto groups, auto items) {
    add_grouped(sketches, groups, items);
  };
  for (const shape& rows :
       {shape{"one group", 1, false}, shape{"10 groups", 10, false},
        shape{"1,000 groups", 1000, false}, shape{"100,000 groups", 100'000, false},
        shape{"a million groups", 1'000'000, false}, shape{"1,000 groups, sorted", 1000, true},
        shape{"100,000 groups, sorted", 100'000, true},
        shape{"a million groups, sorted", 1'000'000, true}}) {
    const std::string name = std::string(Sketch::name()) + ": " + rows.name;
    baseline(name, grouping(empty, rows, loop));
    compare("grouped: " + name, name, grouping(empty, rows, batch));
  }
}

}  // namespace

void register_grouped_cases() {
  compare_grouped(cardinality::hyperloglog_plus_plus{14});
  compare_grouped(cardinality::sparse<cardinality::exaloglog<>>{11});
}

}  // namespace bench
