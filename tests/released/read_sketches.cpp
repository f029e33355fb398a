// read_sketches FOLDER: succeeds if today's code reads all that `write_sketches.cpp` stored there.

#include <cmath>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>

#include "samples.hpp"

namespace {

/// What is wrong with the stored form of `sketch`, if anything.
template <class Sketch>
std::string flaw_in(const std::filesystem::path& path, const Sketch& sketch,
                    cardinality::encoding how) {
  std::ostringstream stored;
  stored << std::ifstream(path, std::ios::binary).rdbuf();
  std::istringstream stream(stored.str());
  Sketch loaded = sketch;
  loaded.clear();
  if (const auto refusal = cardinality::try_deserialize(stream, loaded)) return refusal.message();
  if (loaded != sketch) return "the same items make another sketch today";

  double count = -1;
  std::ifstream(path.string() + ".count") >> count;
  if (std::abs(loaded.estimate() - count) > 1e-12 * count) return "its estimate has changed";

  // Only plain bytes must stay as they are, so that old and new programs can run side by side.
  std::ostringstream written;
  cardinality::serialize(sketch, written);
  return how == cardinality::encoding::plain && written.str() != stored.str()
             ? "its bytes have changed"
             : "";
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const std::filesystem::path folder = argv[1];
  int sound = 0;
  int flawed = 0;
  released::for_each_sample([&](const std::string& name, const auto& sketch, auto how) {
    const std::string flaw = flaw_in(folder / name, sketch, how);
    if (!flaw.empty()) std::cerr << name << ": " << flaw << '\n';
    ++(flaw.empty() ? sound : flawed);
  });
  std::cout << sound << " sketches were read, and " << flawed << " were not\n";
  return sound > 0 && flawed == 0 ? 0 : 1;
}
