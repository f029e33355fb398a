// count_column SKETCH FILE: prints the seconds that add_range takes on a file of 64-bit integers
// that is already in memory, at best, and then the count.

#include <cstdint>
#include <iostream>
#include <optional>
#include <string_view>
#include <vector>

#include <cardinality/estimators/exaloglog.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/sparse.hpp>

#include "integer_file.hpp"
#include "timing.hpp"

namespace {

template <cardinality::estimator Sketch>
void count_column(const Sketch& empty, const std::vector<std::uint64_t>& column) {
  std::uint64_t count = 0;
  const double seconds = bench::best_seconds([&] {
    Sketch sketch = empty;
    sketch.add_range(column);
    count = sketch.count();
  });
  std::cout << seconds << ' ' << count << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  const auto column = argc == 3 ? bench::integers_in(argv[2]) : std::nullopt;
  const std::string_view name = argc == 3 ? argv[1] : "";
  if (column && name == "hyperloglog") {
    count_column(cardinality::hyperloglog{14}, *column);
  } else if (column && name == "sparse_exaloglog") {
    count_column(cardinality::sparse<cardinality::exaloglog<>>{11}, *column);
  } else {
    std::cerr << "usage: count_column hyperloglog|sparse_exaloglog FILE\n";
    return 2;
  }
}
