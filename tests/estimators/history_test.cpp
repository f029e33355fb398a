#include <cstdint>
#include <set>
#include <type_traits>

#include "support/sketches.hpp"

TEST_CASE("ultraloglog converts to the hyperloglog of the same items, and not back") {
  using cardinality::hyperloglog;
  using cardinality::ultraloglog;
  for (const int precision : {4, 10, 19}) {
    for (const std::uint64_t count : testing::telling_counts) {
      CHECK(testing::filled(ultraloglog{precision}, 0, count).to_hyperloglog() ==
            testing::filled(hyperloglog{std::min(precision, 18)}, 0, count));
    }
  }
  STATIC_REQUIRE_FALSE(std::is_constructible_v<ultraloglog<>, hyperloglog<>>);
  STATIC_REQUIRE_FALSE(cardinality::detail::mergeable_into<hyperloglog<>, ultraloglog<>>);
}

TEMPLATE_TEST_CASE("rare ranks survive filtering and reducing", "", cardinality::hyperloglog<>,
                   cardinality::ultraloglog<>, cardinality::exaloglog<>) {
  TestType looped{6};
  TestType ranged{6};
  TestType small{4};
  // Hashes with ever longer runs of zeros where the rank is read, up to saturation.
  for (int zeros = 0; zeros <= 58; ++zeros) {
    auto hashes = testing::random_words(3000, static_cast<std::uint64_t>(zeros));
    const int skipped = TestType::name() == "exaloglog" ? 0 : 6;
    const std::uint64_t run = ~(~std::uint64_t{0} >> std::min(zeros, 56 + skipped)) >> skipped;
    for (auto& hash : hashes) {
      hash &= ~run;
      looped.add_hash(hash);
      small.add_hash(hash);
    }
    ranged.add_hashes(hashes);
    REQUIRE(ranged == looped);
    REQUIRE(looped.reduced(4) == small);
  }
  CHECK(looped.estimate() == cardinality::saturated_estimate);
  CHECK(looped.bounds().upper > 1e308);
  CHECK(TestType{TestType::max_precision}.precision() == TestType::max_precision);
  CHECK_REFUSED(precision_out_of_range, "between", TestType{TestType::max_precision + 1});
}

TEMPLATE_TEST_CASE("a martingale follows its sketch", "", cardinality::hyperloglog<>,
                   cardinality::ultraloglog<>, cardinality::exaloglog<>) {
  using running = cardinality::martingale<TestType>;
  STATIC_REQUIRE(cardinality::distinct_counter<running>);
  STATIC_REQUIRE_FALSE(cardinality::estimator<running>);

  const auto items = testing::random_words(40'000, 1);
  running looped{8};
  TestType plain{8};
  for (const auto item : items) looped.add(item);
  plain.add_range(items);
  CHECK(looped.sketch() == plain);
  CHECK(looped.relative_error() < plain.relative_error());

  cardinality::martingale first_half{TestType{8}};
  first_half.add_range(std::span(items).first(20'000));
  for (const cardinality::encoding how : testing::encodings) {
    auto resumed = cardinality::deserialize<running>(serialize(first_half, how));
    resumed.add_range(items);
    CHECK(resumed == looped);
  }

  looped.clear();
  CHECK(looped == running{8});
  looped.add("one");
  CHECK(looped.estimate() == 1);
  CHECK_REFUSED(invalid_argument, "must see every item", running{plain});
}

TEST_CASE("a martingale in any_estimator is merged through its sketch") {
  auto any = testing::filled(cardinality::make_estimator("martingale_ultraloglog", 8), 0, 100);
  CHECK_REFUSED(invalid_argument, "cannot be merged into", any.merge(any));
  CHECK_REFUSED(invalid_argument, "cannot be merged into", merge_serialized(any, serialize(any)));
  CHECK(any.sketch() == testing::filled(cardinality::make_estimator("ultraloglog", 8), 0, 100));
  STATIC_REQUIRE_FALSE(cardinality::martingale_sketch<cardinality::loglog<>>);
  STATIC_REQUIRE_FALSE(cardinality::martingale_sketch<cardinality::kmv<>>);
}

TEST_CASE("the overlap of hyperloglogs handles the plain cases") {
  using namespace cardinality;
  const auto a = testing::filled(hyperloglog{12}, 0, 5000);
  CHECK(jaccard(a, a) == 1);
  CHECK(jaccard(a, hyperloglog{10}) == 0);
  CHECK(estimate_overlap(hyperloglog{12}, a).only_b == a.estimate());
  CHECK(jaccard(a, a.reduced(9)) == 1);
  CHECK_REFUSED(hasher_mismatch, "seed 3", jaccard(a, hyperloglog{12, default_hasher{3}}));

  const auto few = testing::filled(hyperloglog_plus_plus{14}, 0, 1500);
  const auto others = testing::filled(hyperloglog_plus_plus{14}, 1400, 2900);
  CHECK(estimate_overlap(few, others).both == Approx(100).margin(3));
  CHECK(jaccard(few, testing::filled(few, 0, 5000)) ==
        jaccard(testing::filled(hyperloglog{14}, 0, 1500),
                testing::filled(hyperloglog{14}, 0, 5000)));
}
