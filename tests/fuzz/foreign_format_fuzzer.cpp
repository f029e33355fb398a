// Built once for each FUZZED_SKETCH.

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>
#include <cardinality/interop/trino.hpp>

#include "fuzz/exercise.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  cardinality::FUZZED_SKETCH sketch;
  const cardinality::read_limit limit{size % 3 == 0 ? 5000 : 1 << 22};
  if (fuzzing::load_both_ways(std::as_bytes(std::span(data, size)), sketch, limit)) {
    fuzzing::exercise(
        sketch, size % 2 == 0 ? cardinality::encoding::plain : cardinality::encoding::compact);
  }
  return 0;
}
