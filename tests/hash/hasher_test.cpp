#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "support/sketches.hpp"

namespace {

/// One number from the hashes of high and low bytes, of lengths 0 to 300, under two seeds.
template <class Hasher>
std::uint64_t digest() {
  std::uint64_t sum = 0;
  for (const std::uint64_t seed : {0U, 9001U}) {
    std::string text;
    for (unsigned length = 0; length <= 300; ++length) {
      sum = sum * 31 + Hasher{seed}(text);
      text += static_cast<char>((255 - 7 * length) & 255);
    }
  }
  return sum;
}

}  // namespace

TEST_CASE("the hashers agree with other implementations") {
  // From the Python packages xxhash and mmh3, and from Python versions of the other two.
  CHECK(digest<cardinality::default_hasher>() == 0x48bc8b80ad98d78f);
  CHECK(digest<cardinality::xxh3_hasher>() == 0x48bc8b80ad98d78f);
  CHECK(digest<cardinality::murmur3_hasher>() == 0x2da5a5b67a469aef);
  CHECK(digest<cardinality::fnv1a_hasher>() == 0xa29f07b4335234d5);
  CHECK(digest<cardinality::splitmix64_hasher>() == 0xf57473114a67e2fe);
  CHECK(cardinality::default_hasher()(std::pair("ab", 7)) == 0xaef31c88787706b3);

  CHECK(cardinality::fnv1a_hasher()("foobar") ==
        cardinality::detail::splitmix64_finalize(std::uint64_t{0x85944171f73967e8}));
  STATIC_REQUIRE(cardinality::murmur3_hasher()(1) == 0x004403b7fb05c44a);
  STATIC_REQUIRE(cardinality::splitmix64_hasher()(0) == 0xe220a8397b1dcdaf);
  CHECK(cardinality::xxh3_hasher()(0x6867666564636261) == cardinality::xxh3_hasher()("abcdefgh"));
}

TEMPLATE_TEST_CASE("regular keys are counted within four standard errors", "",
                   cardinality::default_hasher, cardinality::xxh3_hasher,
                   cardinality::splitmix64_hasher, cardinality::fnv1a_hasher,
                   cardinality::murmur3_hasher, cardinality::std_hasher) {
  constexpr std::uint64_t count = 100'000;
  std::vector<cardinality::hyperloglog<TestType>> sketches(3);
  for (std::uint64_t i = 0; i < count; ++i) {
    sketches[0].add(i);
    sketches[1].add(i << 32);
    sketches[2].add(std::to_string(i));
  }
  for (const auto& sketch : sketches) {
    CHECK(std::abs(sketch.estimate() / count - 1) < 4 * sketch.relative_error());
  }
  CHECK(TestType{1}(5) != TestType{2}(5));
  CHECK(TestType{1}("five") != TestType{2}("five"));
}
