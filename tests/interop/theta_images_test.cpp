// The hash tables that Java stores for Theta sketches and unions.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <cardinality/interop/datasketches.hpp>
#include <cardinality/io/streams.hpp>

#include "io/frames.hpp"
#include "support/helpers.hpp"

namespace {

constexpr std::uint64_t highest_theta = ~std::uint64_t{0} >> 1;

struct java_table {
  static constexpr unsigned alpha = 1;
  static constexpr unsigned update = 2;
  static constexpr unsigned of_union = 4;

  unsigned family = update;
  unsigned lg_k = 12;
  unsigned lg_slots = 7;
  bool marked_empty = false;
  std::uint64_t seed_hash = 0x93cc;
  std::uint64_t theta = highest_theta;
  std::uint64_t union_theta = highest_theta;
  std::vector<std::uint64_t> hashes;

  /// Puts in the hashes of the integers below `count`.
  void fill(std::uint64_t count) {
    for (std::uint64_t item = 0; item < count; ++item)
      hashes.push_back(cardinality::datasketches::hasher()(item).value_or(no_hash)[0] >> 1);
  }

  [[nodiscard]] testing::byte_string bytes() const {
    auto image = testing::bytes_of(
        {family == of_union ? 0xc4U : 0xc3U, 3, family, lg_k, lg_slots, marked_empty ? 4U : 0U});
    const auto append = [&image](std::uint64_t number, int length) {
      for (; length > 0; --length, number >>= 8) image.push_back(static_cast<std::byte>(number));
    };
    append(seed_hash, 2);
    append(hashes.size(), 4);
    append(0x3f800000, 4);
    append(theta, 8);
    if (family == of_union) append(union_theta, 8);
    std::vector<std::uint64_t> slots(std::size_t{1} << lg_slots);
    for (const std::uint64_t hash : hashes) {
      auto slot = static_cast<std::size_t>(hash % slots.size());
      while (slots[slot] != 0) slot = (slot + 1) % slots.size();
      slots[slot] = hash;
    }
    for (const std::uint64_t slot : slots) append(slot, 8);
    return image;
  }

  [[nodiscard]] cardinality::datasketches::theta loaded() const {
    return cardinality::deserialize<cardinality::datasketches::theta>(bytes());
  }

  static constexpr std::array<std::uint64_t, 2> no_hash{};
};

}  // namespace

TEST_CASE("Java's hash tables are read in every way, and within their exact memory") {
  using namespace cardinality;
  using datasketches::theta;
  for (const unsigned family : {java_table::alpha, java_table::update, java_table::of_union}) {
    for (const std::uint64_t count : {0U, 5U, 6000U}) {
      CAPTURE(family, count);
      java_table table;
      table.family = family;
      table.lg_slots = 13;
      table.fill(count);
      const auto bytes = table.bytes();
      // Only a union is cut to its k.
      const theta expected =
          testing::filled(theta(family == java_table::of_union ? 12 : 13), 0, count);
      CHECK(table.loaded() == expected);

      const read_limit enough{table.loaded().memory_usage()};
      const read_limit too_little{enough.bytes() - 1};
      theta merged(13);
      auto stream = testing::stream_of(bytes);
      CHECK(try_deserialize(stream, merged, too_little) == errc::limit_exceeded);
      CHECK(try_merge_serialized(merged, bytes, too_little) == errc::limit_exceeded);
      CHECK(merged.empty());
      stream = testing::stream_of(bytes);
      CHECK(deserialize<theta>(stream, enough) == expected);
      merge_serialized(merged, bytes, enough);
      CHECK(merged == expected);
    }
  }
}

TEST_CASE("a hash table gives the hashes below its lower theta") {
  constexpr std::uint64_t half = std::uint64_t{1} << 62;
  java_table table;
  table.hashes = {3, half / 2, half - 1, half, highest_theta, ~std::uint64_t{0}};
  table.theta = half;
  CHECK(table.loaded().estimate() == 3 * 2);
  table.family = java_table::of_union;
  CHECK(table.loaded().estimate() == 3 * 2);
  table.union_theta = half / 2;
  CHECK(table.loaded().estimate() == 1 * 4);

  table.hashes.clear();
  CHECK(table.loaded().estimate() == 0);
  CHECK(!table.loaded().empty());
  table.marked_empty = true;
  table.seed_hash = 1;
  CHECK(table.loaded().empty());
}

TEST_CASE("damaged hash tables are refused") {
  using cardinality::datasketches::theta;
  java_table table;
  table.family = java_table::of_union;
  table.fill(5);
  const auto load_with = [&table](std::size_t at, unsigned value) {
    auto bytes = table.bytes();
    bytes.at(at) = static_cast<std::byte>(value);
    return cardinality::deserialize<theta>(bytes);
  };
  CHECK_REFUSED(corrupt_data, "3 words", load_with(0, 3));
  CHECK_REFUSED(corrupt_data, "version 2", load_with(1, 2));
  CHECK_REFUSED(corrupt_data, "family is 6", load_with(2, 6));
  CHECK_REFUSED(corrupt_data, "lgK 200", load_with(3, 200));
  CHECK_REFUSED(corrupt_data, "lgArr 0", load_with(4, 0));
  CHECK_REFUSED(corrupt_data, "lgArr 64", load_with(4, 64));
  CHECK_REFUSED(corrupt_data, "cut short", load_with(4, 27));
  CHECK_REFUSED(corrupt_data, "marked empty", load_with(5, 4));
  CHECK_REFUSED(hasher_mismatch, "seed hash", load_with(6, 0));
  CHECK_REFUSED(corrupt_data, "theta", load_with(23, 0x80));
  CHECK_REFUSED(corrupt_data, "theta", load_with(31, 0x80));

  const auto image = table.bytes();
  theta target;
  for (std::size_t length = 0; length < image.size(); length += 1 + length / 40) {
    CAPTURE(length);
    REQUIRE(try_deserialize(std::span(image).first(length), target) ==
            cardinality::errc::corrupt_data);
  }
  auto twice = image;
  for (const std::byte each : image) twice.push_back(each);
  CHECK_REFUSED(corrupt_data, "second sketch", cardinality::deserialize<theta>(twice));
  table.fill(1);
  CHECK_REFUSED(corrupt_data, "repeated", table.loaded());
}

TEST_CASE("a stream is not read on for a hash table far beyond the limit") {
  java_table table;
  table.lg_slots = 10;
  auto bytes = table.bytes();
  bytes[4] = std::byte{27};
  auto stream = testing::stream_of(bytes);
  cardinality::datasketches::theta target;
  CHECK(try_deserialize(stream, target, cardinality::read_limit{1 << 20}) ==
        cardinality::errc::limit_exceeded);
  CHECK(stream.good());
}

TEST_CASE("an intersection at work is refused as such") {
  java_table table;
  table.family = 5;
  CHECK_REFUSED(unsupported_version, "getResult()", table.loaded());
}
