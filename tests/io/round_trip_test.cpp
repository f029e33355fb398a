#include <cstddef>
#include <cstdint>
#include <functional>
#include <sstream>
#include <vector>

#include "io/broken_stream.hpp"
#include "io/frames.hpp"
#include "support/allocations.hpp"
#include "support/sketches.hpp"

using cardinality::deserialize;
using cardinality::errc;
using cardinality::serialize;

TEMPLATE_LIST_TEST_CASE("a loaded sketch goes on as the original would", "",
                        testing::stored_estimators) {
  for (const std::uint64_t count : testing::telling_counts) {
    for (const cardinality::encoding how : testing::encodings) {
      CAPTURE(count, how);
      const auto original = testing::sketch_of<TestType>(0, count);
      const auto bytes = serialize(original, how);
      REQUIRE(bytes.size() == serialized_size(original, how));
      auto loaded = deserialize<TestType>(bytes);
      REQUIRE(loaded == original);
      REQUIRE(testing::filled(loaded, count, count + 3000) ==
              testing::sketch_of<TestType>(0, count + 3000));

      auto merged = testing::sketch_of<TestType>(count / 2, count + 50);
      merge_serialized(merged, bytes);
      REQUIRE(merged == testing::sketch_of<TestType>(0, count + 50));
      REQUIRE(!try_deserialize(bytes, merged));
      REQUIRE(merged == original);

      auto backwards = testing::sketch_of<TestType>(0, 0);
      for (std::uint64_t item = count; item-- > 0;) backwards.add(item);
      REQUIRE((serialize(backwards, how) == bytes));
    }
  }
}

TEMPLATE_LIST_TEST_CASE("another kind, size or hasher is refused", "", testing::stored_estimators) {
  const typename TestType::hasher_type seeded{~std::uint64_t{0}};
  const auto original = testing::filled(TestType(testing::test_size<TestType>(), seeded), 0, 50);
  CHECK(deserialize<TestType>(serialize(original), seeded) == original);
  CHECK_REFUSED(hasher_mismatch, "18446744073709551615",
                deserialize<TestType>(serialize(original)));

  auto sketch = testing::sketch_of<TestType>(0, 50);
  const auto before = sketch;
  CHECK(try_merge_serialized(sketch, serialize(original)) == errc::hasher_mismatch);
  CHECK(try_merge_serialized(sketch, serialize(testing::sketch_of<TestType>(0, 9, 1))) ==
        errc::precision_mismatch);
  const bool is_kmv = cardinality::describe(serialize(sketch)).name == "kmv";
  const auto other = is_kmv ? serialize(cardinality::loglog{4}) : serialize(cardinality::kmv{2});
  CHECK(try_deserialize(other, sketch) == errc::kind_mismatch);
  CHECK(sketch == before);
}

TEST_CASE("the bytes do not depend on the storage") {
  using namespace cardinality;
  for (const std::uint64_t count : testing::telling_counts) {
    const auto bytes = serialize(testing::filled(hyperloglog{10}, 0, count));
    CHECK(serialize(deserialize<hyperloglog<default_hasher, borrowed_storage>>(bytes)) == bytes);
    CHECK(serialize(deserialize<hyperloglog<default_hasher, packed_storage<>>>(bytes)) == bytes);
  }
  STATIC_REQUIRE_FALSE(serializable<hyperloglog<std_hasher>>);
}

TEST_CASE("loading respects fixed and borrowed memory") {
  using namespace cardinality;
  const auto original = testing::filled(hyperloglog{8}, 0, 100);
  hyperloglog<default_hasher, fixed_storage<6>> small;
  CHECK(try_deserialize(serialize(original), small) == errc::precision_out_of_range);

  using borrowing = hyperloglog<default_hasher, borrowed_storage>;
  std::vector memory(256, std::byte{0xcd});
  auto loaded = deserialize<borrowing>(serialize(original), {}, std::span(memory));
  CHECK(borrowing(8, {}, memory) == original);
  CHECK(try_deserialize(serialize(hyperloglog{9}), loaded) == errc::precision_mismatch);
  CHECK(!try_deserialize(serialize(hyperloglog{8}), loaded));
  CHECK(borrowing(8, {}, memory).empty());
}

TEST_CASE("options are stored") {
  using namespace cardinality;
  const auto early = testing::filled(hyperloglog_plus_plus<>{12, {}, sparse_limit{7}}, 0, 5);
  CHECK(deserialize<hyperloglog_plus_plus<>>(serialize(early)).max_sparse_entries() == 7);
  const adaptive_counting<> narrow{8, {}, bitmap_size{77}};
  CHECK(deserialize<adaptive_counting<>>(serialize(narrow)).bit_count() == 77);
}

TEST_CASE("small sketches are small") {
  using namespace cardinality;
  const default_hasher longest_seed{~std::uint64_t{0}};
  CHECK(serialized_size(testing::filled(hyperloglog_plus_plus{14, longest_seed}, 0, 4)) <= 40);
  CHECK(serialized_size(testing::filled(hyperloglog{18}, 0, 4)) <= 40);
  CHECK(serialized_size(linear_counting{1 << 20}) <= 20);
  CHECK(serialized_size(testing::filled(hyperloglog{14}, 0, 50'000)) <= 12'288 + 16);
}

TEST_CASE("a caller's buffer is filled, or else left alone") {
  const auto sketch = testing::filled(cardinality::hyperloglog_plus_plus{12}, 0, 300);
  const auto expected = serialize(sketch);
  std::vector buffer(expected.size() - 1, std::byte{7});
  CHECK_REFUSED(invalid_argument, std::to_string(expected.size()), serialize(sketch, buffer));
  CHECK(buffer == std::vector(buffer.size(), std::byte{7}));
  buffer.resize(2000);
  buffer.resize(serialize(sketch, buffer));
  CHECK(buffer == expected);
}

TEST_CASE("sketches follow one another in a stream or a buffer") {
  using cardinality::any_estimator;
  std::vector<any_estimator> sketches;
  std::stringstream stream;
  for (const auto name : cardinality::estimator_names()) {
    sketches.push_back(testing::filled(cardinality::make_estimator(name), 0, 3000));
    serialize(sketches.back(), stream);
  }
  sketches.push_back(testing::filled(cardinality::make_estimator("kmv", 20'000), 0, 20'000));
  serialize(sketches.back(), stream);

  const std::string all = stream.str();
  auto rest = std::as_bytes(std::span(all));
  for (const any_estimator& sketch : sketches) {
    CHECK(deserialize<any_estimator>(stream) == sketch);
    const cardinality::description first = cardinality::describe(rest);
    CHECK(first.name == sketch.name());
    CHECK(first.size == sketch.size());
    rest = rest.subspan(first.length);
  }
  CHECK(rest.empty());
  CHECK(stream.peek() == std::stringstream::traits_type::eof());
  CHECK_REFUSED(corrupt_data, "no data", deserialize<any_estimator>(stream));
}

TEST_CASE("a broken stream is not taken for damaged bytes") {
  testing::check_broken_streams(testing::filled(cardinality::hyperloglog{10}, 0, 3000));
  std::stringstream unopened;
  unopened.setstate(std::ios::failbit);
  CHECK_REFUSED(corrupt_data, "not open", cardinality::read_serialized(unopened));
}

TEST_CASE("the calls on bytes can be passed around") {
  using sketch = cardinality::hyperloglog<>;
  using bytes = std::span<const std::byte>;
  const std::function<void(sketch&, bytes)> merge = cardinality::merge_serialized<sketch>;
  std::error_code (*const load)(bytes, sketch&) = cardinality::try_deserialize<sketch>;
  void (sketch::* const add)(std::uint64_t) = &sketch::add_hash;
  sketch a;
  sketch b;
  (a.*add)(42);
  merge(b, serialize(a));
  CHECK(!load(serialize(b), a));
  CHECK(a.count() == 1);
}

TEMPLATE_TEST_CASE("the calls on bytes take the buffers that users have", "", std::string,
                   std::vector<char>, std::vector<std::uint8_t>) {
  using sketch = cardinality::hyperloglog<>;
  const cardinality::default_hasher hash{5};
  const auto original = testing::filled(sketch{8, hash}, 0, 900);
  TestType buffer(300, 0);
  buffer.resize(serialize(original, buffer, cardinality::encoding::compact));
  const cardinality::read_limit tight{10};

  CHECK(deserialize<sketch>(buffer, hash) == original);
  CHECK(deserialize<sketch>(std::span(buffer), cardinality::read_limit{1000}, hash) == original);
  CHECK_REFUSED(hasher_mismatch, "seed 5", deserialize<sketch>(buffer));
  sketch target{8, hash};
  CHECK(try_deserialize(buffer, target, tight) == errc::limit_exceeded);
  CHECK(try_merge_serialized(target, buffer, tight) == errc::limit_exceeded);
  merge_serialized(target,
                   std::string_view(reinterpret_cast<const char*>(buffer.data()), buffer.size()));
  CHECK(target == original);
  cardinality::any_estimator any = sketch{9, hash};
  unite_serialized(any, buffer);
  CHECK(any == original);
}
