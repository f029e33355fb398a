#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include <cardinality/dynamic.hpp>

#include "columns/arrow_arrays.hpp"
#include "support/helpers.hpp"

namespace {

using cardinality::any_key;
using cardinality::any_sketch;
using cardinality::any_sketch_map;
using cardinality::arrow_column;

any_key number_key(std::int64_t number) { return {number}; }

any_sketch_map map_of(const any_sketch& model, std::size_t rows, std::uint64_t seed) {
  const std::vector<std::uint64_t> items = testing::random_words(rows, seed);
  std::vector<std::int32_t> keys;
  keys.reserve(rows);
  for (const std::uint64_t item : items)
    keys.push_back(static_cast<std::int32_t>(item % (1 + item % 299)) - 9);
  any_sketch_map map(model);
  map.add_range(arrow_column(keys), arrow_column(items));
  return map;
}

/// It must read, write and build what a map of that type has.
template <class Key>
void check_like_typed(const std::vector<Key>& keys, std::string_view name) {
  CAPTURE(name);
  cardinality::sketch_map<Key> typed{9};
  for (std::size_t i = 0; i < keys.size(); ++i)
    typed.add_range(std::vector(9 * i + 1, keys[i]), testing::random_words(9 * i + 1, i));
  const auto bytes = serialize(typed);
  const any_sketch_map loaded = any_sketch_map::load(bytes);
  CHECK(loaded.key_type() == name);
  CHECK(serialize(loaded) == bytes);

  any_sketch_map built(loaded.model(), name);
  for (const auto& [position, estimate] : loaded.top(99)) {
    CHECK(loaded.find(loaded.key_at(position)) == position);
    built.merge(loaded.key_at(position), loaded.sketch_at(position));
  }
  CHECK(built == loaded);
  std::vector<std::uint64_t> counts;
  for (const std::size_t position : built.sorted())
    counts.push_back(built.sketch_at(position).count());
  CHECK(counts.size() == keys.size());
  CHECK(std::ranges::is_sorted(counts));
}

}  // namespace

TEST_CASE("an any_sketch_map takes every type of key that can be stored") {
  using namespace std::chrono;
  check_like_typed<std::int8_t>({-128, -1, 127}, "int8");
  check_like_typed<std::uint32_t>({0, UINT32_MAX}, "uint32");
  check_like_typed<std::uint64_t>({1, UINT64_MAX}, "uint64");
  check_like_typed<std::string>({"", "a", std::string(40, 'b')}, "text");
  check_like_typed<std::array<char, 5>>({{}, {'a', 1}, {'b'}}, "5 bytes");
  check_like_typed<std::array<char, 16>>({{}, {'a'}}, "16 bytes");
  check_like_typed<steady_clock::time_point>({steady_clock::time_point::min(), {}},
                                             "time_point[ns]");
  check_like_typed<std::tuple<sys_days, std::optional<std::pair<bool, std::string>>>>(
      {{sys_days(days(-1)), std::pair(true, "\xff")}, {sys_days(days(-1)), std::nullopt}},
      "(date, (uint8, text))");
#ifdef __SIZEOF_INT128__
  check_like_typed<__int128_t>(
      {-(__int128_t{1} << 100), -1, __int128_t{1} << 63, __int128_t{1} << 64}, "int128");
#endif
  for (const char* name : {"", "float", "int7", "null", "(text", "(text,int8)", "text)", "0 bytes"})
    CHECK_REFUSED(invalid_argument, "cannot have keys of", any_sketch_map(any_sketch(), name));
}

TEST_CASE("each key has the sketch of its items, for every kind") {
  std::vector names(cardinality::format_names.begin() + 1, cardinality::format_names.end());
  for (const std::string_view each : cardinality::algorithm_names()) names.push_back(each);
  for (const std::string_view name : names) {
    CAPTURE(name);
    const int precision = name == "redis" ? 14 : 8;
    const any_sketch model(name, {.size = name == "linear_counting" ? 512 : precision});
    const any_sketch_map map = map_of(model, 3000, 1);
    any_sketch expected = model;
    for (const std::uint64_t item : testing::random_words(3000, 1)) {
      if (item % (1 + item % 299) == 0) expected.add(item);
    }
    CHECK(map.sketch_at(map.find(number_key(-9)).value_or(map.size())) == expected);
    CHECK(any_sketch_map(map) == map);
    if (model.format() != cardinality::sketch_format::own) {
      CHECK_REFUSED(invalid_argument, "no bytes of its own", serialize(map));
      continue;
    }
    const auto bytes = serialize(map, cardinality::encoding::compact);
    any_sketch_map loaded = any_sketch_map::load(bytes);
    CHECK(loaded.total() == map.total());
    const std::size_t needed = loaded.memory_usage();
    CHECK(any_sketch_map::load(bytes, cardinality::read_limit(needed)) == loaded);
    CHECK_REFUSED(limit_exceeded, "limit",
                  any_sketch_map::load(bytes, cardinality::read_limit(needed - 1)));

    const any_sketch_map other = map_of(model.mergeable(), 500, 2);
    any_sketch_map merged = other;
    merged.merge(loaded);
    unite_serialized(loaded, serialize(other));
    CHECK(loaded == merged);
  }
}

TEST_CASE("with a sparse kind it is as small as a sketch_map") {
  const std::vector<std::uint64_t> words = testing::random_words(20'000, 1);
  const std::vector<std::uint32_t> keys(words.begin(), words.end());
  cardinality::sketch_map<std::uint32_t> typed{11};
  typed.add_range(keys, words);
  any_sketch_map any(any_sketch(), "uint32");
  any.add_range(arrow_column(keys), arrow_column(words));
  const std::size_t fixed =
      any.emptied().memory_usage() - cardinality::sketch_map<std::uint32_t>{11}.memory_usage();
  CHECK(any.memory_usage() == typed.memory_usage() + fixed);
}

TEST_CASE("maps of other sizes and of related kinds unite") {
  const any_sketch small("exaloglog", {.size = 6});
  any_sketch_map expected = map_of(small, 2000, 1);
  expected.merge(map_of(small, 900, 2));
  any_sketch_map united = map_of(any_sketch("sparse_exaloglog", {.size = 6}), 2000, 1);
  const any_sketch_map large = map_of(any_sketch("exaloglog", {.size = 9}), 900, 2);
  CHECK_REFUSED(kind_mismatch, "algorithm", united.merge(large));
  CHECK_REFUSED(limit_exceeded, "limit", united.unite(large, cardinality::read_limit(9999)));
  unite_serialized(united, serialize(large));
  CHECK(united == expected);
  CHECK(large.reduced(6) == map_of(small, 900, 2));
}

TEST_CASE("the type follows the keys, and a refusal changes nothing") {
  any_sketch_map map;
  map.add({any_key::tuple{number_key(1), {}}}, 1);
  CHECK(map.key_type() == "(int64, null)");
  const std::vector<std::uint64_t> large{1, UINT64_MAX};
  const std::vector<std::string_view> texts{"a", "b"};
  map.add_range(arrow_column(std::array{arrow_column(large), arrow_column(texts)}),
                arrow_column(large));
  CHECK(map.key_type() == "(uint64, text)");
  CHECK(map.size() == 3);

  const any_sketch_map before = map;
  const std::vector<std::int8_t> signs{5, -5};
  CHECK_REFUSED(invalid_argument, "row 1",
                map.add_range(arrow_column(std::array{arrow_column(signs), arrow_column(texts)}),
                              arrow_column(large)));
  CHECK_REFUSED(kind_mismatch, "was given a text",
                map.add_range(arrow_column(texts), arrow_column(large)));
  CHECK_REFUSED(kind_mismatch, "was given an integer", map.find(number_key(1)));
  CHECK_REFUSED(kind_mismatch, "other has int64", map.merge(map_of(any_sketch(), 9, 1)));
  CHECK_REFUSED(kind_mismatch, "found kmv", map.merge(map.key_at(0), any_sketch("kmv")));
  CHECK_REFUSED(invalid_argument, "no key 3", map.erase(3));
  CHECK(map == before);
}

TEST_CASE("an inserted key has a position, and is stored only once it has items") {
  any_sketch_map map;
  map.add({"b"}, 1);
  const auto keys = testing::offsets_array<std::int32_t>("u", {"a", std::nullopt, "b", "a"});
  const auto bytes = serialize(map);
  CHECK(map.insert_keys(keys.column()) == std::vector<std::size_t>{1, 0, 1});
  CHECK(map.sorted() == std::vector<std::size_t>{1, 0});
  CHECK(map.sketch_at(1) == map.model());
  CHECK(serialize(map) == bytes);
  map.erase(0);
  CHECK(map.key_at(0) == any_key{"a"});
}
