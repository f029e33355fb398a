#include <cstddef>
#include <cstdint>
#include <sstream>

#include "io/frames.hpp"
#include "io/limits.hpp"
#include "support/allocations.hpp"
#include "support/sketches.hpp"

namespace {

using cardinality::any_estimator;
using cardinality::errc;
using cardinality::read_limit;
using testing::bytes_of;
using testing::framed;

}  // namespace

TEST_CASE("the limit is on the memory of the loaded sketch, to the byte") {
  STATIC_REQUIRE_FALSE(std::constructible_from<cardinality::read_limit, bool>);
  for (const auto name : cardinality::estimator_names()) {
    const int size = name == "kmv" || name == "linear_counting" ? 1000 : 10;
    for (const std::uint64_t count : testing::telling_counts) {
      CAPTURE(name, count);
      testing::check_exact_limit(
          testing::filled(cardinality::make_estimator(name, size), 0, count));
    }
  }
  testing::check_exact_limit(
      testing::sketch_of<
          cardinality::hyperloglog<cardinality::xxh3_hasher, cardinality::packed_storage<>>>(0, 9));
  testing::check_exact_limit(
      testing::sketch_of<std::tuple_element_t<8, testing::stored_estimators>>(0, 9));
  CHECK_REFUSED(invalid_argument, "-1 is negative", read_limit{-1});
}

TEST_CASE("a sound sketch of a huge size is refused before it is allocated") {
  using namespace cardinality;
  testing::metered_resource resource;
  resource.allocations_left = 0;
  using storage = dense_storage<testing::pmr_allocator>;
  const read_limit limit{1 << 20};

  const auto all_bits = framed(bytes_of({4, 1, 0, 128, 128, 128, 128, 16, 0, 1, 0}));
  REQUIRE(all_bits.size() == 20);
  CHECK(describe(all_bits).size == std::uint64_t{1} << 32);
  using bitmap = linear_counting<default_hasher, storage>;
  CHECK_REFUSED(limit_exceeded, "the limit is 1048576",
                deserialize<bitmap>(all_bits, limit, {}, &resource));
  CHECK_THROWS_AS(deserialize<bitmap>(all_bits, {}, &resource), std::bad_alloc);

  // Its size is small, and the bitmap hides in the option.
  const auto in_option = framed(bytes_of({5, 1, 0, 4, 128, 128, 128, 128, 16, 1, 0, 1, 0}));
  CHECK_REFUSED(
      limit_exceeded, "needs 5368",
      deserialize<adaptive_counting<default_hasher, storage>>(in_option, limit, {}, &resource));
  CHECK_REFUSED(limit_exceeded, "needs 1677",
                deserialize<ultraloglog<default_hasher, storage>>(
                    framed(bytes_of({7, 1, 0, 24, 0, 1, 0})), limit, {}, &resource));

  // A kmv takes memory for its hashes, whatever its k.
  CHECK(deserialize<kmv<>>(serialize(kmv{1 << 26}), read_limit{1000}).k() == 1 << 26);
}

TEST_CASE("describe refuses impossible sizes") {
  const auto describe_body = [](std::initializer_list<unsigned> body) {
    return cardinality::describe(framed(bytes_of(body)));
  };
  CHECK_REFUSED(corrupt_data, "precision 99", describe_body({1, 1, 0, 99, 0, 1, 0}));
  CHECK_REFUSED(corrupt_data, "precision 25", describe_body({11, 1, 0, 25, 0, 1, 0}));
  CHECK_REFUSED(corrupt_data, "k 1 ", describe_body({6, 1, 0, 1, 0, 0}));
  CHECK_REFUSED(corrupt_data, "bit count 4294967297",
                describe_body({4, 1, 0, 129, 128, 128, 128, 16, 0, 1, 0}));
  CHECK_REFUSED(corrupt_data, "bit count 1", describe_body({5, 1, 0, 4, 1, 1, 0, 1, 0}));
}

TEST_CASE("a frame that is too long is refused before it is read") {
  const auto position_after = [](const testing::byte_string& frame, errc expected,
                                 read_limit limit) {
    auto stream = testing::stream_of(frame);
    any_estimator sketch;
    CHECK(try_deserialize(stream, sketch, limit) == expected);
    return static_cast<std::size_t>(stream.tellg());
  };
  auto body = bytes_of({1, 1, 0, 4, 0, 0});
  body.resize(100'000);
  CHECK_REFUSED(corrupt_data, "too long", cardinality::describe(framed(body)));
  CHECK(position_after(framed(body), errc::corrupt_data, read_limit::none()) < 64);

  const auto large = serialize(testing::filled(cardinality::ultraloglog{16}, 0, 100'000));
  CHECK(position_after(large, errc::limit_exceeded, read_limit{10'000}) < 64);

  // A later version may have longer frames, so it is read to its end, and the next sketch can be
  // read.
  CHECK(position_after(framed(body, 9), errc::unsupported_version, read_limit::none()) ==
        framed(body, 9).size());
}

TEST_CASE("read_serialized takes one sketch at a time from a stream") {
  const auto first = testing::filled(cardinality::kmv{50}, 0, 9);
  const auto second = testing::filled(cardinality::exaloglog{8}, 0, 9000);
  std::stringstream stream;
  serialize(second, serialize(first, stream));
  CHECK(cardinality::read_serialized(stream) == serialize(first));
  std::vector<std::byte> bytes;
  CHECK_FALSE(cardinality::try_read_serialized(stream, bytes));
  CHECK(cardinality::try_read_serialized(stream, bytes) == cardinality::errc::corrupt_data);
  CHECK(bytes == serialize(second));
  CHECK_REFUSED(corrupt_data, "no data", cardinality::read_serialized(stream));
}
