#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <ios>
#include <span>
#include <sstream>
#include <string>
#include <vector>

#include "collections/maps.hpp"
#include "io/broken_stream.hpp"
#include "io/frames.hpp"
#include "support/counted_heap.hpp"

namespace {

using cardinality::deserialize;
using cardinality::encoding;
using cardinality::errc;
using cardinality::read_limit;
using number_map = cardinality::sketch_map<std::uint64_t>;

/// As a pipe, it cannot go back.
class pipe_buffer : public std::stringbuf {
 public:
  using std::stringbuf::stringbuf;

 private:
  pos_type seekpos(pos_type /*position*/, std::ios::openmode /*which*/) override { return -1; }
};

/// Calls `use` with a stream of these bytes that can seek, and with one that cannot.
template <class Use>
void with_each_stream(const std::string& bytes, Use use) {
  std::istringstream file(bytes);
  use(static_cast<std::istream&>(file));
  pipe_buffer buffer(bytes);
  std::istream pipe(&buffer);
  use(pipe);
}

template <class Stored>
std::string streamed_bytes(const Stored& stored, encoding how = encoding::compact) {
  std::ostringstream out;
  serialize(stored, out, how);
  return out.str();
}

/// A map of texts and `sparse<exaloglog<>>{4}`, with these records.
testing::byte_string stored_records(unsigned count, std::initializer_list<unsigned> records) {
  testing::byte_string body = testing::bytes_of({15, 1, 0, count, 0});
  for (const auto& part : {testing::framed(testing::bytes_of({14, 1, 0, 4, 0, 1, 0}), 2),
                           testing::bytes_of(records)}) {
    for (const std::byte each : part) body.push_back(each);
  }
  return testing::framed(body, 3);
}

}  // namespace

TEST_CASE("a map comes back from its bytes, which do not depend on the order of its rows") {
  testing::for_each_sort_of_map([]<class Key, class Sketch>(const Key&, const Sketch& model) {
    using map_type = cardinality::sketch_map<Key, Sketch>;
    CAPTURE(model.name());
    const auto monday = testing::keyed_rows<Key>(1).in_map(model);
    const auto tuesday = testing::keyed_rows<Key>(2, 400).in_map(model);
    const auto hash = model.hash_function();
    CHECK(deserialize<map_type>(serialize(map_type(model)), hash) == map_type(model));
    CHECK(serialized_size(monday, encoding::compact) <= serialized_size(monday));
    for (const encoding how : testing::encodings) {
      const auto bytes = serialize(tuesday, how);
      CHECK(bytes.size() == serialized_size(tuesday, how));
      CHECK(std::ranges::equal(bytes,
                               std::as_bytes(std::span<const char>(streamed_bytes(tuesday, how)))));
      CHECK(serialize(monday | tuesday, how) == serialize(tuesday | monday, how));

      map_type loaded = monday;
      merge_serialized(loaded, bytes);
      CHECK(loaded == (monday | tuesday));
      CHECK(!try_deserialize(bytes, loaded));
      CHECK(loaded == tuesday);

      const std::size_t needed = loaded.memory_usage();
      CHECK(!try_deserialize(bytes, loaded, read_limit{needed}));
      CHECK(try_merge_serialized(loaded, bytes, read_limit{needed - 1}) == errc::limit_exceeded);
    }
  });
}

TEST_CASE("a map of any_estimator has the bytes of the map of its kind") {
  const testing::keyed_rows<std::int16_t> rows(3);
  const cardinality::sparse<cardinality::ultraloglog<>> model{9};
  const auto bytes = serialize(rows.in_map(model), encoding::compact);
  CHECK(bytes == serialize(rows.in_map(cardinality::any_estimator(model)), encoding::compact));
  CHECK(bytes == serialize(rows.in_map(cardinality::synchronized(model)), encoding::compact));

  const cardinality::description found = cardinality::describe(bytes);
  CHECK(found.name == "sketch_map");
  CHECK(found.size == 76);
  CHECK(found.length == bytes.size());
  const auto map =
      cardinality::describe_map(std::span(bytes).first(cardinality::map_description::start_length));
  CHECK(map.key_type == "int16");
  CHECK(map.key_count == 76);
  CHECK(map.estimator == "sparse_ultraloglog");
  CHECK(map.size == 9);
  CHECK_REFUSED(kind_mismatch, "found sparse_ultraloglog",
                cardinality::describe_map(serialize(model)));
}

TEST_CASE("a key of eight bytes with one item takes at most 14 bytes") {
  number_map numbers{11};
  cardinality::sketch_map<std::string> texts{11};
  for (const std::uint64_t word : testing::random_words(1000, 1)) {
    numbers.add(word, word);
    texts.add(cardinality::detail::little_bytes(word), word);
  }
  CHECK(serialized_size(numbers, encoding::compact) <= 14'000);
  CHECK(serialized_size(texts, encoding::compact) <= 14'000);
}

TEST_CASE("long maps follow one another on a stream, whether or not it can seek") {
  using map_type = cardinality::sketch_map<std::string>;
  auto first = testing::keyed_rows<std::string>(1, 3000).in_map(map_type::mapped_type{16});
  first.add(std::string(200'000, 'k'), 1);
  for (int item = 0; item < 40'000; ++item) first.add("large", item);
  const auto second = testing::keyed_rows<std::string>(2).in_map(map_type::mapped_type{16});
  const std::string bytes = streamed_bytes(first, encoding::plain);

  with_each_stream(bytes + streamed_bytes(second) + bytes + bytes + "!", [&](std::istream& in) {
    auto both = deserialize<map_type>(in);
    CHECK(both == first);
    merge_serialized(both, in);
    CHECK(both == (first | second));
    map_type other{11};
    CHECK(try_merge_serialized(other, in) == errc::precision_mismatch);
    CHECK(!try_deserialize(in, other));
    CHECK(other == first);
    CHECK(in.get() == '!');
  });

  std::string damaged = bytes;
  damaged[damaged.size() - 9] ^= 1;
  map_type target = second;
  with_each_stream(damaged, [&](std::istream& in) {
    CHECK_REFUSED(corrupt_data, "checksum", merge_serialized(target, in));
  });
  for (const std::size_t length : {std::size_t{9}, bytes.size() / 2, bytes.size() - 1}) {
    with_each_stream(bytes.substr(0, length), [&](std::istream& in) {
      CHECK_REFUSED(corrupt_data, "cut short", merge_serialized(target, in));
    });
  }
  with_each_stream(bytes, [&](std::istream& in) {
    CHECK_REFUSED(limit_exceeded, "limit is 1000", merge_serialized(target, in, read_limit{1000}));
  });
  CHECK(target == second);
  testing::check_broken_streams(first);
}

TEST_CASE("a plain sketch merges from a stream too") {
  const auto sketch = testing::filled(cardinality::hyperloglog{8}, 0, 100);
  std::istringstream in(streamed_bytes(sketch));
  cardinality::hyperloglog merged{8};
  merge_serialized(merged, in);
  CHECK(merged == sketch);
  CHECK(try_merge_serialized(merged, in) == errc::corrupt_data);
}

TEST_CASE("a map passes through a stream with no second copy") {
  cardinality::sketch_map<int, cardinality::ultraloglog<>> map{12};
  for (int key = 0; key < 1000; ++key)
    map.merge(
        key, testing::filled(cardinality::ultraloglog{12}, 0, key == 0 ? 9000 : 0) | map.sketch(0));
  std::stringstream file(std::string(map.memory_usage() * 2, '\0'));
  const std::size_t small = map.memory_usage() / 8;
  CHECK(testing::bytes_requested_by([&] { serialize(map, file); }) < 2 * small);
  CHECK(testing::bytes_requested_by([&] { merge_serialized(map, file); }) < small);
}

TEST_CASE("a stored map of another sort is refused by name") {
  number_map map{11};
  map.add(1, 1);
  const auto bytes = serialize(map);
  CHECK_REFUSED(kind_mismatch, "keys of text but found keys of uint64",
                deserialize<cardinality::sketch_map<std::string>>(bytes));
  CHECK_REFUSED(kind_mismatch, "keys of int64",
                deserialize<cardinality::sketch_map<std::int64_t>>(bytes));
  CHECK_REFUSED(kind_mismatch, "keys of 8 bytes",
                deserialize<cardinality::sketch_map<std::array<char, 8>>>(bytes));
  CHECK_REFUSED(kind_mismatch, "found sketch_map", deserialize<cardinality::any_estimator>(bytes));
  CHECK_REFUSED(kind_mismatch, "expected sketch_map",
                merge_serialized(map, serialize(map.total())));
  CHECK_REFUSED(hasher_mismatch, "seed 5",
                deserialize<number_map>(bytes, cardinality::default_hasher{5}));

  cardinality::sketch_map<std::uint64_t, cardinality::exaloglog<>> dense{11};
  CHECK_REFUSED(kind_mismatch, "found sparse_exaloglog", merge_serialized(dense, bytes));
  number_map seeded{11, cardinality::default_hasher{5}};
  CHECK_REFUSED(hasher_mismatch, "seed 5", merge_serialized(seeded, bytes));
  CHECK(dense.empty());
  CHECK(seeded.empty());
}

TEST_CASE("forged records are refused before any is merged") {
  cardinality::sketch_map<std::string> map{4};
  const auto merge = [&map](unsigned count, std::initializer_list<unsigned> records) {
    merge_serialized(map, stored_records(count, records));
  };
  CHECK_REFUSED(corrupt_data, "out of order",
                merge(2, {128, 1, 'b', 16, 1, 0, 0, 0, 0, 'a', 16, 1, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "out of order",
                merge(2, {128, 1, 'b', 16, 1, 0, 0, 0, 1, 16, 1, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "cannot share 1", merge(1, {129, 1, 16, 1, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "cut short", merge(2, {0, 16, 1, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "follow the end", merge(1, {0, 16, 1, 0, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "follow the end", merge(1, {0, 20, 1, 0, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "no hash gives", merge(1, {0, 16, 0, 1, 0, 0}));
  CHECK_REFUSED(corrupt_data, "0 entries", merge(1, {0, 0}));
  CHECK_REFUSED(corrupt_data, "no items", merge(1, {0, 10, 1, 0}));
  CHECK_REFUSED(corrupt_data, "form 3", merge(1, {0, 19, 1, 0, 0, 0}));
  CHECK(map.empty());

  merge(2, {128, 1, 'b', 16, 1, 0, 0, 0, 129, 2, 'c', 32, 1, 0, 0, 0, 2, 0, 0, 0});
  CHECK(map.size() == 2);
  CHECK(map.count("b") == 1);
  CHECK(map.count("bc") == 2);
}
