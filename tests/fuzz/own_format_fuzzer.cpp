#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/cardinality.hpp>

#include "fuzz/exercise.hpp"
#include "io/frames.hpp"

namespace {

void try_to_read(std::span<const std::byte> bytes) {
  cardinality::description found;
  if (cardinality::try_describe(bytes, found)) return;

  // A few bytes can soundly describe a huge empty sketch, which would only slow the search.
  const bool by_precision = found.name != "kmv" && found.name != "linear_counting";
  if (found.size > (by_precision ? 10U : 1U << 14)) return;
  cardinality::detail::byte_reader in(bytes);
  if (cardinality::detail::read_frame(in, bytes).header.option > 1U << 14) return;

  cardinality::any_estimator sketch =
      cardinality::kmv{2, cardinality::default_hasher{found.hasher.seed}};
  if (cardinality::try_deserialize(bytes, sketch)) return;
  fuzzing::exercise(sketch, bytes.size() % 2 == 0 ? cardinality::encoding::plain
                                                  : cardinality::encoding::compact);
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const auto input = std::as_bytes(std::span(data, size));
  try_to_read(input);

  // Again with the length and the checksum repaired, or no mutation would reach the parser.
  std::size_t start = 5;
  while (start < size && data[start - 1] >= 128) ++start;
  if (start + 4 <= size) try_to_read(testing::framed(input.subspan(start, size - start - 4)));
  return 0;
}
