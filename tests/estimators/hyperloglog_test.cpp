#include <cmath>
#include <cstdint>
#include <list>
#include <string>
#include <vector>

#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/set_union.hpp>

#include "support/helpers.hpp"

namespace {

using cardinality::hyperloglog;

hyperloglog<> with_every_register(int precision, int rank) {
  hyperloglog sketch{precision};
  const cardinality::detail::rank_rule rule{precision};
  for (std::size_t i = 0; i < sketch.register_count(); ++i) sketch.add_hash(rule.witness(i, rank));
  return sketch;
}

}  // namespace

TEST_CASE("the rank of every one-bit hash matches a naive loop") {
  for (int precision = 4; precision <= 18; ++precision) {
    std::vector<std::uint64_t> hashes{0, ~std::uint64_t{0}};
    for (int bit = 0; bit < 64; ++bit) hashes.push_back(std::uint64_t{1} << bit);
    for (const std::uint64_t hash : hashes) {
      int rank = 1;
      for (int bit = 63 - precision; bit >= 0 && (hash >> bit & 1) == 0; --bit) ++rank;
      REQUIRE(cardinality::detail::rank_rule{precision}.value(hash) == rank);
    }
  }
}

TEST_CASE("hyperloglog counts far beyond 32 bits") {
  CHECK(with_every_register(14, 20).estimate() == Approx(1.24e10).epsilon(0.005));
  CHECK(with_every_register(14, 40).estimate() == Approx(1.30e16).epsilon(0.005));
}

TEST_CASE("a saturated hyperloglog has a finite estimate and an open upper bound") {
  const auto sketch = with_every_register(8, 57);
  CHECK(sketch.estimate() == cardinality::saturated_estimate);
  CHECK(sketch.count() == UINT64_MAX);
  CHECK(sketch.bounds().lower > 1e19);
  CHECK(sketch.bounds().upper > 1e308);
}

TEST_CASE("merging keeps the larger register") {
  CHECK((with_every_register(4, 1) | with_every_register(4, 2)) == with_every_register(4, 2));
}

TEST_CASE("hyperloglog is sized by a precision or by an error") {
  STATIC_REQUIRE(cardinality::estimator<hyperloglog<>>);
  CHECK(hyperloglog{}.precision() == 14);
  CHECK(hyperloglog<>::for_error(0.01).precision() == 14);
  CHECK(hyperloglog<>::for_error(1.04 / 64).precision() == 12);
  CHECK(hyperloglog<>::for_error(0.9).precision() == 4);
  CHECK_REFUSED(precision_out_of_range, "0.0001", hyperloglog<>::for_error(0.0001));
  CHECK_REFUSED(invalid_argument, "standard error 0", hyperloglog<>::for_error(0));
  CHECK_REFUSED(precision_out_of_range, "precision 3 is not between 4 and 18", hyperloglog{3});
  CHECK_REFUSED(precision_out_of_range, "precision 19", hyperloglog{19});
  CHECK_REFUSED(precision_out_of_range, "precision -14", hyperloglog{-14});
  CHECK_REFUSED(precision_out_of_range, "4294967310", hyperloglog{0x10000000e});
}

TEST_CASE("hyperloglog refuses another precision or seed") {
  auto sketch = testing::filled(hyperloglog{12}, 0, 100);
  const auto before = sketch;
  CHECK_REFUSED(precision_mismatch, "precision 12 with precision 10",
                sketch.merge(hyperloglog{10}));
  CHECK_REFUSED(hasher_mismatch, "seed 7",
                sketch.merge(hyperloglog{12, cardinality::default_hasher{7}}));
  CHECK(sketch.try_merge(hyperloglog{10}) == cardinality::errc::precision_mismatch);
  CHECK(sketch == before);
}

TEST_CASE("hyperloglog counts within four standard errors, in ranges, unions and reductions") {
  for (int precision = 4; precision <= 18; ++precision) {
    CAPTURE(precision);
    const auto ids = testing::random_words(300'000, 1);
    hyperloglog looped{precision};
    for (const auto id : ids) looped.add(id);
    CHECK(std::abs(std::log(looped.estimate() / 300'000)) < 4 * looped.relative_error());

    hyperloglog ranged{precision};
    hyperloglog largest{18};
    ranged.add_range(std::span(ids).first(200'000));
    largest.add_range(std::list(ids.begin() + 150'000, ids.end()));
    CHECK(cardinality::set_union(ranged, largest) == looped);
    CHECK(cardinality::set_union(largest, ranged) == looped);
  }
}
