#include <cmath>
#include <cstdint>

#include "support/sketches.hpp"

using cardinality::adaptive_counting;
using cardinality::linear_counting;

TEST_CASE("linear_counting takes any number of bits from 64") {
  for (const unsigned bits : {64U, 65U, 71U, 1000U}) {
    const auto full = testing::filled(linear_counting{bits}, 0, 40 * std::uint64_t{bits});
    CHECK(full.bit_count() == bits);
    CHECK(full.saturated());
    CHECK(full.estimate() == Approx(bits * std::log(bits)));
    CHECK(full.bounds().upper > 1e308);
    CHECK(!testing::filled(linear_counting{bits}, 0, bits / 2).saturated());
  }
  CHECK_REFUSED(precision_out_of_range, "bit count 63", linear_counting{63});
  CHECK_REFUSED(precision_out_of_range, "4294967297", linear_counting{0x100000001});
}

TEST_CASE("linear_counting is sized by an error and a count") {
  CHECK(linear_counting<>::for_error(0.01, 10'000).bit_count() == 7960);
  CHECK(linear_counting<>::for_error(0.01, 1'000'000).bit_count() == 154'171);
  CHECK_REFUSED(precision_out_of_range, "out of reach",
                linear_counting<>::for_error(0.01, UINT64_MAX));
}

TEST_CASE("adaptive_counting answers from the bitmap and then from the registers") {
  const adaptive_counting empty{10};
  CHECK(empty.bit_count() == 4096);
  CHECK(testing::filled(empty, 0, 8000).estimate() ==
        testing::filled(linear_counting{4096}, 0, 8000).estimate());
  CHECK(testing::filled(empty, 0, 13'000).estimate() ==
        testing::filled(cardinality::hyperloglog{10}, 0, 13'000).estimate());
}

TEST_CASE("the size of adaptive_counting's bitmap is an option") {
  adaptive_counting<> sketch{10, {}, cardinality::bitmap_size{100}};
  CHECK(sketch.bit_count() == 100);
  CHECK_REFUSED(precision_mismatch, "bit count 100 with bit count 4096",
                sketch.merge(testing::filled(adaptive_counting{10}, 0, 50)));
  CHECK(sketch.empty());
}

TEST_CASE("a bitmap that is too small to help does not answer") {
  const auto empty =
      cardinality::adaptive_counting<>::for_error(0.01, {}, cardinality::bitmap_size{64});
  for (const std::uint64_t count : {10U, 100U, 150U}) {
    CHECK(testing::filled(empty, 0, count).estimate() ==
          testing::filled(cardinality::hyperloglog{empty.precision()}, 0, count).estimate());
  }
}
