// count_column FILE: prints the seconds that add_range takes on a file of 64-bit integers that is
// already in memory, at best, and then the count.

#include <cstdint>
#include <iostream>
#include <optional>

#include <cardinality/estimators/hyperloglog.hpp>

#include "integer_file.hpp"

int main(int argc, char** argv) {
  const auto column = argc == 2 ? bench::integers_in(argv[1]) : std::nullopt;
  if (!column) {
    std::cerr << "usage: count_column FILE\n";
    return 2;
  }
  std::uint64_t count = 0;
  const double seconds = bench::best_seconds([&] {
    cardinality::hyperloglog sketch{14};
    sketch.add_range(*column);
    count = sketch.count();
  });
  std::cout << seconds << ' ' << count << '\n';
}
