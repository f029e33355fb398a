#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/cardinality.hpp>

#include "fuzz/exercise.hpp"
#include "io/frames.hpp"

namespace {

void try_to_read(std::span<const std::byte> bytes) {
  cardinality::description found;
  const bool described = !cardinality::try_describe(bytes, found);

  const cardinality::default_hasher hash{found.hasher.seed};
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

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto input = std::as_bytes(std::span(data, size));
  try_to_read(input);

  // Again with the length and the checksum repaired, or no mutation would reach the parser.
  try_to_read(testing::framed(testing::body_of(input)));
  return 0;
}
