// count_column FILE: prints the seconds that add_range takes on a file of 64-bit integers that is
// already in memory, at best, and then the count.

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <vector>

#include <cardinality/estimators/hyperloglog.hpp>

int main(int argc, char** argv) {
  std::error_code failure;
  const auto bytes = argc == 2 ? std::filesystem::file_size(argv[1], failure) : 0;
  if (argc != 2 || failure) {
    std::cerr << "usage: count_column FILE\n";
    return 2;
  }
  std::vector<std::uint64_t> column(static_cast<std::size_t>(bytes / 8));
  std::ifstream(argv[1], std::ios::binary)
      .read(reinterpret_cast<char*>(column.data()),
            static_cast<std::streamsize>(8 * column.size()));

  auto best = std::chrono::duration<double>::max();
  std::uint64_t count = 0;
  for (int run = 0; run < 5; ++run) {
    const auto start = std::chrono::steady_clock::now();
    cardinality::hyperloglog sketch{14};
    sketch.add_range(column);
    count = sketch.count();
    best = std::min<std::chrono::duration<double>>(best, std::chrono::steady_clock::now() - start);
  }
  std::cout << best.count() << ' ' << count << '\n';
}
