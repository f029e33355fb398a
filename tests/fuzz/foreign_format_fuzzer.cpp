// Built once for each FUZZED_SKETCH.

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>

#include "fuzz/exercise.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  cardinality::FUZZED_SKETCH sketch;
  const std::error_code refusal =
      cardinality::try_deserialize(std::as_bytes(std::span(data, size)), sketch);
  if (refusal) {
    fuzzing::expect(sketch.empty(), "a refusal changes nothing");
  } else {
    fuzzing::exercise(
        sketch, size % 2 == 0 ? cardinality::encoding::plain : cardinality::encoding::compact);
  }
  return 0;
}
