#include <cstddef>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>
#include <cardinality/interop/trino.hpp>

#include <cardinality/io/streams.hpp>

#include "interop/foreign_sketches.hpp"
#include "io/broken_stream.hpp"
#include "io/frames.hpp"
#include "support/helpers.hpp"

namespace {

template <class Sketch>
Sketch load(std::initializer_list<unsigned> bytes) {
  return cardinality::deserialize<Sketch>(testing::bytes_of(bytes));
}

/// The sketch's bytes, read back after one of them was replaced.
template <class Sketch>
Sketch load_changed(const Sketch& sketch, std::size_t at, unsigned value) {
  auto bytes = cardinality::serialize(sketch, cardinality::encoding::compact);
  bytes.at(at) = static_cast<std::byte>(value);
  return cardinality::deserialize<Sketch>(bytes);
}

template <class Sketch>
void check_truncations(const Sketch& empty) {
  for (const std::uint64_t count : {3U, 20U, 3000U}) {
    const auto bytes = serialize(testing::filled(empty, 0, count), cardinality::encoding::compact);
    Sketch target = empty;
    for (std::size_t length = 0; length < bytes.size(); length += 1 + length / 64) {
      CAPTURE(count, length);
      REQUIRE(try_deserialize(std::span(bytes).first(length), target) ==
              cardinality::errc::corrupt_data);
    }
  }
}

}  // namespace

TEST_CASE("truncations are refused wherever the format has a length") {
  using namespace cardinality;
  check_truncations(redis::sketch());
  check_truncations(postgresql::sketch(postgresql::parameters{.expthresh = 0, .sparseon = false}));
  check_truncations(datasketches::hll(8, datasketches::hll_type::hll_4));
  check_truncations(datasketches::theta(5));
  check_truncations(bigquery::sketch(10));
  check_truncations(trino::sketch(8));
}

TEMPLATE_TEST_CASE("padding may follow a DataSketches image, but no second image", "",
                   cardinality::datasketches::hll, cardinality::datasketches::theta) {
  for (const std::uint64_t count : {0U, 3U}) {
    const auto image = serialize(testing::filled(TestType(), 0, count));
    for (const std::size_t padding : {16U, 4060U, 4084U, 4140U, 100'000U}) {
      auto bytes = image;
      for (std::size_t added = 0; added < padding; ++added) bytes.push_back(std::byte{0});
      auto stream = testing::stream_of(bytes);
      CHECK(cardinality::deserialize<TestType>(bytes).count() == count);
      CHECK(cardinality::deserialize<TestType>(stream).count() == count);
      CHECK(stream.eof());
      CHECK(!stream.fail());
      for (const std::byte each : image) bytes.push_back(each);
      stream = testing::stream_of(bytes);
      CHECK_REFUSED(corrupt_data, "second sketch", cardinality::deserialize<TestType>(bytes));
      CHECK_REFUSED(corrupt_data, "second sketch", cardinality::deserialize<TestType>(stream));
    }
  }
}

TEST_CASE("damaged Redis strings are refused") {
  using sketch = cardinality::redis::sketch;
  const auto load_runs = [](const testing::byte_string& runs) {
    auto bytes = cardinality::serialize(sketch());
    bytes.resize(16);
    for (const std::byte each : runs) bytes.push_back(each);
    return cardinality::deserialize<sketch>(bytes);
  };
  CHECK(load_runs(testing::bytes_of({0x7f, 0xfe, 0x80})).count() == 1);
  CHECK_REFUSED(corrupt_data, "16383 registers", load_runs(testing::bytes_of({0x7f, 0xfe})));
  CHECK_REFUSED(corrupt_data, "more than 16384", load_runs(testing::bytes_of({0x7f, 0xff, 0x80})));
  CHECK_REFUSED(corrupt_data, "more than 16384",
                load_runs(testing::byte_string(300'000, std::byte{0x7f})));
  CHECK_REFUSED(corrupt_data, "cut short", load_runs(testing::bytes_of({0x7f})));
  CHECK_REFUSED(corrupt_data, "HYLL", load_changed(sketch(), 0, 'h'));
  CHECK_REFUSED(corrupt_data, "encoding 2", load_changed(sketch(), 4, 2));
  CHECK_REFUSED(corrupt_data, "register 0 holds 52",
                load_changed(testing::filled(sketch(), 0, 5000), 16, 52));
}

TEST_CASE("damaged PostgreSQL values are refused") {
  using cardinality::postgresql::from_text;
  CHECK_REFUSED(corrupt_data, "version", from_text("\\x218b7f"));
  CHECK_REFUSED(corrupt_data, "type 5", from_text("\\x158b7f"));
  CHECK_REFUSED(corrupt_data, "follow the end", from_text("\\x118b7f00"));
  CHECK_REFUSED(corrupt_data, "follow the end", from_text("\\x138b7f002100"));
  CHECK_REFUSED(corrupt_data, "cut short", from_text("\\x128b7f00"));
  CHECK_REFUSED(corrupt_data, "out of order",
                from_text("\\x128b7f0000000000000001ffffffffffffffff"));
  CHECK_REFUSED(corrupt_data, "holds 63", from_text("\\x13aa7f003f"));
  CHECK_REFUSED(corrupt_data, "offset 4", from_text("\\x11zz7f"));
  CHECK_REFUSED(corrupt_data, "pairs", from_text("\\x118b7"));
}

TEST_CASE("a PostgreSQL value that is beyond a limit is not called corrupt") {
  using cardinality::postgresql::from_text;
  using cardinality::postgresql::sketch;
  CHECK_REFUSED(invalid_argument, "UNDEFINED", from_text("\\x108b7f"));
  CHECK_REFUSED(precision_out_of_range, "log2m 18 is above the limit of 17",
                from_text("\\x11927f"));

  const auto check_long = [](std::string_view header, std::size_t length, cardinality::errc code,
                             std::string_view words) {
    auto bytes = testing::from_hex(header);
    bytes.resize(bytes.size() + length);
    auto stream = testing::stream_of(bytes);
    testing::check_refused(code, words, [&] { return cardinality::deserialize<sketch>(bytes); });
    testing::check_refused(code, words, [&] { return cardinality::deserialize<sketch>(stream); });
  };
  constexpr auto out_of_range = cardinality::errc::precision_out_of_range;
  check_long("14957f", 5 << 18, out_of_range, "log2m 21");
  check_long("128b52", 8 << 14, out_of_range, "limit of 16383");
  check_long("128b52", 8 << 17, out_of_range, "limit of 16383");
  check_long("138b7f", 1 << 20, cardinality::errc::corrupt_data, "too long");
  CHECK_REFUSED(precision_out_of_range, "log2m 20",
                from_text("\\x14947f" + std::string(5 << 18, '0')));
}

TEST_CASE("damaged DataSketches HLL images are refused") {
  using cardinality::datasketches::hll;
  using cardinality::datasketches::hll_type;
  CHECK_REFUSED(corrupt_data, "family is 3", load_changed(hll(), 2, 3));
  CHECK_REFUSED(corrupt_data, "version 2", load_changed(hll(), 1, 2));
  CHECK_REFUSED(corrupt_data, "preamble", load_changed(hll(), 0, 10));
  CHECK_REFUSED(corrupt_data, "lgK 22", load_changed(hll(), 3, 22));
  CHECK_REFUSED(corrupt_data, "mode and type", load_changed(hll(), 7, 3));
  CHECK_REFUSED(corrupt_data, "list length 8", load_changed(hll(), 6, 8));
  CHECK_REFUSED(corrupt_data, "rank 0", load<hll>({2, 1, 7, 12, 3, 8, 1, 8, 1, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "repeated",
                load<hll>({2, 1, 7, 12, 3, 8, 2, 8, 1, 0, 0, 4, 1, 0, 0, 4}));
  CHECK_REFUSED(corrupt_data, "there are 0", load<hll>({2, 1, 7, 12, 3, 8, 1, 8, 0, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "marked empty", load<hll>({2, 1, 7, 12, 3, 12, 1, 8, 1, 0, 0, 4}));
  CHECK_REFUSED(corrupt_data, "set size", load<hll>({3, 1, 7, 12, 5, 8, 0, 9, 255, 255, 255, 255}));
  CHECK_REFUSED(corrupt_data, "lgArr 40", load<hll>({3, 1, 7, 12, 40, 0, 0, 9, 9, 0, 0, 0}));

  const auto bytes = testing::filled(hll(4), 0, 100);
  CHECK_REFUSED(corrupt_data, "register 1 holds 64", load_changed(bytes, 41, 64));
  CHECK_REFUSED(corrupt_data, "running estimate", load_changed(bytes, 15, 0xc0));
  CHECK_REFUSED(corrupt_data, "overflow count 1", load_changed(bytes, 36, 1));
  auto nibbles = testing::filled(hll(4, hll_type::hll_4), 0, 100);
  CHECK_REFUSED(corrupt_data, "2 registers overflow", load_changed(nibbles, 40, 0xff));
  nibbles.add_hash(0);
  CHECK_REFUSED(corrupt_data, "register 16 does not fit", load_changed(nibbles, 48, 16));
}

TEST_CASE("damaged Theta images are refused") {
  using cardinality::datasketches::theta;
  const auto sampled = testing::filled(theta(4), 0, 100);
  CHECK_REFUSED(corrupt_data, "family is 2", load_changed(sampled, 2, 2));
  CHECK_REFUSED(corrupt_data, "version 5", load_changed(sampled, 1, 5));
  CHECK_REFUSED(corrupt_data, "preamble length 3", load_changed(sampled, 0, 3));
  CHECK_REFUSED(corrupt_data, "width 64", load_changed(sampled, 3, 64));
  CHECK_REFUSED(corrupt_data, "width 9", load_changed(sampled, 4, 9));
  CHECK_REFUSED(corrupt_data, "theta", load_changed(sampled, 15, 0x80));
  CHECK_REFUSED(corrupt_data, "not below theta", load_changed(sampled, 15, 0));
  CHECK_REFUSED(corrupt_data, "is 0",
                load<theta>({1, 3, 3, 0, 0, 0x1a, 0xcc, 0x93, 0, 0, 0, 0, 0, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "hash count",
                load<theta>({2, 3, 3, 0, 0, 0x1a, 0xcc, 0x93, 255, 255, 255, 255, 0, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "repeated", load<theta>({1, 4, 3, 8, 1, 0x1a, 0xcc, 0x93, 2, 5, 0}));
}

TEMPLATE_LIST_TEST_CASE("a stream that breaks does not give a shorter foreign sketch", "",
                        testing::foreign_sketches) {
  for (const unsigned count : {100U, 100'000U})
    testing::check_broken_streams(testing::filled(TestType(), 0, count));
}
