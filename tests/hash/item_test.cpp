#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include <cardinality/hash/default_hasher.hpp>

#include "support/helpers.hpp"

namespace {

struct padded {
  char tag;
  int value;
};

struct account {
  std::string bank;
  int number;
};

struct narrow_hasher {
  [[nodiscard]] std::uint32_t hash_bytes(std::span<const std::byte>) const;
  [[nodiscard]] cardinality::hasher_identity identity() const;
};

constexpr cardinality::default_hasher hash_of;

template <class... Items>
std::size_t distinct_hashes(const Items&... items) {
  return std::set<std::uint64_t>{hash_of(items)...}.size();
}

}  // namespace

template <>
struct cardinality::item_key<account> {
  auto operator()(const account& value) const { return std::tie(value.bank, value.number); }
};

TEST_CASE("types without portable bytes are no items, and 32 bits are no hash") {
  using cardinality::item;
  STATIC_REQUIRE_FALSE(item<int*>);
  STATIC_REQUIRE_FALSE(item<std::nullptr_t>);
  STATIC_REQUIRE_FALSE(item<const unsigned char*>);
  STATIC_REQUIRE_FALSE(item<padded>);
  STATIC_REQUIRE_FALSE(item<long double>);
  STATIC_REQUIRE_FALSE(item<std::wstring>);
  STATIC_REQUIRE_FALSE(item<std::u16string_view>);
  STATIC_REQUIRE_FALSE(item<const wchar_t*>);
  STATIC_REQUIRE_FALSE(item<std::vector<int>>);
  STATIC_REQUIRE_FALSE(item<std::pair<int, padded>>);
  STATIC_REQUIRE_FALSE(cardinality::hasher<narrow_hasher>);
}

TEST_CASE("an integer is its value, whatever its width") {
  enum class small : std::int8_t { minus_one = -1 };
  CHECK(distinct_hashes(std::int8_t{-1}, -1, std::int64_t{-1}, small::minus_one) == 1);
  CHECK(distinct_hashes(std::int8_t{42}, 42U, std::uint64_t{42}, '*', std::byte{42}) == 1);
  CHECK(distinct_hashes(true, 1) == 1);
  CHECK(distinct_hashes('\xff', 255) == 1);
  CHECK(distinct_hashes(-1, 0xffffffffU) == 2);
}

TEST_CASE("the zeros are one item, and so are all NaNs") {
  const auto nan = [](std::uint64_t bits) { return std::bit_cast<double>(bits); };
  CHECK(distinct_hashes(0.0, -0.0, -0.0F, nan(0x7ff8000000000000), nan(0xfff8000000000123),
                        nan(0x7ff0000000000001), std::bit_cast<float>(0x7fc00001U)) == 2);
  CHECK(distinct_hashes(1.5F, 1.5) == 1);
  CHECK(distinct_hashes(nan(0x7ff0000000000000), nan(0xfff0000000000000),
                        nan(0x7ff8000000000000)) == 3);
}

TEST_CASE("every form of one text is one item") {
  const char* const pointer = "caf\xc3\xa9";
  const char roomy[16] = "caf\xc3\xa9\0junk";
  const char unterminated[5] = {'c', 'a', 'f', '\xc3', '\xa9'};
  const std::string text = pointer;
  const std::vector<unsigned char> bytes(text.begin(), text.end());
  CHECK(distinct_hashes("caf\xc3\xa9", pointer, roomy, unterminated, text, std::string_view(text),
                        u8"caf\u00e9", std::u8string(u8"caf\u00e9"), bytes,
                        std::as_bytes(std::span(text))) == 1);
  CHECK(distinct_hashes(std::string("a\0b", 3), "a") == 2);
  CHECK(distinct_hashes("", std::string(), std::string_view()) == 1);
  CHECK_REFUSED(invalid_argument, "null", hash_of(static_cast<const char*>(nullptr)));
}

TEST_CASE("tuples keep their members apart") {
  using std::pair;
  using std::tuple;
  CHECK(distinct_hashes(pair("ab", "c"), pair("a", "bc"), "abc") == 3);
  CHECK(distinct_hashes(pair(1, 2), pair(2, 1), pair(1, 1), pair(2, 2), tuple(1, 2, 0)) == 5);
  CHECK(distinct_hashes(pair(1, pair(2, 3)), pair(pair(1, 2), 3), tuple(1, 2, 3)) == 3);
  CHECK(distinct_hashes(pair("x", 7), tuple(std::string("x"), 7L), account{"x", 7}) == 1);
}

TEST_CASE("default_hasher gives the published values of SplitMix64 and XXH3") {
  STATIC_REQUIRE(hash_of(0) == 0xe220a8397b1dcdaf);
  STATIC_REQUIRE(hash_of(0x9e3779b97f4a7c15) == 0x6e789e6aa1b965f4);
  CHECK(hash_of("") == 0x2d06800538d394c2);
  CHECK(hash_of("abc") == 0x78af5f94892f3950);

  // The finaliser of this seed is SplitMix64's first output, which the item cancels.
  STATIC_REQUIRE(cardinality::default_hasher{0x9e3779b97f4a7c15}(0xe220a8397b1dcdaf) == hash_of(0));
  CHECK(cardinality::default_hasher{7}("abc") == XXH3_64bits_withSeed("abc", 3, 7));
}
