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
  CHECK((only_a == 200 && only_b == 300 && both == 100));
  CHECK_REFUSED(hasher_mismatch, "seed 7", set_intersection(a, kmv{100, default_hasher{7}}));
}

TEST_CASE("an empty sample does not prove an empty intersection") {
  const auto none = set_intersection(filled(kmv{64}, 0, 9000), filled(kmv{64}, 9000, 18'000));
  CHECK(none.estimate() == 0);
  CHECK(none.bounds().upper > 100);
}
