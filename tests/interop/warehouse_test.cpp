// The sketches of BigQuery and Trino. The reference test has their files.

#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "interop/foreign_sketches.hpp"
#include "io/frames.hpp"
#include "support/helpers.hpp"

namespace {

namespace bq = cardinality::bigquery;
namespace trino = cardinality::trino;

template <class Sketch>
Sketch from_hex_image(std::string_view hex) {
  return cardinality::deserialize<Sketch>(cardinality::from_hex(hex));
}

/// A sketch of INT64 with these inner fields.
bq::sketch with_state(std::string_view hex) {
  auto bytes = cardinality::from_hex("0870 1001 1802 2008 8207");
  const auto state = cardinality::from_hex(hex);
  bytes.push_back(static_cast<std::byte>(state.size()));
  for (const std::byte each : state) bytes.push_back(each);
  return cardinality::deserialize<bq::sketch>(bytes);
}

template <class Sketch, class Item>
concept counts = requires(Sketch sketch, Item item) { sketch.add(item); };

}  // namespace

TEST_CASE("the warehouses take only their own types") {
  STATIC_REQUIRE(counts<bq::sketch, short>);
  STATIC_REQUIRE(counts<bq::sketch, std::string>);
  STATIC_REQUIRE(counts<trino::sketch, float>);
  STATIC_REQUIRE_FALSE((counts<bq::sketch, double> || counts<bq::sketch, bool> ||
                        counts<trino::sketch, bool> || counts<trino::sketch, std::pair<int, int>>));
  CHECK(bq::hasher()(std::int8_t{42}) == 0x583b2b9df8e0eb60);
  CHECK(bq::hasher()("foo") == 0xd0bcbfe261b36504);
  CHECK(trino::hasher()(1) == 0x004403b7fb05c44a);
  CHECK(trino::hasher()(-0.0) == trino::hasher()((std::numeric_limits<std::int64_t>::min)()));
  CHECK(trino::hasher()(-std::numeric_limits<float>::quiet_NaN()) ==
        trino::hasher()(0x7ff8000000000000));
}

TEST_CASE("a BigQuery sketch keeps its type and its number of values") {
  bq::sketch numbers;
  numbers.add_range(std::vector<std::string>());
  numbers.add_range(std::vector{1, 1});
  numbers.add(1);
  CHECK(cardinality::to_hex(serialize(numbers)) == "087010031802200882070b1001180f2014320396a32e");
  const bq::sketch before = numbers;
  CHECK_REFUSED(invalid_argument, "counts INT64, and cannot take STRING", numbers.add("one"));
  bq::sketch texts;
  texts.add("one");
  CHECK_REFUSED(hasher_mismatch, "cannot take STRING", numbers.merge(texts));
  CHECK_REFUSED(hasher_mismatch, "cannot take STRING", cardinality::set_union(numbers, texts));
  CHECK(numbers == before);
  CHECK(numbers.num_values() == 3);
  CHECK((bq::sketch() | texts | texts).num_values() == 2);

  auto doubles = from_hex_image<bq::sketch>("0870 1000 1802 200a 8207 06 180f 2014 3200");
  CHECK_REFUSED(invalid_argument, "value type 10", doubles.add(1));
  CHECK(cardinality::deserialize<bq::sketch>(serialize(doubles)) == doubles);
}

TEMPLATE_TEST_CASE("a warehouse's sketch reduces and merges without loss", "", bq::sketch,
                   trino::sketch) {
  for (const std::uint64_t count : {0U, 1U, 20U, 135U, 700U, 760U, 5000U, 40'000U}) {
    const auto large = testing::filled(TestType(14), 0, count);
    for (const int precision : {4, 10, 14}) {
      CAPTURE(count, precision);
      const auto small = testing::filled(TestType(precision), 0, count);
      REQUIRE(serialize(large.reduced(precision)) == serialize(small));
      REQUIRE(large.reduced(precision).estimate() == small.estimate());
      REQUIRE(cardinality::set_union(testing::filled(TestType(precision), 0, count / 2),
                                     testing::filled(TestType(14), count / 2, count)) == small);
    }
  }
  CHECK_REFUSED(precision_mismatch, "precision 14 with precision 10", TestType(14) | TestType(10));
  CHECK_REFUSED(precision_out_of_range, "precision 25", TestType(25));
}

TEST_CASE("a BigQuery sketch that is never sparse has the registers of one that is") {
  const bq::sketch never(bq::parameters{.precision = 10, .sparse_precision = 0});
  const std::vector items{1, 2, 3, 4, 5};
  bq::sketch usual{10};
  usual.add_range(items);

  bq::sketch one_by_one = never;
  for (const int item : items) one_by_one.add(item);
  for (std::size_t index = 0; index < usual.register_count(); ++index)
    REQUIRE(one_by_one.register_at(index) == usual.register_at(index));

  bq::sketch at_once = never;
  at_once.add_range(items);
  CHECK(at_once == one_by_one);
  CHECK(set_union(never, usual) == one_by_one);
  CHECK(one_by_one.dense());
  CHECK(usual.sparse());
}

TEST_CASE("sparse data beyond the limit counts as it is, until it changes") {
  // 12 entries of a byte each, where 11 is the limit.
  auto sketch = with_state("100c 1804 2008 320c 010101010101010101010101");
  CHECK(sketch.count() == 12);
  CHECK(cardinality::deserialize<bq::sketch>(serialize(sketch)).count() == 1);
  sketch.add_hash(std::uint64_t{1} << 56);
  CHECK(sketch.count() == 1);

  auto two = from_hex_image<trino::sketch>("02 04 0200 01000000 00000080");
  two.merge(trino::sketch(two));
  CHECK(two.sparse());
  CHECK(!two.dense());
  two.add(1);
  CHECK(!two.sparse());
  CHECK(two.dense());
}

TEST_CASE("a BigQuery message is read in any order, and unknown fields are skipped") {
  const auto expected = with_state("1001 180f 2014 3203 96a32e");
  CHECK(from_hex_image<bq::sketch>(
            "2d00000000 8207 0d 3203 96a32e 2014 3802 180f 1001 2008 1801 188200 4a0141 0870") ==
        expected);
}

TEST_CASE("a warehouse's sketch that is beyond a limit is not called corrupt") {
  const auto load = from_hex_image<trino::sketch>;
  CHECK_REFUSED(unsupported_version, "tag is 0", load("00 0c 0000"));
  CHECK_REFUSED(unsupported_version, "tag is 4", load("04 0c 0000"));
  CHECK_REFUSED(precision_out_of_range, "limit of 4", load("02 03 0100 01000000"));
  CHECK_REFUSED(precision_out_of_range, "limit of 4", load("03 01 00 12 0000"));
  CHECK_REFUSED(corrupt_data, "cut short", load("02 01 070c 03080108 2bf2fb06"));

  // An unknown field of 4,096 bytes.
  const std::string unknown = "4a8020" + std::string(std::size_t{2} * 4096, '0');
  CHECK_REFUSED(unsupported_version, "limit of 2048",
                from_hex_image<bq::sketch>(unknown + "0870 1802 8207 02 180f"));
  CHECK_REFUSED(corrupt_data, "no aggregator", from_hex_image<bq::sketch>(unknown));
  auto huge = cardinality::from_hex("0870 1802 8207 02 180f 4a80808010");
  huge.resize(huge.size() + (std::size_t{32} << 20));
  CHECK_REFUSED(unsupported_version, "limit of 33554432",
                cardinality::deserialize<bq::sketch>(huge));
}

TEST_CASE("damaged BigQuery sketches are refused") {
  const auto load = from_hex_image<bq::sketch>;
  CHECK_REFUSED(corrupt_data, "aggregator is 111", load("086f 1802 8207 02 180f"));
  CHECK_REFUSED(unsupported_version, "version is 1", load("0870 8207 02 180f"));
  CHECK_REFUSED(unsupported_version, "version is 3", load("0870 1803 8207 02 180f"));
  CHECK_REFUSED(corrupt_data, "second sketch",
                load("0870 1802 8207 02 180f 0870 1802 8207 02 180f"));
  CHECK_REFUSED(limit_exceeded, "limit is 999",
                cardinality::deserialize<bq::sketch>(
                    cardinality::from_hex("0870 1802 8207 02 1818"), cardinality::read_limit{999}));
  CHECK_REFUSED(corrupt_data, "no state", load("0870 1802"));
  CHECK_REFUSED(corrupt_data, "field 0", load("0870 1802 8207 02 180f 00"));
  CHECK_REFUSED(corrupt_data, "negative", load("0870 10ffffffffffffffffff01 1802 8207 02 180f"));
  CHECK_REFUSED(corrupt_data, "over 10 bytes", load("0870 10ffffffffffffffffffff01"));
  CHECK_REFUSED(corrupt_data, "wire type 3", load("0870 2b"));
  CHECK_REFUSED(corrupt_data, "field 3 is not a number", load("0870 1a00"));
  CHECK_REFUSED(corrupt_data, "cut short", load("0870 1802 8207 7f 180f"));
  CHECK_REFUSED(corrupt_data, "precision 25", with_state("1819"));
  CHECK_REFUSED(corrupt_data, "sparse precision 14", with_state("180f 200e"));
  CHECK_REFUSED(corrupt_data, "1 bytes, and not 16", with_state("1804 2a0100"));
  CHECK_REFUSED(corrupt_data, "holds 62", with_state("1804 2a10 003e0000000000000000000000000000"));
  CHECK_REFUSED(corrupt_data, "has sparse data", with_state("1001 1804 320101"));
  CHECK_REFUSED(corrupt_data, "not the number", with_state("1001 1804 2008 32020101"));
  CHECK_REFUSED(corrupt_data, "cut short", with_state("1001 1804 2008 320181"));
  CHECK_REFUSED(corrupt_data, "repeats", with_state("1002 1804 2008 32020100"));
  CHECK_REFUSED(corrupt_data, "repeats", with_state("1002 1804 2008 3203810801"));
  for (const char* const gap : {"9000", "8102", "8008", "ba08", "8110"}) {
    CHECK_REFUSED(corrupt_data, "no hash gives",
                  with_state(std::string("1001 1804 2008 3202") + gap));
  }
}

TEST_CASE("damaged Trino sketches are refused") {
  const auto load = from_hex_image<trino::sketch>;
  CHECK(load("03 04 01 0f00000000000000 0100 0100 2d").register_at(1) == 61);
  CHECK(load("01 04 01 0f00000000000000 ffff 00").register_at(1) == 16);
  CHECK_REFUSED(corrupt_data, "tag is 5", load("05 0c 0000"));
  CHECK_REFUSED(corrupt_data, "precision 0", load("00 00 0000"));
  CHECK_REFUSED(corrupt_data, "precision 17", load("02 11 0000"));
  CHECK_REFUSED(corrupt_data, "entry count 32768", load("02 0c 0080"));
  CHECK_REFUSED(corrupt_data, "follow the end", load("02 0c 0000 00"));
  CHECK_REFUSED(corrupt_data, "39 zeros", load("02 0c 0100 27000000"));
  CHECK_REFUSED(corrupt_data, "out of order", load("02 0c 0200 01000000 02000000"));
  CHECK_REFUSED(corrupt_data, "holds 62", load("03 04 01 0f00000000000000 0100 0100 2e"));
  for (const char* const list :
       {"0100 0000 01", "0100 1000 01", "0100 0100 00", "0200 0100 0100 0101"}) {
    CHECK_REFUSED(corrupt_data, "cannot have an excess",
                  load(std::string("03 04 01 0f00000000000000") + list));
  }
}
