#include <cmath>
#include <cstdint>

#include "support/sketches.hpp"

using cardinality::hyperloglog_plus_plus;

TEST_CASE("a small hyperloglog_plus_plus is small, and all but exact") {
  STATIC_REQUIRE(sizeof(hyperloglog_plus_plus<>) <= 64);
  hyperloglog_plus_plus sketch{14};
  for (int count = 1; count <= 100'000; ++count) {
    sketch.add(count);
    REQUIRE(sketch.memory_usage() <= sizeof sketch + (count <= 10 ? 0 : 16384));
    // 2,000 items collide 0.06 times among 2^25 entries.
    if (count <= 2000) {
      REQUIRE(sketch.sparse());
      REQUIRE(std::abs(sketch.estimate() - count) < 3);
    }
  }
  CHECK(!sketch.sparse());
  CHECK(sketch.dense());
}

TEST_CASE("sparse merges stay sparse until they outgrow the limit") {
  const hyperloglog_plus_plus empty{14};
  const auto four = testing::filled(empty, 0, 2) | testing::filled(empty, 2, 4);
  CHECK(four.count() == 4);
  CHECK(four.memory_usage() < 100);

  const auto most = testing::filled(empty, 0, 1500);
  CHECK((most | most).sparse());

  auto grown = empty;
  for (std::uint64_t i = 0; i < 100'000; ++i) grown.merge(testing::filled(empty, i, i + 1));
  CHECK(grown == testing::filled(empty, 0, 100'000));
  CHECK(grown.memory_usage() == sizeof grown + 16384);
}

TEST_CASE("the sparse limit is an option") {
  using cardinality::sparse_limit;
  const hyperloglog_plus_plus<> early{14, {}, sparse_limit{5}};
  CHECK(testing::filled(early, 0, 5).sparse());
  CHECK(!testing::filled(early, 0, 6).sparse());
  CHECK(testing::filled(hyperloglog_plus_plus<>{14, {}, sparse_limit{0}}, 0, 1).count() == 1);
  CHECK_REFUSED(precision_mismatch, "sparse limit 5 with sparse limit 2048",
                early | hyperloglog_plus_plus{14});
  CHECK(hyperloglog_plus_plus{14}.max_sparse_entries() == 2048);
  CHECK_REFUSED(invalid_argument, "sparse limit 2049",
                hyperloglog_plus_plus<>{14, {}, sparse_limit{2049}});
}

TEST_CASE("turning dense loses no rank") {
  for (int precision = 4; precision <= 18; ++precision) {
    for (int bit = 0; bit <= 64; ++bit) {
      const std::uint64_t hash = bit < 64 ? std::uint64_t{1} << bit : 0;
      hyperloglog_plus_plus<> late{precision, {}, cardinality::sparse_limit{1}};
      cardinality::hyperloglog direct{precision};
      for (const std::uint64_t each : {hash, ~std::uint64_t{0}}) {
        late.add_hash(each);
        direct.add_hash(each);
      }
      using cardinality::detail::access;
      REQUIRE(!late.sparse());
      REQUIRE(cardinality::detail::same_registers(access::state(late).storage(),
                                                  access::state(direct).storage()));
    }
  }
}

TEST_CASE("the estimate is steady across the edge of the bias table") {
  for (const int precision : {4, 8, 10}) {
    hyperloglog_plus_plus sketch{precision};
    for (std::size_t count = 1; count <= 6 * sketch.register_count(); ++count) {
      sketch.add(count);
      const double error = sketch.estimate() / static_cast<double>(count) - 1;
      REQUIRE(std::abs(error) < 5 * sketch.relative_error());
    }
  }
}

TEST_CASE("LogLog-Beta's denominator is positive for any number of zeros") {
  namespace detail = cardinality::detail;
  for (int precision = 4; precision <= 18; ++precision) {
    double lowest = 1;
    for (int zeros = 1; zeros < 1 << precision; ++zeros) {
      lowest = std::min(lowest, zeros + detail::beta(detail::fitted_beta(precision), zeros));
    }
    CHECK(lowest > 0);
  }
}

TEST_CASE("five items have the bounds 5 and 5") {
  const auto [lower, upper] =
      testing::filled(cardinality::hyperloglog_plus_plus{14}, 0, 5).bounds();
  CHECK(lower == 5);
  CHECK(upper == Approx(5).margin(1e-6));
}

TEST_CASE("hyperloglog_plus_plus and hyperloglog merge and compare, in both directions") {
  using namespace cardinality;
  using plain = hyperloglog<>;
  using plus_plus = hyperloglog_plus_plus<>;
  using testing::sketch_of;
  for (const std::uint64_t count : testing::telling_counts) {
    CAPTURE(count);
    const auto ours = sketch_of<plus_plus>(0, count);
    const auto theirs = sketch_of<plain>(count / 2, count + 50);
    const auto both = sketch_of<plain>(0, count + 50);
    CHECK(ours.to_hyperloglog() == sketch_of<plain>(0, count));
    CHECK((theirs | ours) == both);
    CHECK((ours | theirs).to_hyperloglog() == both);
    CHECK((ours | sketch_of<plain>(0, 0)) == ours);
    CHECK(set_union(any_estimator(ours), any_estimator(theirs)) == any_estimator(both));
    CHECK((any_estimator(theirs) | any_estimator(ours)) == any_estimator(both));
    CHECK(set_union(sketch_of<plain>(0, 0, 2), ours) == sketch_of<plain>(0, count, 2));
    CHECK(jaccard(ours, theirs) == jaccard(ours.to_hyperloglog(), theirs));
    CHECK(jaccard(any_estimator(theirs), any_estimator(ours)) == jaccard(theirs, ours));

    for (const encoding how : testing::encodings) {
      auto into_plain = theirs;
      merge_serialized(into_plain, serialize(ours, how));
      CHECK(into_plain == both);
      auto into_plus_plus = ours;
      merge_serialized(into_plus_plus, serialize(theirs, how));
      CHECK(into_plus_plus == (ours | theirs));
    }
  }
  CHECK_REFUSED(precision_mismatch, "precision 11", plain{10} | plus_plus{11});
  CHECK_REFUSED(precision_mismatch, "precision 11", plus_plus{10} | plain{11});
  CHECK_REFUSED(hasher_mismatch, "seed 7", plain{10} | plus_plus{10, default_hasher{7}});
}
