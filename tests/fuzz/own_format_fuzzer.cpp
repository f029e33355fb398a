#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include <cardinality/cardinality.hpp>

#include "fuzz/exercise.hpp"
#include "io/frames.hpp"

namespace {

void try_to_read_sample(std::span<const std::byte> bytes, cardinality::default_hasher hash) {
  cardinality::kmv_sample sample(cardinality::kmv{2, hash});
  if (cardinality::try_deserialize(bytes, sample, cardinality::read_limit{5000})) return;
  const auto [lower, upper] = sample.bounds();
  fuzzing::expect(lower <= sample.estimate() && sample.estimate() <= upper,
                  "the bounds hold the estimate");
  fuzzing::expect(set_intersection(sample, sample) == sample, "a sample meets itself");
  const auto again = serialize(sample, cardinality::encoding::compact);
  fuzzing::expect(cardinality::deserialize<cardinality::kmv_sample<>>(again, hash) == sample,
                  "it round-trips");
}

void try_to_read(std::span<const std::byte> bytes) {
  cardinality::description found;
  const bool described = !cardinality::try_describe(bytes, found);

  const cardinality::default_hasher hash{found.hasher.seed};
  if (described && found.name == "kmv_sample") try_to_read_sample(bytes, hash);
  cardinality::any_estimator sketch = cardinality::kmv{2, hash};
  // A few bytes can soundly describe a huge empty sketch, which would only slow the search.
  if (!fuzzing::load_both_ways(bytes, sketch, cardinality::read_limit{5000})) return;
  fuzzing::expect(described, "what loads can be described");
  fuzzing::exercise(sketch, bytes.size() % 2 == 0 ? cardinality::encoding::plain
                                                  : cardinality::encoding::compact);

  // Bitmaps and sparse limits must agree, so only the other kinds meet a sketch of another size.
  const bool rigid = found.name.ends_with("counting") || found.name.ends_with("plus");
  auto united = rigid ? sketch : cardinality::make_estimator(found.name, 6, hash);
  const auto expected = set_union(united.sketch(), sketch.sketch());
  unite_serialized(united, bytes);
  fuzzing::expect(united == expected, "the bytes unite as the sketch does");
}

/// Few mutations of coded registers are sound, so the input also serves as hashes to be coded.
void code_as_hashes(std::span<const std::byte> input) {
  if (input.size() < 2) return;
  const auto names = cardinality::estimator_names();
  const std::string_view name = names[static_cast<std::size_t>(input[0]) % names.size()];
  const int precision = 4 + static_cast<int>(input[1]) % 5;
  const bool by_precision = name != "kmv" && name != "linear_counting";
  auto sketch = cardinality::make_estimator(name, by_precision ? precision : 4 << precision);
  for (std::size_t at = 2; at + 8 <= input.size(); ++at) {
    sketch.add_hash(cardinality::detail::load_little(&input[at], 8));
  }
  const auto bytes = serialize(sketch, cardinality::encoding::compact);
  fuzzing::expect(bytes.size() <= serialized_size(sketch), "compact is never larger");
  fuzzing::expect(cardinality::deserialize<cardinality::any_estimator>(bytes) == sketch,
                  "any state round-trips");
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto input = std::as_bytes(std::span(data, size));
  code_as_hashes(input);
  try_to_read(input);

  // Again with the length and the checksum repaired, or no mutation would reach the parser.
  for (const unsigned version : {1U, 2U, 3U})
    try_to_read(testing::framed(testing::body_of(input), version));
  return 0;
}
