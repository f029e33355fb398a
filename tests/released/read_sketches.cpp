// read_sketches FOLDER RELEASE: succeeds if today's code reads all that `write_sketches.cpp` stored
// there with that release.

#include <cmath>
#include <cstddef>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <sstream>
#include <string>

#include "samples.hpp"

namespace {

/// What is wrong with the stored form of `sketch`, if anything.
template <class Sketch>
std::string flaw_in(const std::filesystem::path& path, const Sketch& sketch,
                    cardinality::encoding how, bool same_bytes) {
  std::ostringstream stored;
  stored << std::ifstream(path, std::ios::binary).rdbuf();
  std::istringstream stream(stored.str());
  Sketch loaded = sketch;
  if constexpr (requires { loaded.clear(); }) {
    loaded.clear();
  } else {
    loaded = set_difference(sketch, sketch);
  }
  if (const auto refusal = cardinality::try_deserialize(stream, loaded)) return refusal.message();
  if (loaded != sketch) return "the same items make another sketch today";

  double count = -1;
  std::ifstream(path.string() + ".count") >> count;
  if (std::abs(released::estimate_of(loaded) - count) > 1e-12 * count)
    return "its estimate has changed";

  std::ostringstream written;
  cardinality::serialize(sketch, written, how);
  return same_bytes && written.str() != stored.str() ? "its bytes have changed" : "";
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const std::filesystem::path folder = argv[1];
  // Bytes stay as they are, so that old and new programs can run side by side. Only the compact
  // ones of the first release are no longer written.
  const bool first_release = std::string(argv[2]) == "1.0.0";
  std::ptrdiff_t sound = 0;
  released::for_each_sample([&](const std::string& name, const auto& sketch, auto how) {
    if (!exists(folder / name)) return;
    const std::string flaw =
        flaw_in(folder / name, sketch, how, how == cardinality::encoding::plain || !first_release);
    if (flaw.empty()) {
      ++sound;
    } else {
      std::cerr << name << ": " << flaw << '\n';
    }
  });
  const auto files = std::distance(std::filesystem::directory_iterator(folder), {});
  const auto flawed = files / 2 - sound;
  std::cout << sound << " sketches were read, and " << flawed << " were not\n";
  return sound > 0 && flawed == 0 ? 0 : 1;
}
