// group_rows NAME PRECISION FILE: counts the distinct items of each key with a `sketch_map` of that
// estimator. The file has 64-bit integers: all keys, and then all items. It prints the best seconds
// and how far its memory grew, and then each key with its count.

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "integer_file.hpp"
#include "timing.hpp"

namespace {

/// The most memory that the process has had. `getrusage` would include that of its parent.
long peak_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) continue;
  long kibibytes = 0;
  status >> kibibytes;
  return 1024 * kibibytes;
}

template <class Sketch>
void count_groups(const Sketch& empty, std::span<const std::uint64_t> columns) {
  std::vector<std::pair<std::uint64_t, double>> counts;
  const long before = peak_bytes();
  const double seconds = bench::best_seconds([&] {
    cardinality::sketch_map<std::uint64_t, Sketch> map(empty);
    map.add_range(columns.first(columns.size() / 2), columns.last(columns.size() / 2));
    const auto estimates = map.estimates();
    counts.assign(estimates.begin(), estimates.end());
  });
  std::cout << seconds << ' ' << peak_bytes() - before << '\n';
  for (const auto& [key, count] : counts) std::cout << key << ' ' << std::llround(count) << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  const auto columns = argc == 4 ? bench::integers_in(argv[3]) : std::nullopt;
  const std::string_view name = columns ? argv[1] : "";
  const long precision = columns ? std::strtol(argv[2], nullptr, 10) : 0;
  if (columns && name == "hyperloglog_plus_plus") {
    count_groups(cardinality::hyperloglog_plus_plus{precision}, *columns);
  } else if (columns && name == "sparse_exaloglog") {
    count_groups(cardinality::sparse<cardinality::exaloglog<>>{precision}, *columns);
  } else if (columns && name == "sparse_ultraloglog") {
    count_groups(cardinality::sparse<cardinality::ultraloglog<>>{precision}, *columns);
  } else {
    std::cerr << "usage: group_rows hyperloglog_plus_plus|sparse_exaloglog|sparse_ultraloglog "
                 "PRECISION FILE\n";
    return 2;
  }
}
