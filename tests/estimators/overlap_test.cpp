#include <cmath>
#include <cstdint>
#include <string_view>
#include <tuple>

#include "support/sketches.hpp"

namespace {

bool holds(cardinality::interval range, double value) {
  return range.lower <= value && value <= range.upper;
}

cardinality::any_estimator sketch_named(std::string_view name, std::uint64_t first,
                                        std::uint64_t last) {
  return testing::filled(cardinality::make_estimator(name), first, last).sketch();
}

}  // namespace

TEMPLATE_TEST_CASE("the overlap of sparse sketches is all but exact, at any precisions", "",
                   cardinality::sparse<cardinality::ultraloglog<>>,
                   cardinality::sparse<cardinality::exaloglog<>>) {
  const auto a = testing::filled(TestType{12}, 0, 300);
  const auto b = testing::filled(TestType{14}, 200, 600);
  const auto [only_a, only_b, both] = estimate_overlap(a, b);
  // The estimates allow for n^2 / (6 * 2^26) hidden items, which is under 0.001.
  CHECK(only_a == Approx(200).margin(0.001));
  CHECK(only_b == Approx(300).margin(0.001));
  CHECK(both == Approx(100).margin(0.001));
  CHECK(jaccard(a, b) == Approx(1.0 / 6).margin(1e-5));
  CHECK(containment(a, b) == Approx(1.0 / 3).margin(1e-5));
  CHECK(containment(b, a) == Approx(1.0 / 4).margin(1e-5));
  const cardinality::interval shared = overlap_bounds(a, b).both;
  CHECK(holds(shared, 100));
  CHECK(shared.upper - shared.lower < 1);

  CHECK(estimate_overlap(a, b.sketch()).both ==
        estimate_overlap(a.sketch(), b.sketch().reduced(12)).both);
  const TestType reseeded{12, cardinality::default_hasher{7}};
  CHECK_REFUSED(hasher_mismatch, "seed 7", overlap_bounds(a, reseeded));
  CHECK_REFUSED(hasher_mismatch, "seed 7", overlap_bounds(a.sketch(), reseeded));
}

TEST_CASE("every overlap has bounds that hold its estimate") {
  for (const auto name : cardinality::estimator_names()) {
    CAPTURE(name);
    const auto empty = sketch_named(name, 0, 0);
    const auto few = sketch_named(name, 0, 100);
    const auto many = sketch_named(name, 100, 100'000);
    for (const auto& [a, b] : {std::tie(empty, empty), std::tie(empty, many), std::tie(few, few),
                               std::tie(few, many), std::tie(many, many)}) {
      const cardinality::overlap parts = estimate_overlap(a, b);
      const cardinality::overlap_intervals bounds = overlap_bounds(a, b);
      CHECK(holds(bounds.only_a, parts.only_a));
      CHECK(holds(bounds.only_b, parts.only_b));
      CHECK(holds(bounds.both, parts.both));
      CHECK(holds(bounds.either, parts.only_a + parts.only_b + parts.both));
      CHECK(holds(jaccard_bounds(a, b), jaccard(parts)));
      CHECK(holds(containment_bounds(a, b), containment(a, b)));
    }
    CHECK(containment_bounds(empty, many) == cardinality::interval{1, 1});
    CHECK(containment(empty, many) == 1);
    CHECK(containment(many, empty) == 0);
    CHECK(containment(many, many) == 1);
    CHECK_REFUSED(invalid_argument, "confidence 2", containment_bounds(few, many, 2));
    CHECK(overlap_bounds(empty, many).both == cardinality::interval{0, 0});
    CHECK(overlap_bounds(few, many).both.upper < 110);
    CHECK(overlap_bounds(few, many, 0.9999).both.lower == 0);
    CHECK_REFUSED(invalid_argument, "confidence 2", overlap_bounds(few, many, 2));
  }
}

TEST_CASE("a small sample inside a large one is wholly contained, or else unknown") {
  const auto large = testing::filled(cardinality::kmv{256}, 0, 20'000);
  int known = 0;
  for (std::uint64_t first = 0; first < 2000; first += 100) {
    const auto inside = testing::filled(cardinality::kmv{256}, first, first + 100);
    const cardinality::interval bounds = containment_bounds(inside, large);
    const bool sampled = !set_intersection(inside, large).hashes().empty();
    CHECK(containment(inside, large) == (sampled ? 1 : 0));
    CHECK(bounds.upper == 1);
    CHECK((bounds.lower > 0) == sampled);
    CHECK(containment_bounds(cardinality::any_estimator(inside),
                             cardinality::any_estimator(large)) == bounds);
    known += sampled ? 1 : 0;
  }
  CHECK(0 < known);
  CHECK(known < 20);

  const auto exact = testing::filled(cardinality::kmv{256}, 0, 80);
  CHECK(containment_bounds(exact, testing::filled(cardinality::kmv{256}, 60, 200)) ==
        cardinality::interval{0.25, 0.25});
}

TEST_CASE("an overlap of none is exactly zero") {
  const auto a = sketch_named("sparse_exaloglog", 0, 100);
  const auto b = sketch_named("sparse_exaloglog", 100, 200);
  CHECK(!std::signbit(overlap_bounds(a, b).both.lower));
  CHECK(jaccard(sketch_named("exaloglog", 0, 100), b) == 0);
}

TEST_CASE("sketches with different sparse limits have an overlap") {
  const auto a = testing::filled(cardinality::hyperloglog_plus_plus<>{12}, 0, 50);
  const auto b = testing::filled(
      cardinality::hyperloglog_plus_plus<>{12, {}, cardinality::sparse_limit{100}}, 25, 75);
  const auto [lower, upper] = overlap_bounds(a, b).either;
  CHECK(lower == 75);
  CHECK(upper < 76);
}

TEST_CASE("the overlap of saturated sketches has bounds") {
  cardinality::hyperloglog full{4};
  for (std::uint64_t index = 0; index < 16; ++index) full.add_hash(index << 60);
  const auto other = testing::filled(cardinality::hyperloglog{4}, 0, 1000);
  const cardinality::overlap_intervals bounds = overlap_bounds(full, other);
  CHECK(holds(bounds.only_a, estimate_overlap(full, other).only_a));
  CHECK(bounds.both.lower == 0);
  CHECK(holds(jaccard_bounds(full, full), 1));
}

TEMPLATE_TEST_CASE("a part whose likeliest size is 0 is exactly 0", "", cardinality::hyperloglog<>,
                   cardinality::ultraloglog<>, cardinality::exaloglog<>) {
  int unrelated_without_overlap = 0;
  constexpr int trials = 40;
  for (std::uint64_t first = 0; first < std::uint64_t{trials} * 20'000; first += 20'000) {
    const auto a = testing::filled(TestType{8}, first, first + 10'000);
    const auto b = testing::filled(TestType{8}, first + 10'000, first + 20'000);
    unrelated_without_overlap += estimate_overlap(a, b).both == 0 ? 1 : 0;
    // No register of a subset shows anything that the whole lacks, and many show the same.
    CHECK(estimate_overlap(a, a | b).only_a == 0);
  }
  // The likeliest size is 0 in half of the trials. That count has a deviation of sqrt(40) / 2.
  CHECK(std::abs(unrelated_without_overlap - trials / 2) <= 4.5 * std::sqrt(trials) / 2);
}

TEST_CASE("a set of which no register tells is split evenly, and its bounds allow any split") {
  cardinality::hyperloglog large{4};
  cardinality::hyperloglog small{4};
  for (std::uint64_t index = 0; index < 16; ++index) {
    large.add_hash(index << 60 | 1U << 30);
    small.add_hash(index << 60 | std::uint64_t{1} << 58);
  }
  const cardinality::overlap parts = estimate_overlap(small, large);
  CHECK(parts.both > 0);
  CHECK(parts.only_a == parts.both);
  CHECK(estimate_overlap(large, small).only_b == Approx(parts.only_a));
  CHECK(containment_bounds(small, large) == cardinality::interval{0, 1});
}
