#include <algorithm>
#include <cstdint>
#include <functional>
#include <set>
#include <vector>

#include "support/sketches.hpp"

using cardinality::kmv;
using testing::filled;

TEST_CASE("kmv keeps exactly the k smallest hashes, in any order of arrival") {
  for (const std::size_t k : {2U, 3U, 8U, 9U, 100U, 4096U}) {
    auto hashes = testing::random_words(20'000, k);
    for (auto& hash : hashes) hash %= 30'000;
    const std::set<std::uint64_t> distinct(hashes.begin(), hashes.end());
    std::vector<std::uint64_t> expected(distinct.begin(), distinct.end());
    expected.resize(k - 1);
    for (int order = 0; order < 3; ++order) {
      kmv sketch{k};
      sketch.add_hashes(hashes);
      REQUIRE(std::ranges::equal(cardinality::kmv_sample(sketch).hashes(), expected));
      std::ranges::sort(hashes);
      if (order == 1) std::ranges::reverse(hashes);
    }
  }
}

TEST_CASE("kmv is exact below k, and finite at its extremes") {
  const auto exact = filled(kmv{100}, 0, 99);
  CHECK(exact.estimate() == 99);
  CHECK(exact.bounds() == cardinality::interval{99, 99});

  kmv extreme{2};
  extreme.add_hash(~std::uint64_t{0});
  CHECK(extreme.estimate() == 1);
  extreme.add_hash(0);
  extreme.add_hash(1);
  CHECK(extreme.estimate() == Approx(0x1p64 * std::log(2.0)));
  CHECK(kmv<>::for_error(0.01).k() == 10'002);
  CHECK_REFUSED(precision_out_of_range, "k 1 ", kmv{1});
  CHECK_REFUSED(precision_out_of_range, "k 67108865", kmv{kmv<>::max_k + 1});
}

TEST_CASE("set operations on small kmv sketches are exact, and compose") {
  using namespace cardinality;
  const auto a = filled(kmv{1000}, 0, 300);
  const auto b = filled(kmv{500}, 200, 600);
  const auto c = filled(kmv{500}, 250, 260);
  CHECK(set_intersection(a, b).estimate() == 100);
  CHECK(set_difference(a, b).bounds() == interval{200, 200});
  CHECK(set_difference(set_intersection(a, b), c).count() == 90);
  CHECK(set_union(c, set_difference(a, b)).count() == 210);
  CHECK(set_union(a, b).k() == 500);
  CHECK(jaccard(a, b) == Approx(1.0 / 6));
  CHECK(jaccard_bounds(a, b).lower == Approx(1.0 / 6));
  CHECK(jaccard(kmv{}, kmv{}) == 1);
  const auto [only_a, only_b, both] = estimate_overlap(a, b);
  CHECK(only_a == 200);
  CHECK(only_b == 300);
  CHECK(both == 100);
  CHECK_REFUSED(hasher_mismatch, "seed 7", set_intersection(a, kmv{100, default_hasher{7}}));
}

TEST_CASE("set operations are exact on samples of like and of unlike lengths") {
  const auto length = GENERATE(as<std::uint64_t>(), 2, 100, 1000, 3000);
  const auto a = testing::filled(cardinality::kmv(4096), 0, 2000);
  const auto b = testing::filled(cardinality::kmv(4096), 2000 - length / 2, 2000 + length / 2);
  CHECK(set_intersection(a, b).count() == length / 2);
  CHECK(set_difference(a, b).count() == 2000 - length / 2);
  CHECK(set_difference(b, a).count() == length / 2);
  CHECK(set_union(set_difference(a, b), b).count() == 2000 + length / 2);
  CHECK(set_union(set_intersection(a, b), b).count() == length);
}

TEST_CASE("an empty sample does not prove an empty intersection") {
  const auto none = set_intersection(filled(kmv{64}, 0, 9000), filled(kmv{64}, 9000, 18'000));
  CHECK(none.estimate() == 0);
  CHECK(none.bounds().upper > 100);
}

TEST_CASE("only two empty sets have the Jaccard index 1 for want of hashes") {
  const auto a = filled(kmv{64}, 0, 9000);
  const auto none = set_intersection(a, filled(kmv{64}, 9000, 18'000));
  CHECK(jaccard(none, none) == 0);
  CHECK(jaccard(none, kmv{64}) == 0);
  CHECK(jaccard(kmv{64}, kmv{64}) == 1);
  CHECK(jaccard(set_intersection(a, kmv{64}), set_difference(kmv{64}, a)) == 1);
  CHECK(jaccard(a, a) == 1);
}

TEST_CASE("a kmv merge is the same whatever the lengths of the two") {
  const auto hashes = testing::random_words(12'000, 1);
  const auto sketch_of = [&](std::size_t first, std::size_t count) {
    kmv sketch{2048};
    for (const std::uint64_t hash : std::span(hashes).subspan(first, count)) sketch.add_hash(hash);
    return sketch;
  };
  for (const std::size_t ours : {0U, 9U, 1000U, 1990U, 2048U, 6000U}) {
    for (const std::size_t theirs : {1U, 60U, 120U, 250U, 300U, 2048U, 6000U}) {
      for (const std::size_t shared :
           {std::size_t{0}, std::min(ours, theirs) / 2, std::min(ours, theirs)}) {
        CAPTURE(ours, theirs, shared);
        const auto expected = sketch_of(0, ours + theirs - shared);
        auto merged = sketch_of(0, ours);
        auto from_bytes = merged;
        merged.merge(sketch_of(ours - shared, theirs));
        merge_serialized(from_bytes, serialize(sketch_of(ours - shared, theirs)));
        REQUIRE(serialize(merged) == serialize(expected));
        REQUIRE(serialize(from_bytes) == serialize(expected));
      }
    }
  }
}
