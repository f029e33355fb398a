#include <bit>
#include <cmath>
#include <cstdint>

#include <cardinality/math/bounds.hpp>

#include "support/helpers.hpp"

TEST_CASE("z_score inverts the normal distribution") {
  using cardinality::detail::z_score;
  CHECK(z_score(0.95) == Approx(1.959963984540).epsilon(1e-11));
  CHECK(z_score(0.999) == Approx(3.290526731492).epsilon(1e-11));
  for (const double confidence : {1e-9, 0.01, 0.5, 0.99, 1 - 1e-12}) {
    CHECK(std::erfc(z_score(confidence) / std::sqrt(2.0)) == Approx(1 - confidence).epsilon(1e-9));
  }
  for (const double bad : {0.0, -0.5, 1.0, 95.0, std::bit_cast<double>(0x7ff8000000000000)}) {
    CHECK_REFUSED(invalid_argument, "confidence", z_score(bad));
  }
}

TEST_CASE("a count is rounded and clamped") {
  using cardinality::detail::rounded_count;
  CHECK(rounded_count(0.97) == 1);
  CHECK(rounded_count(1e19) == 10'000'000'000'000'000'000U);
  CHECK(rounded_count(cardinality::saturated_estimate) == UINT64_MAX);
}
