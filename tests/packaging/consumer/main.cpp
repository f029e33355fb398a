// Succeeds if the library works, however it was obtained and whatever the flags.

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <string>

#include "consumer.hpp"

namespace {

bool check(bool condition, const char* what) {
  if (!condition) std::fprintf(stderr, "failed: %s\n", what);
  return condition;
}

bool files_agree() {
  cardinality::hyperloglog theirs{12};
  cardinality::hyperloglog ours{12};
  fill(theirs);
  for (int id = 0; id < 100'000; ++id) ours.add(id);
  ours.add(std::string(1000, 'x'));  // Long enough for xxHash's vector code.
  const auto [lower, upper] = ours.bounds(0.9999);
  return ours == (theirs | ours) && ours.count() == theirs.count() && lower < 100'001 &&
         100'001 < upper;
}

bool extremes_are_finite() {
  cardinality::hyperloglog sketch{4};
  if (sketch.count() != 0) return false;
  for (std::uint64_t index = 0; index < 16; ++index) sketch.add_hash(index << 60);
  return sketch.count() == UINT64_MAX && sketch.bounds().upper > 1e308 &&
         sketch.estimate(cardinality::formula::maximum_likelihood) ==
             cardinality::saturated_estimate;
}

bool nans_are_one_item() {
  cardinality::kmv sketch;
  for (const volatile std::uint64_t bits :
       {0x7ff8000000000000ULL, 0xfff8000000000001ULL, 0ULL, 1ULL << 63}) {
    sketch.add(std::bit_cast<double>(std::uint64_t{bits}));
  }
  return sketch.count() == 2;
}

template <class Sketch>
bool junk_is_refused() {
  const std::array<std::byte, 40> junk{std::byte{0xff}};
  Sketch sketch;
  return cardinality::try_deserialize(junk, sketch) == cardinality::errc::corrupt_data;
}

}  // namespace

int main(int argc, char** /*argv*/) {
  if (argc > 1) return cardinality::hyperloglog{argc}.precision();  // A misuse, on request.
  const bool passed =
      check(files_agree(), "two files agree") && check(extremes_are_finite(), "extremes") &&
      check(nans_are_one_item(), "NaNs") &&
      check(junk_is_refused<cardinality::kmv<>>() && junk_is_refused<cardinality::redis::sketch>(),
            "junk");
  return passed ? 0 : 1;
}
