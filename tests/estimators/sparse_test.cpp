#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <tuple>
#include <vector>

#include "io/frames.hpp"
#include "support/sketches.hpp"

namespace {

using cardinality::sparse;
using testing::filled;
using sparse_bases = std::tuple<cardinality::ultraloglog<>, cardinality::exaloglog<>>;

/// Hashes with long runs of zeros at each end and in the middle, where a token could lose bits.
std::vector<std::uint64_t> awkward_hashes() {
  std::vector<std::uint64_t> hashes{0, ~std::uint64_t{0}};
  for (int bit = 0; bit < 64; ++bit) {
    const std::uint64_t one = std::uint64_t{1} << bit;
    hashes.insert(hashes.end(), {one, one - 1, 0 - one, one | 1, one | std::uint64_t{1} << 63});
  }
  return hashes;
}

}  // namespace

TEMPLATE_LIST_TEST_CASE("tokens lose nothing at any precision", "", sparse_bases) {
  const auto hashes = awkward_hashes();
  sparse<TestType> largest{24};
  largest.add_hashes(hashes);
  REQUIRE(!largest.dense());
  for (const int precision : {4, 5, 6, 7, 11, 12, 18, 24}) {
    CAPTURE(precision);
    TestType whole(precision);
    sparse<TestType> small(precision);
    whole.add_hashes(hashes);
    small.add_hashes(hashes);
    REQUIRE(small.sketch() == whole);
    REQUIRE(largest.reduced(precision) == small);
  }
}

TEMPLATE_LIST_TEST_CASE("a sparse sketch never takes more than its registers", "", sparse_bases) {
  STATIC_REQUIRE(sizeof(sparse<TestType>) <= 64);
  for (int precision = 4; precision <= 11; ++precision) {
    const std::size_t register_bytes = TestType(precision).memory_usage() - sizeof(TestType);
    sparse<TestType> sketch(precision);
    for (const int life : {1, 2}) {
      const std::size_t limit = std::max<std::size_t>(register_bytes / 8, 10);
      for (std::uint64_t count = 1; count <= limit + 1; ++count) {
        CAPTURE(precision, life, count);
        sketch.add(count);
        REQUIRE(sketch.dense() == (count > limit));
        REQUIRE(sketch.memory_usage() <=
                sizeof sketch + (life == 1 && count <= 10 ? 0 : register_bytes));
        if (!sketch.dense()) REQUIRE(sketch.count() == count);
      }
      REQUIRE(sketch.sketch() == filled(TestType(precision), 1, limit + 2));
      REQUIRE(sketch.estimate() == sketch.sketch().estimate());
      sketch.clear();
    }
  }
}

TEMPLATE_LIST_TEST_CASE("sparse and plain merge both ways, from objects and bytes", "",
                        sparse_bases) {
  for (const std::uint64_t in_sparse : {0U, 5U, 100U, 5000U}) {
    for (const std::uint64_t in_plain : {0U, 5U, 5000U}) {
      CAPTURE(in_sparse, in_plain);
      const auto small = filled(sparse<TestType>{10}, 0, in_sparse);
      const auto plain = filled(TestType{10}, in_sparse, in_sparse + in_plain);
      const auto both = filled(TestType{10}, 0, in_sparse + in_plain);
      REQUIRE((plain | small) == both);
      REQUIRE((small | plain).sketch() == both);
      REQUIRE((small | plain).dense() == (small.dense() || in_plain > 0));
      REQUIRE(set_union(filled(TestType{8}, 0, 0), small) == small.sketch().reduced(8));
      for (const auto how : testing::encodings) {
        auto into_plain = plain;
        auto into_sparse = small;
        merge_serialized(into_plain, serialize(small, how));
        merge_serialized(into_sparse, serialize(plain, how));
        REQUIRE(into_plain == both);
        REQUIRE(into_sparse == (small | plain));
      }
    }
  }
  CHECK_REFUSED(precision_mismatch, "precision 9", TestType{10} | sparse<TestType>{9});
  CHECK_REFUSED(kind_mismatch, "sparse_",
                cardinality::deserialize<TestType>(serialize(sparse<TestType>{9})));
}

TEMPLATE_LIST_TEST_CASE("many tokens are stored in order, and count all but exactly", "",
                        sparse_bases) {
  constexpr std::uint64_t count = 60'000;
  const auto sketch = filled(sparse<TestType>{19}, 0, count);
  REQUIRE(!sketch.dense());
  // The tokens that hide are a Poisson count, with this mean.
  const double hidden = count * (count / 2.0) / (3 * 0x1p26);
  CHECK(std::abs(sketch.estimate() - count) < 4 * std::sqrt(hidden));
  for (const auto how : testing::encodings) {
    REQUIRE(cardinality::deserialize<sparse<TestType>>(serialize(sketch, how)) == sketch);
  }
}

TEST_CASE("the count of tokens inverts their expected number") {
  for (const double items : {1e3, 1e6, 7.5e6}) {
    double tokens = 0;
    for (int rank = 1; rank < 60; ++rank)
      tokens -= 0x1p26 * std::expm1(-std::ldexp(items, -26 - rank));
    // A hundredth of the standard error, which is 1 / sqrt(6 * 2^26).
    CHECK(std::abs(cardinality::detail::token_count(tokens) / items - 1) < 5e-7);
  }
}

TEST_CASE("impossible tokens are refused") {
  const auto load = [](std::initializer_list<unsigned> body, unsigned version = 2) {
    return cardinality::deserialize<cardinality::any_estimator>(
        testing::framed(testing::bytes_of(body), version));
  };
  CHECK(load({14, 1, 0, 4, 0, 3, 0, 1, 0, 0, 0, 39, 0, 0, 0}).count() == 2);
  CHECK_REFUSED(corrupt_data, "rank 40", load({14, 1, 0, 4, 0, 2, 0, 40, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "rank 0", load({13, 1, 0, 4, 0, 2, 0, 64, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "out of order", load({14, 1, 0, 4, 0, 3, 0, 1, 0, 0, 0, 1, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "entry count 11", load({13, 1, 0, 4, 0, 12, 0}));
  CHECK_REFUSED(corrupt_data, "option 1", load({13, 1, 0, 8, 1, 1, 0}));
  CHECK_REFUSED(corrupt_data, "entry 67108864", load({14, 1, 0, 4, 0, 2, 1, 2, 0, 0, 16}));
  CHECK_REFUSED(corrupt_data, "cannot be empty", load({14, 1, 0, 4, 0, 0, 1, 0}));
  CHECK_REFUSED(corrupt_data, "version 1 has no", load({14, 1, 0, 4, 0, 1, 0}, 1));
  CHECK_REFUSED(unsupported_version, "token form 2", load({14, 1, 0, 4, 0, 1, 2}));
}

TEST_CASE("register_at gives the registers that the sketch has, or would have") {
  for (const auto name : cardinality::estimator_names()) {
    CAPTURE(name);
    if (name == "kmv" || name == "linear_counting") {
      CHECK_REFUSED(invalid_argument, "has no registers",
                    cardinality::make_estimator(name).register_at(0));
      CHECK(cardinality::make_estimator(name).register_count() == 0);
      continue;
    }
    // Register 5 gets the ranks 3 and 2, or for ExaLogLog 22 and 21.
    const bool exa = name.ends_with("exaloglog");
    auto sketch = cardinality::make_estimator(name, 8);
    sketch.add_hash(exa ? 0x0400000000000015 : 0x0520000000000000);
    sketch.add_hash(exa ? 0x0400000000000014 : 0x0540000000000000);
    const std::uint32_t in_a_byte = name.ends_with("ultraloglog") ? 4 * (3 + 8 - 2) + 2 : 3;
    CHECK(sketch.register_at(5) == (exa ? 22U << 20 | 1U << 19 : in_a_byte));
    CHECK(sketch.register_count() == 256);
    CHECK(sketch.register_at(255) == 0);
    CHECK_REFUSED(invalid_argument, "register 256 is not between 0 and 255",
                  sketch.register_at(256));
    CHECK_REFUSED(invalid_argument, "register -1", sketch.register_at(-1));
  }
}
