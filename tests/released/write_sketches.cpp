// write_sketches FOLDER: stores a sketch of every kind and form, and says what it counts.
// It is built against the released headers, and `read_sketches.cpp` against today's.

#include <filesystem>
#include <fstream>
#include <iomanip>
#include <string>

#include "samples.hpp"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const std::filesystem::path folder = argv[1];
  bool written = true;
  released::for_each_sample([&](const std::string& name, const auto& sketch, auto how) {
    std::ofstream out(folder / name, std::ios::binary);
    std::ofstream count(folder / (name + ".count"));
    cardinality::serialize(sketch, out, how);
    count << std::setprecision(17) << released::estimate_of(sketch);
    written = written && out.flush() && count.flush();
  });
  return written ? 0 : 1;
}
