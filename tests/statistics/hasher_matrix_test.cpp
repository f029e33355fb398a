// No pairing of a hasher, a seed, a shape of key and an estimator may miscount.

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <cardinality/cardinality.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>

#include <string_view>
#include "statistics/trials.hpp"
#include "support/helpers.hpp"

namespace {

namespace c = cardinality;

/// An estimator knows a hasher by its hashes and its identity. Giving it those two spares the
/// compiler a copy of every estimator for every hasher.
struct stand_in_hasher {
  [[nodiscard]] static std::uint64_t hash_bytes(std::span<const std::byte> /*bytes*/) { return 0; }
  [[nodiscard]] c::hasher_identity identity() const { return stands_for; }

  c::hasher_identity stands_for;
};

constexpr std::uint64_t key_count = 20'000;

/// Some 20,000 checks at this confidence all pass with the probability 0.998.
constexpr double near_certainty = 1 - 1e-7;

/// The hashes of the numbers below `key_count`: as themselves if `length` is 0, and otherwise as so
/// many little-endian bytes.
template <class Hasher>
std::vector<std::uint64_t> hashes_of_keys(const Hasher& hash, std::size_t length) {
  std::vector<std::uint64_t> hashes;
  std::string key(length, '\0');
  for (std::uint64_t number = 0; number < key_count; ++number) {
    for (std::size_t at = 0; at < length && at < 2; ++at)
      key[at] = static_cast<char>(number >> 8 * at);
    hashes.push_back(length == 0 ? hash(number) : hash(key));
  }
  return hashes;
}

template <class Sketch>
bool counts_right(Sketch sketch, std::span<const std::uint64_t> hashes) {
  sketch.add_hashes(hashes);
  const auto [lower, upper] = sketch.bounds(near_certainty);
  const auto truth = static_cast<double>(hashes.size());
  // Bounds that cover the truth by being very wide would prove nothing.
  return lower <= truth && truth <= upper && upper < 2 * lower;
}

int test_size_of(std::string_view name) {
  if (name == "kmv") return 1024;
  return name == "linear_counting" ? 16'384 : 10;
}

constexpr std::array<std::size_t, 16> key_lengths{0, 2,  3,  4,  5,  6,  7,  8,
                                                  9, 10, 11, 12, 13, 14, 15, 16};

}  // namespace

TEMPLATE_TEST_CASE("every estimator counts with every hasher, small seed and short key", "",
                   c::default_hasher, c::xxh3_hasher, c::splitmix64_hasher, c::fnv1a_hasher,
                   c::murmur3_hasher, c::std_hasher) {
  for (std::uint64_t seed = 0; seed <= 17; ++seed) {
    for (const std::size_t length : key_lengths) {
      const TestType hash(seed);
      const auto hashes = hashes_of_keys(hash, length);
      for (const std::string_view name : c::estimator_names()) {
        const int size = test_size_of(name);
        CAPTURE(seed, length, name);
        CHECK(
            counts_right(c::make_estimator(name, size, stand_in_hasher{hash.identity()}), hashes));
      }
    }
  }
}

TEST_CASE("other systems' sketches count with every small seed and short key") {
  for (std::uint32_t seed = 0; seed <= 17; ++seed) {
    for (const std::size_t length : key_lengths) {
      CAPTURE(seed, length);
      const c::postgresql::hasher hash(seed);
      const auto hashes = hashes_of_keys(hash, length);
      CHECK(counts_right(c::postgresql::sketch(10, hash), hashes));
      // Theta takes the same half of the same hash.
      CHECK(counts_right(c::datasketches::theta(10, c::datasketches::hasher(seed)), hashes));
    }
  }
}

TEST_CASE("exaloglog counts numbers under MurmurHash3's seed 8, which makes every hash even") {
  const c::murmur3_hasher hash{8};
  const auto sketch = testing::filled(c::exaloglog{14, hash}, 0, 1'000'000);
  CHECK(sketch.relative_error() == Approx(0.4939 / 128));
  CHECK(std::abs(sketch.estimate() / 1e6 - 1) < 4 * sketch.relative_error());

  constexpr unsigned runs = 1000;
  for (const std::uint64_t count : {30U, 1000U, 30'000U}) {
    testing::outcomes at(static_cast<double>(count));
    for (std::uint64_t run = 0; run < runs; ++run) {
      const auto one = testing::filled(c::exaloglog{8, hash}, run * count, (run + 1) * count);
      at.record(one.estimate(), one.bounds());
    }
    CAPTURE(count);
    CHECK(at.error() < 0.4939 / 16 * (1 + 4 / std::sqrt(2 * runs)));
    CHECK(at.coverage() > 0.95 - 4 * std::sqrt(0.95 * 0.05 / runs));
  }
}

TEST_CASE("a weak seed changes no estimate where the hashes are as even as any") {
  const auto check = [](auto weak, auto usual, std::span<const std::uint64_t> hashes) {
    weak.add_hashes(hashes);
    usual.add_hashes(hashes);
    CHECK(weak.estimate() == usual.estimate());
    CHECK(weak.bounds() == usual.bounds());
  };
  for (std::uint32_t seed = 1; seed <= 15; ++seed) {
    const auto hashes = hashes_of_keys(c::murmur3_hasher{seed}, 20);
    for (const int precision : {4, 5, 6, 8, 10}) {
      for (std::size_t count = 3; count < hashes.size(); count *= 2) {
        CAPTURE(seed, precision, count);
        const auto some = std::span(hashes).last(count);
        check(c::exaloglog{precision, c::murmur3_hasher{seed}}, c::exaloglog{precision}, some);
        check(c::postgresql::sketch(precision, c::postgresql::hasher(seed)),
              c::postgresql::sketch(precision), some);
      }
    }
  }
}

TEST_CASE("one item whose hash is 0 does not sway a small loglog") {
  auto sketch = testing::filled(c::loglog{4}, 0, 1000);
  sketch.add_hash(0);
  CHECK(sketch.bounds(0.9999).lower <= 1001);
}
