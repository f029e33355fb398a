#include <cmath>
#include <concepts>
#include <cstdint>
#include <sstream>
#include <string>
#include <utility>

#include <cardinality/adaptors/synchronized.hpp>
#include <cardinality/columns/add_grouped.hpp>
#include <cardinality/columns/hash_items.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/hash/hashed_item.hpp>
#include <cardinality/io/streams.hpp>

#include "interop/foreign_sketches.hpp"
#include "io/frames.hpp"
#include "support/helpers.hpp"

namespace {

namespace ds = cardinality::datasketches;
namespace pg = cardinality::postgresql;
using cardinality::encoding;
using testing::filled;

}  // namespace

TEMPLATE_LIST_TEST_CASE("another system's sketch is an estimator", "", testing::foreign_sketches) {
  STATIC_REQUIRE(cardinality::estimator<TestType>);
  STATIC_REQUIRE(cardinality::serializable<cardinality::synchronized<TestType>>);
  STATIC_REQUIRE_FALSE(cardinality::detail::mergeable_into<cardinality::hyperloglog<>, TestType>);
  STATIC_REQUIRE_FALSE(cardinality::detail::mergeable_into<TestType, cardinality::hyperloglog<>>);
  STATIC_REQUIRE_FALSE(cardinality::detail::mergeable_into<ds::hll, cardinality::redis::sketch>);

  for (const std::uint64_t count :
       {0U, 1U, 7U, 8U, 160U, 161U, 384U, 385U, 1000U, 4096U, 4097U, 20'000U}) {
    CAPTURE(count);
    const auto truth = static_cast<double>(count);
    auto sketch = filled(TestType(), 0, count);
    CHECK(sketch.empty() == (count == 0));
    CHECK(std::abs(sketch.estimate() - truth) <= 4 * sketch.relative_error() * truth);
    CHECK(sketch.bounds(0.9999).lower <= truth);
    CHECK(truth <= sketch.bounds(0.9999).upper);
    CHECK((sketch | sketch) == sketch);
    const double united =
        (filled(TestType(), 0, count / 3) | filled(TestType(), count / 4, count)).estimate();
    CHECK(std::abs(united - truth) <= 4 * sketch.relative_error() * truth);

    for (const encoding how : {encoding::plain, encoding::compact}) {
      std::stringstream stream;
      serialize(sketch, stream, how);
      CHECK(stream.str().size() == serialized_size(sketch, how));
      const auto loaded = cardinality::deserialize<TestType>(stream);
      CHECK(loaded == sketch);
      CHECK(!stream.fail());
      if (count == 0 || count > 400)
        CHECK(filled(loaded, 0, count + 500) == filled(sketch, 0, count + 500));
    }

    const auto moved = std::move(sketch);
    CHECK(filled(sketch, 0, count) == moved);  // NOLINT(bugprone-use-after-move)
    sketch = moved;
    const std::size_t memory = sketch.memory_usage();
    sketch.clear();
    CHECK(sketch == TestType());
    CHECK(sketch.memory_usage() == memory);
    merge_serialized(sketch, serialize(moved));
    CHECK(sketch == moved);
  }
}

TEST_CASE("each system has its own idea of an item") {
  const cardinality::redis::hasher redis;
  CHECK(redis("item-0") == 0x15564b7ca3e2b7e3);
  CHECK(redis(42) == redis("42"));
  CHECK(redis(std::int8_t{-1}) == redis("-1"));
  CHECK(redis(UINT64_MAX) == redis("18446744073709551615"));
  CHECK(redis(INT64_MIN) == redis("-9223372036854775808"));

  CHECK(pg::hasher()(std::int64_t{1}) == 19'144'387'141'682'250);
  CHECK(pg::hasher()(std::int16_t{1}) != pg::hasher()(std::int32_t{1}));

  ds::hll one;
  one.add(std::int8_t{1});
  one.add(1L);
  one.add(std::uint16_t{1});
  one.add("");
  CHECK(serialize(one, encoding::compact) ==
        testing::bytes_of({2, 1, 7, 12, 3, 8, 1, 8, 0x2b, 0xf2, 0xfb, 6}));
}

TEST_CASE("only its memory shows whether a Redis sketch has all its registers yet") {
  using cardinality::redis::sketch;
  auto roomy = filled(sketch(), 0, 5000);
  roomy.clear();
  for (const std::uint64_t count : {1U, 100U, 1500U}) {
    // These hashes have the ranks 1, 33 and 51, and a run holds only the first.
    for (const std::uint64_t hash : {1ULL << 14, 1ULL << 46, 0ULL}) {
      CAPTURE(count, hash);
      auto few = filled(sketch(), 0, count);
      auto all = filled(roomy, 0, count);
      few.add_hash(hash);
      all.add_hash(hash);
      REQUIRE(few.memory_usage() < all.memory_usage());
      CHECK(few == all);
      CHECK(all == few);
      CHECK((few | all) == few);
      CHECK((all | few) == few);
      CHECK(serialize(few) == serialize(all));
      CHECK(cardinality::deserialize<sketch>(serialize(few)) == few);
      CHECK(few.estimate() == all.estimate());
      CHECK(few.bounds().lower == all.bounds().lower);
      CHECK(few != filled(all, count, count + 9));
      few.add_hash(1ULL << 50 | 9);
      all.add_hash(1ULL << 51 | 9);
      CHECK(few != all);
    }
  }
}

TEST_CASE("PostgreSQL's parameters are checked, and must agree") {
  CHECK(pg::to_text(pg::sketch()) == "\\x118b7f");
  CHECK(pg::from_text("\\x118B7F\n") == pg::sketch());
  CHECK_REFUSED(precision_out_of_range, "log2m 18", pg::sketch(18));
  CHECK_REFUSED(invalid_argument, "regwidth 0", pg::sketch(pg::parameters{.regwidth = 0}));
  CHECK_REFUSED(invalid_argument, "expthresh 3", pg::sketch(pg::parameters{.expthresh = 3}));
  CHECK_REFUSED(precision_mismatch, "regwidth 5 with regwidth 6",
                pg::sketch() | pg::sketch(pg::parameters{.regwidth = 6}));
  CHECK_REFUSED(hasher_mismatch, "seed 5", pg::sketch() | pg::sketch(11, pg::hasher(5)));
}

TEST_CASE("PostgreSQL sketches have an estimate where the server has none") {
  const auto wide = filled(pg::sketch(pg::parameters{.log2m = 10, .regwidth = 6}), 0, 50'000);
  CHECK(std::abs(wide.estimate() / 50'000 - 1) < 4 * wide.relative_error());

  const auto narrow = filled(pg::sketch(pg::parameters{.log2m = 10, .regwidth = 2}), 0, 16'000);
  CHECK(narrow.bounds(0.9999).lower < 16'000);
  CHECK(16'000 < narrow.bounds(0.9999).upper);
  const auto full = filled(pg::sketch(pg::parameters{.log2m = 4, .regwidth = 1}), 0, 1000);
  CHECK(full.estimate() > 16);
  CHECK(full.estimate() < 1000);
  CHECK(full.bounds().upper > 1e308);
}

TEST_CASE("DataSketches HLLs unite across lgK") {
  const auto large = filled(ds::hll(12), 0, 9000);
  const auto small = filled(ds::hll(8), 5000, 12'000);
  const auto few = filled(ds::hll(5), 0, 3);
  const auto direct = filled(ds::hll(8), 0, 7000) | small;
  CHECK(cardinality::set_union(large, small) == direct);
  CHECK(cardinality::set_union(large, few).precision() == 5);
  CHECK(ds::hll::union_of(large, few, 21) == large);
  CHECK_REFUSED(precision_mismatch, "lgK 12 with lgK 8", large | small);
}

TEST_CASE("HLL_4 keeps registers that overflow their nibble") {
  auto sketch = filled(ds::hll(6, ds::hll_type::hll_4), 0, 3000);
  for (std::uint64_t index = 0; index < 20; ++index) sketch.add_hashes({&index, 1});
  for (const encoding how : {encoding::plain, encoding::compact}) {
    CHECK(cardinality::deserialize<ds::hll>(serialize(sketch, how)) == sketch);
  }
}

TEST_CASE("Theta sketches have the set operations") {
  const auto a = filled(ds::theta(), 0, 300);
  const auto b = filled(ds::theta(), 200, 600);
  CHECK(cardinality::set_intersection(a, b) == filled(ds::theta(), 200, 300));
  CHECK(set_difference(a, b) == filled(ds::theta(), 0, 200));
  CHECK(cardinality::jaccard(a, b) == Approx(1.0 / 6));

  const auto sampled = filled(ds::theta(4), 1000, 9000);
  CHECK(set_intersection(sampled, ds::theta()).empty());
  CHECK(!set_intersection(sampled, a).empty());
  CHECK(set_intersection(sampled, a).estimate() == 0);
  const auto none = set_intersection(sampled, a);
  CHECK(cardinality::jaccard(none, set_intersection(filled(ds::theta(4), 9000, 20'000), b)) == 0);
  CHECK(cardinality::jaccard(ds::theta(), ds::theta()) == 1);
  CHECK(filled(ds::theta(), 1000, 9000).reduced(4) == sampled);
  CHECK(cardinality::deserialize<ds::theta>(serialize(sampled), {}, 4).k() == 16);

  const auto seeded = filled(ds::theta(12, ds::hasher(7)), 0, 9);
  CHECK_REFUSED(hasher_mismatch, "seed 7", set_intersection(a, seeded));
  CHECK_REFUSED(hasher_mismatch, "seed hash",
                cardinality::deserialize<ds::theta>(serialize(seeded)));
}

TEST_CASE("an empty Theta sketch combines with any seed, and the result has that of the items") {
  const ds::theta none;
  const ds::theta seeded(5, ds::hasher(7));
  for (const std::uint64_t count : {5U, 1000U}) {
    CAPTURE(count);
    const auto some = filled(seeded, 0, count);
    for (const ds::theta& same : {some | none, none | some, cardinality::set_union(some, none),
                                  cardinality::set_union(none, some), set_difference(some, none)}) {
      CHECK(same == some);
      CHECK(filled(same, 0, count) == some);
    }
    CHECK((none | some).precision() == none.precision());
    CHECK(set_intersection(some, none) == seeded);
    CHECK(set_intersection(none, some) == seeded);
    CHECK(set_difference(none, some) == seeded);
    CHECK(estimate_overlap(some, none).only_a == some.estimate());
    CHECK(estimate_overlap(none, some).only_b == some.estimate());
    CHECK(overlap_bounds(none, some).both.upper == 0);
    CHECK(cardinality::jaccard(some, none) == 0);

    auto merged = some;
    merge_serialized(merged, serialize(none));
    merge_serialized(merged, testing::from_hex("020203000000cc930000000000000000"));
    CHECK(merged == some);
    // Bytes have only a hash of their seed, so the sketch could not go on with that seed.
    merged = none;
    CHECK_REFUSED(hasher_mismatch, "seed hash", merge_serialized(merged, serialize(some)));
  }
  CHECK((none | seeded) == none);

  // A sample without hashes is not empty.
  const auto unseen = set_difference(filled(seeded, 0, 1000), filled(seeded, 0, 1000));
  CHECK_REFUSED(hasher_mismatch, "seed 7", filled(none, 0, 5) | unseen);
  CHECK_REFUSED(hasher_mismatch, "seed 7", estimate_overlap(unseen, filled(none, 0, 5)));
}

TEMPLATE_LIST_TEST_CASE("add_grouped equals the loop for another system's sketch", "",
                        testing::foreign_sketches) {
  std::vector<TestType> looped(50);
  auto batched = looped;
  const auto items = testing::random_words(6000, 1);
  std::vector<std::size_t> groups;
  for (const std::uint64_t item : items) {
    groups.push_back(groups.size() < 3000 ? 7 : static_cast<std::size_t>(item % 50));
    looped[groups.back()].add(item);
  }
  cardinality::add_grouped(batched, groups, items);
  CHECK(batched == looped);
}

TEMPLATE_LIST_TEST_CASE("a hashed_item is add_hash in another system's sketch", "",
                        testing::foreign_sketches) {
  const std::vector<cardinality::hashed_item> hashed{{0x9e3779b97f4a7c15}, {0xbf58476d1ce4e5b9}};
  TestType by_hash;
  for (const auto each : hashed) by_hash.add_hash(each.hash);
  std::vector<TestType> grouped(1);
  cardinality::add_grouped(grouped, std::vector{0, 0}, hashed);
  CHECK(by_hash.count() == 2);
  CHECK(grouped[0] == by_hash);
}

TEMPLATE_TEST_CASE("register_at and hash_items follow the other system", "",
                   cardinality::redis::sketch, cardinality::postgresql::sketch,
                   cardinality::datasketches::hll) {
  // The low bits choose register 5 in all three, and these zeros give the rank 3.
  const auto shift = TestType().precision() + 2;
  TestType sketch;
  sketch.add_hash(std::uint64_t{1} << 61 | std::uint64_t{1} << shift | 5);
  CHECK(sketch.register_at(5) == 3);
  CHECK(sketch.register_at(6) == 0);
  for (std::uint64_t rest = 0; rest < 2000; ++rest) sketch.add_hash(rest << 40 | (rest % 1000 + 8));
  CHECK(sketch.register_at(5) == 3);
  CHECK_REFUSED(invalid_argument, "is not between", sketch.register_at(sketch.register_count()));

  if constexpr (!std::same_as<TestType, cardinality::datasketches::hll>) {
    std::vector<std::uint64_t> hashes(2);
    cardinality::hash_items(sketch.hash_function(), std::vector<std::uint64_t>{0, 1}, hashes);
    sketch.clear();
    sketch.add_hashes(hashes);
    CHECK(sketch == testing::filled(TestType(), 0, 2));
  }
}

TEST_CASE("coupons that overflow a lower lgK keep their count") {
  using cardinality::datasketches::hll;
  const hll coupons = testing::filled(hll{21}, 0, 45'000);
  CHECK(coupons.reduced(16).estimate() == coupons.estimate());
  CHECK(hll::union_of(coupons, hll{21}, 16).estimate() == coupons.estimate());
}
