#include <chrono>
#include <cstdint>
#include <ratio>
#include <string_view>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include <cardinality/hash/composite_key.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/hash/hashed_item.hpp>

#include "support/helpers.hpp"

namespace {

constexpr cardinality::default_hasher column_hash{11};
constexpr std::uint64_t all_ones = ~std::uint64_t{0};

struct unit {};
struct stopped_clock {};
using stopped_time = std::chrono::time_point<stopped_clock, std::chrono::seconds>;

}  // namespace

template <>
struct cardinality::item_key<stopped_time> {
  std::string_view operator()(stopped_time /*time*/) const { return "noon"; }
};

template <>
struct cardinality::item_key<unit> {
  std::tuple<> operator()(unit /*value*/) const { return {}; }
};

#ifdef __SIZEOF_INT128__
TEST_CASE("a 128-bit integer is the 64-bit one of its sign if it fits, and else its two halves") {
  CHECK(column_hash(__int128_t{-5}) == column_hash(-5));
  CHECK(column_hash(__uint128_t{all_ones}) == column_hash(all_ones));
  CHECK(column_hash(__int128_t{all_ones}) == column_hash(std::pair(all_ones, 0)));
  CHECK(column_hash(~__uint128_t{0}) == column_hash(std::pair(all_ones, all_ones)));
  CHECK(column_hash(__uint128_t{3} << 64 | 4) == column_hash(std::pair(4, 3)));
  CHECK(column_hash(-(__int128_t{1} << 64)) == column_hash(std::pair(0, -1)));
  CHECK(column_hash(std::chrono::duration<__int128_t, std::nano>{-5}) == column_hash(-5));
}
#endif

TEST_CASE("equal times are one item, whatever their unit") {
  using namespace std::chrono;
  CHECK(column_hash(seconds{-2}) == column_hash(-2'000'000'000));
  CHECK(column_hash(hours{1}) == column_hash(duration<std::uint32_t, std::milli>{3'600'000}));
  CHECK(column_hash(duration<std::int64_t, std::pico>{5000}) == column_hash(5));
  CHECK(column_hash(duration<std::int64_t, std::pico>{-1500}) ==
        column_hash(std::tuple(-3, -1, 2)));
  CHECK(column_hash(duration<int, std::ratio<1, 3>>{2}) ==
        column_hash(duration<int, std::ratio<1, 6>>{4}));
  CHECK(column_hash(duration<float, std::milli>{250}) == column_hash(std::tuple(250.0, 1, 1000)));
  CHECK(column_hash(1.5s) == column_hash(duration<double>{1.5}));
  CHECK(column_hash(time_point<system_clock, minutes>{minutes{7}}) == column_hash(seconds{420}));

  // 10^12 seconds are 54 * 2^64 + 3875820019684212736 nanoseconds.
  CHECK(column_hash(seconds{1'000'000'000'000}) == column_hash(std::pair(3875820019684212736, 54)));
  CHECK(column_hash(seconds{-1'000'000'000'000}) ==
        column_hash(std::pair(-3875820019684212736, -55)));
  CHECK(column_hash((seconds::min)()) == column_hash(std::pair(0, -500'000'000)));
}

TEST_CASE("a user's item_key for a time wins") {
  CHECK(column_hash(stopped_time()) == column_hash("noon"));
}

TEST_CASE("a composite key is the tuple of its columns") {
  using cardinality::composite_key;
  using null = std::tuple<>;
  const std::vector<std::variant<std::monostate, int, std::string_view>> row{7, "seven", {}};
  const std::uint64_t expected = column_hash(std::tuple(7, "seven", null()));
  CHECK(column_hash(composite_key(row)) == expected);

  const std::vector<cardinality::hashed_item> hashed{
      {column_hash(7)}, {column_hash("seven")}, {column_hash(null())}};
  CHECK(column_hash(composite_key(hashed)) == expected);
  CHECK(column_hash(composite_key(std::vector{1, 2})) == column_hash(std::pair(1, 2)));
  CHECK(column_hash(composite_key(std::vector{1, 2})) !=
        column_hash(composite_key(std::vector{2, 1})));
}

TEST_CASE("the tuple of nothing has a mixed hash as an item, and is 0 inside another") {
  using cardinality::composite_key;
  using null = std::tuple<>;
  const std::vector<int> none;
  CHECK(column_hash(null()) == column_hash(0xb5e3a7c41d960f27));
  CHECK(column_hash(null()) != cardinality::default_hasher{12}(null()));
  CHECK(column_hash(composite_key(none)) == column_hash(null()));
  CHECK(column_hash(unit()) == column_hash(null()));

  const std::uint64_t expected = column_hash(column_hash(2 + column_hash(7)) + 0);
  CHECK(column_hash(std::pair(7, null())) == expected);
  CHECK(column_hash(std::pair(7, unit())) == expected);
  CHECK(column_hash(std::pair(7, composite_key(none))) == expected);
  CHECK(column_hash(std::pair(7, cardinality::hashed_item{column_hash(null())})) == expected);
  CHECK(column_hash(std::pair(7, cardinality::hashed_item{0})) == expected);
}
