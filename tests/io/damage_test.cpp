#include <cstddef>
#include <cstdint>
#include <span>

#include "io/frames.hpp"
#include "support/allocations.hpp"
#include "support/sketches.hpp"

namespace {

using cardinality::any_estimator;
using testing::bytes_of;
using testing::framed;

any_estimator load_body(std::initializer_list<unsigned> body) {
  return cardinality::deserialize<any_estimator>(framed(bytes_of(body)));
}

/// Whether every way of reading refuses these bytes as corrupt, and changes nothing.
bool refused_everywhere(std::span<const std::byte> damaged, const any_estimator& original) {
  constexpr auto corrupt = cardinality::errc::corrupt_data;
  any_estimator sketch = original;
  auto stream = testing::stream_of(damaged);
  const bool mergeable = !sketch.name().starts_with("martingale");
  return try_deserialize(damaged, sketch) == corrupt &&
         try_deserialize(stream, sketch) == corrupt &&
         (!mergeable || try_merge_serialized(sketch, damaged) == corrupt) && sketch == original;
}

/// Whether the bytes are refused without a change, or else give a sketch that is sound.
bool refused_or_sound(std::span<const std::byte> bytes, const any_estimator& original,
                      int& refusals) {
  const cardinality::read_limit limit{1 << 16};
  any_estimator loaded = original;
  any_estimator merged = original;
  const bool merge_refused = static_cast<bool>(try_merge_serialized(merged, bytes, limit));
  if (try_deserialize(bytes, loaded, limit)) {
    ++refusals;
    return merge_refused && loaded == original && merged == original;
  }
  const auto [lower, upper] = loaded.bounds();
  const double estimate = loaded.estimate();
  return lower <= estimate && estimate <= upper &&
         cardinality::deserialize<any_estimator>(serialize(loaded)) == loaded &&
         merged == (merge_refused ? original : original | loaded);
}

}  // namespace

TEST_CASE("every truncation and every flipped bit is refused") {
  for (const auto name : cardinality::estimator_names()) {
    for (const std::uint64_t count : {2U, 300U}) {
      const int size = name == "linear_counting" ? 500 : 6;
      const auto sketch = testing::filled(cardinality::make_estimator(name, size), 0, count);
      auto bytes = serialize(sketch, testing::encodings.back());
      for (std::size_t at = 0; at < bytes.size(); ++at) {
        CAPTURE(name, count, at);
        REQUIRE(refused_everywhere(std::span(bytes).first(at), sketch));
        for (int bit = 0; bit < 8; ++bit) {
          bytes[at] ^= std::byte{1} << bit;
          REQUIRE(refused_everywhere(bytes, sketch));
          bytes[at] ^= std::byte{1} << bit;
        }
      }
    }
  }
}

TEST_CASE("a flipped bit under a new checksum is refused, or gives a sound sketch") {
  for (const auto name : cardinality::estimator_names()) {
    for (const std::uint64_t count : {2U, 10U, 300U}) {
      for (const auto how : testing::encodings) {
        const int size = name == "linear_counting" ? 200 : 5;
        const auto sketch = testing::filled(cardinality::make_estimator(name, size), 0, count);
        const auto frame = serialize(sketch, how);
        const auto original = testing::body_of(frame);
        testing::byte_string body(original.begin(), original.end());
        int refusals = 0;
        for (std::size_t bit = 0; bit < 8 * body.size(); ++bit) {
          CAPTURE(name, count, bit);
          body[bit / 8] ^= std::byte{1} << bit % 8;
          REQUIRE(
              refused_or_sound(framed(body, static_cast<unsigned>(frame[3])), sketch, refusals));
          body[bit / 8] ^= std::byte{1} << bit % 8;
        }
        CHECK(refusals > 0);
      }
    }
  }
}

TEST_CASE("damage to the frame is named") {
  const auto read = [](const testing::byte_string& bytes) {
    return cardinality::deserialize<any_estimator>(bytes);
  };
  auto bytes = serialize(cardinality::hyperloglog{4});
  CHECK(bytes == framed(bytes_of({1, 1, 0, 4, 0, 1, 0})));
  CHECK_REFUSED(corrupt_data, "no data", read({}));
  CHECK_REFUSED(corrupt_data, "magic number", read(bytes_of({'H', 'Y', 'L', 'L', 0})));
  CHECK_REFUSED(corrupt_data, "cut short", read({bytes.begin(), bytes.end() - 1}));
  CHECK_REFUSED(unsupported_version, "version 3", read(framed(bytes_of({1, 1, 0, 4, 0, 1, 0}), 3)));
  bytes.push_back(std::byte{0});
  CHECK_REFUSED(corrupt_data, "1 bytes follow", read(bytes));
  bytes[8] = std::byte{5};
  CHECK_REFUSED(corrupt_data, "checksum", read(bytes));
}

TEST_CASE("impossible content under a valid checksum is named") {
  // Each body is: kind, hasher, seed, size, option, payload.
  CHECK(load_body({1, 1, 0, 4, 0, 1, 1, 15, 61}).count() == 1);
  CHECK_REFUSED(corrupt_data, "register 15 holds 62", load_body({1, 1, 0, 4, 0, 1, 1, 15, 62}));
  CHECK_REFUSED(corrupt_data, "register 0 holds 63",
                load_body({1, 1, 0, 4, 0, 0, 63, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "beyond the last of 16", load_body({1, 1, 0, 4, 0, 1, 1, 16, 1}));
  CHECK_REFUSED(corrupt_data, "is empty", load_body({1, 1, 0, 4, 0, 1, 1, 3, 0}));
  CHECK_REFUSED(corrupt_data, "99 registers cannot", load_body({1, 1, 0, 4, 0, 1, 99, 0, 1}));
  CHECK_REFUSED(corrupt_data, "precision 19", load_body({1, 1, 0, 19, 0, 1, 0}));
  CHECK_REFUSED(corrupt_data, "option 1", load_body({1, 1, 0, 4, 1, 1, 0}));
  CHECK_REFUSED(corrupt_data, "seed is malformed", load_body({1, 1, 128, 0, 4, 0, 1, 0}));
  CHECK_REFUSED(corrupt_data, "follow the end", load_body({1, 1, 0, 4, 0, 1, 0, 0}));
  CHECK_REFUSED(corrupt_data, "kind 0", load_body({0, 1, 0, 4, 0, 1, 0}));
  CHECK_REFUSED(unsupported_version, "kind 99", load_body({99, 1, 0, 4, 0, 1, 0}));
  CHECK_REFUSED(unsupported_version, "form 9", load_body({1, 1, 0, 4, 0, 9}));
  CHECK_REFUSED(hasher_mismatch, "hasher 2", load_body({1, 2, 0, 4, 0, 1, 0}));

  CHECK(load_body({3, 1, 0, 4, 0, 3, 65, 0, 0, 0, 129, 0, 0, 0}).count() == 2);
  CHECK_REFUSED(corrupt_data, "out of order",
                load_body({3, 1, 0, 4, 0, 3, 65, 0, 0, 0, 66, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "rank 41", load_body({3, 1, 0, 4, 0, 2, 41, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "rank 0", load_body({3, 1, 0, 4, 0, 2, 64, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "entry 33554432", load_body({3, 1, 0, 4, 0, 2, 1, 0, 0, 128}));
  CHECK_REFUSED(corrupt_data, "entry count 3", load_body({3, 1, 0, 4, 0, 4}));
  CHECK_REFUSED(corrupt_data, "option 3", load_body({3, 1, 0, 4, 3, 1}));
  CHECK_REFUSED(corrupt_data, "cannot be empty", load_body({3, 1, 0, 4, 0, 0, 1, 0}));

  CHECK_REFUSED(corrupt_data, "register 8 holds 2", load_body({4, 1, 0, 65, 0, 1, 1, 8, 2}));
  CHECK_REFUSED(corrupt_data, "register 8 holds 2",
                load_body({4, 1, 0, 65, 0, 0, 9, 9, 9, 9, 9, 9, 9, 9, 2}));
  CHECK_REFUSED(corrupt_data, "bit count 63", load_body({5, 1, 0, 4, 63, 1, 0, 1, 0}));

  CHECK_REFUSED(corrupt_data, "hash count 3", load_body({6, 1, 0, 2, 0, 3}));
  CHECK_REFUSED(corrupt_data, "out of order",
                load_body({6, 1, 0, 2, 0, 2, 5, 0, 0, 0, 0, 0, 0, 0, 5, 0, 0, 0, 0, 0, 0, 0}));
}

TEST_CASE("a huge size or count that the bytes cannot hold is refused before it is allocated") {
  using namespace cardinality;
  testing::metered_resource resource;
  resource.allocations_left = 0;
  using bitmap = linear_counting<default_hasher, dense_storage<testing::pmr_allocator>>;
  using sample = kmv<default_hasher, testing::pmr_allocator>;
  const auto all_bits = framed(bytes_of({4, 1, 0, 128, 128, 128, 128, 16, 0, 0}));
  const auto all_hashes = framed(bytes_of({6, 1, 0, 128, 128, 128, 32, 0, 128, 128, 128, 32}));
  CHECK_REFUSED(corrupt_data, "cut short", deserialize<bitmap>(all_bits, {}, &resource));
  CHECK_REFUSED(corrupt_data, "cut short", deserialize<sample>(all_hashes, {}, &resource));
}

TEST_CASE("a fault late in the bytes leaves the target of a merge unchanged") {
  cardinality::hyperloglog sketch{4};
  CHECK_REFUSED(corrupt_data, "holds 62",
                merge_serialized(sketch, framed(bytes_of({1, 1, 0, 4, 0, 1, 2, 0, 5, 0, 62}))));
  CHECK(sketch.empty());
}
