#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <list>
#include <map>
#include <optional>
#include <sstream>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "columns/arrow_arrays.hpp"
#include "io/frames.hpp"
#include "support/helpers.hpp"

namespace {

using namespace std::chrono_literals;
using cardinality::key_columns;
using std::chrono::sys_days;
using maybe_text = std::optional<std::string>;
using cube_map = cardinality::sketch_map<std::tuple<sys_days, maybe_text>>;

constexpr sys_days new_year = std::chrono::year(2026) / 1 / 1;

template <class Key>
std::vector<Key> keys_in_order(const cardinality::sketch_map<Key>& tied) {
  std::vector<Key> keys;
  for (const auto& [key, estimate] : tied.top(tied.size())) keys.push_back(key);
  return keys;
}

/// Each key must stay itself, in this order, also in stored bytes.
template <class Key>
void check_keys(const std::vector<Key>& ascending) {
  cardinality::sketch_map<Key> one_by_one{4};
  for (auto key = ascending.rbegin(); key != ascending.rend(); ++key) one_by_one.add(*key, 1);
  cardinality::sketch_map<Key> at_once{4};
  at_once.add_range(ascending, std::vector(ascending.size(), 1));
  CHECK(at_once == one_by_one);
  std::stringstream stream;
  serialize(one_by_one, stream);
  CHECK(keys_in_order(cardinality::deserialize<cardinality::sketch_map<Key>>(stream)) == ascending);
}

/// A map of `sparse<exaloglog<>>{4}` with this option and type, and one key of one item.
testing::byte_string stored_key(unsigned option, std::initializer_list<unsigned> type,
                                std::initializer_list<unsigned> key, unsigned version = 4) {
  testing::byte_string body;
  for (const auto& part : {testing::bytes_of({15, 1, 0, 1, option}), testing::bytes_of(type),
                           testing::framed(testing::bytes_of({14, 1, 0, 4, 0, 1, 0}), 2),
                           testing::bytes_of({128, static_cast<unsigned>(key.size())}),
                           testing::bytes_of(key), testing::bytes_of({16, 1, 0, 0, 0})}) {
    for (const std::byte each : part) body.push_back(each);
  }
  return testing::framed(body, version);
}

}  // namespace

TEST_CASE("times are keys, and take what converts to them without rounding") {
  check_keys<sys_days>({new_year - std::chrono::days(30'000), sys_days(), new_year});
  check_keys<std::chrono::duration<std::uint64_t>>(
      {std::chrono::duration<std::uint64_t>(1), std::chrono::duration<std::uint64_t>::max()});

  cardinality::sketch_map<std::chrono::sys_time<std::chrono::nanoseconds>> precise{4};
  precise.add(new_year, 1);
  CHECK(precise.count(new_year + 0s) == 1);
  CHECK_REFUSED(invalid_argument, "cannot hold",
                precise.add(sys_days(std::chrono::days(200'000)), 1));
  STATIC_REQUIRE(!cardinality::key_for<std::chrono::sys_seconds, sys_days>);
  STATIC_REQUIRE(!cardinality::key_for<int, std::chrono::seconds>);
  STATIC_REQUIRE(!cardinality::map_key<std::chrono::duration<double>>);
  STATIC_REQUIRE(!cardinality::map_key<std::optional<int>>);
}

TEST_CASE("different tuples stay apart, and sort member by member with NULL last") {
  std::vector<maybe_text> texts{""};
  for (std::size_t shorter = 0; texts[shorter].value_or("").size() < 2; ++shorter) {
    for (const char each : {'\0', '\1', '\2', '\xfd', '\xfe', '\xff'})
      texts.emplace_back(texts[shorter].value_or("") + each);
  }
  texts.emplace_back(std::string(300, '\0'));
  std::ranges::sort(texts);
  texts.emplace_back();
  std::vector<std::pair<maybe_text, maybe_text>> pairs;
  for (const maybe_text& first : texts) {
    for (const maybe_text& second : texts) pairs.emplace_back(first, second);
  }
  check_keys(pairs);

  using inner = std::pair<std::array<std::uint8_t, 2>, bool>;
  std::vector<std::tuple<std::int64_t, std::optional<inner>, std::uint64_t>> mixed;
  for (const std::int64_t number :
       std::to_array<std::int64_t>({INT64_MIN, -257, -256, -2, -1, 0, 1, 255, 256, INT64_MAX})) {
    for (const auto& middle : {std::optional(inner{{0, 255}, true}),
                               std::optional(inner{{255, 0}, false}), std::optional<inner>()}) {
      mixed.emplace_back(number, middle, 0);
      mixed.emplace_back(number, middle, UINT64_MAX);
    }
  }
  check_keys(mixed);
}

TEST_CASE("key_columns gives the tuples of its rows, from any columns") {
  const auto countries = testing::some_texts(20);
  const auto counts = testing::with_gaps(countries.size(), 10, 3, [](std::size_t row) {
    return static_cast<std::int32_t>(row % 7) - 3;
  });
  std::list<std::optional<sys_days>> days;
  std::vector<int> users;
  cube_map expected{8};
  for (std::size_t row = 0; row < countries.size(); ++row) {
    users.push_back(static_cast<int>(row));
    days.emplace_back();
    if (const auto count = counts[row]) {
      const sys_days day{std::chrono::days(*count)};
      days.back() = day;
      expected.add({day, countries[row]}, row);
    }
  }
  const auto day_array = testing::fixed_array("tdD", counts);
  const auto country_array = testing::views_array("vu", countries);
  const auto check = [&](auto&& keys) {
    cube_map cube{8};
    cube.add_range(keys, users);
    CHECK(cube == expected);
  };
  check(key_columns(days, countries));
  check(key_columns(day_array.column(), countries));
  check(key_columns(days, country_array.column()));
  check(cardinality::arrow_column(std::array{day_array.column(), country_array.column()}));
  CHECK(expected.count({sys_days(), std::nullopt}) > 0);
  CHECK(expected.count(std::pair(sys_days(), std::nullopt)) > 0);

  CHECK_REFUSED(invalid_argument, "another has 1", key_columns(days, std::array{"SE"}));
  CHECK_REFUSED(invalid_argument, "cannot be keys of date",
                expected.add_range(key_columns(country_array.column(), countries), users));
}

TEST_CASE("a member that does not fit refuses all rows") {
  cardinality::sketch_map<std::pair<std::uint8_t, std::string>> map{4};
  std::vector numbers(600, 1);
  const std::vector<std::string> texts(numbers.size());
  for (const int unfit : {-1, 256}) {
    numbers.back() = unfit;
    CHECK_REFUSED(invalid_argument, "row 599", map.add_range(key_columns(numbers, texts), numbers));
    CHECK_REFUSED(invalid_argument, "row 599",
                  map.add_range(key_columns(cardinality::arrow_column(numbers), texts), numbers));
    CHECK_REFUSED(invalid_argument, "cannot hold", map.add(std::pair(unfit, ""), 1));
  }
  CHECK(map.empty());

  cardinality::sketch_map<sys_days> daily{4};
  const auto seconds = testing::fixed_array<std::int64_t>("tss:", {-86'400, 86'401});
  CHECK_REFUSED(invalid_argument, "row 1", daily.add_range(seconds.column(), std::array{1, 2}));
  daily.add_range(seconds.column().slice(0, 1), std::array{1});
  CHECK(keys_in_order(daily) == std::vector{sys_days(std::chrono::days(-1))});
}

TEST_CASE("a map of windows takes tuples too") {
  using key = std::pair<int, maybe_text>;
  cardinality::sketch_map<key, cardinality::sliding_window<>> recent{8, 1h};
  const std::vector<maybe_text> texts{"a", std::nullopt};
  recent.add_range(key_columns(std::array{1, 2}, texts), texts, new_year);
  recent.add({2, std::nullopt}, "b", new_year);
  const auto bytes = serialize(recent);
  CHECK(cardinality::deserialize<decltype(recent)>(bytes) == recent);
  CHECK(cardinality::describe_window(bytes).key_count == 2);
}

TEST_CASE("stored keys of another type or unit are refused by name") {
  cube_map cube{4};
  cube.add({new_year, "SE"}, 1);
  const auto refuses = []<class Key>(const auto& bytes, const Key& /*key*/, const char* words) {
    CHECK_REFUSED(kind_mismatch, words,
                  cardinality::deserialize<cardinality::sketch_map<Key>>(bytes));
  };
  const auto bytes = serialize(cube);
  CHECK(bytes[3] == std::byte{4});
  CHECK(cardinality::describe_map(bytes).key_type == "(date, text)");
  refuses(bytes, std::pair(new_year + 0s, maybe_text()),
          "(timestamp[s], text) but found keys of (date");
  refuses(bytes, std::pair(std::chrono::days(), maybe_text()), "(duration[d], text)");
  refuses(bytes, std::pair(std::int64_t(), maybe_text()), "(int64, text)");
  refuses(bytes, std::string(), "expected keys of text");

  // Whether a member is optional matters only once it is NULL.
  using strict = std::pair<sys_days, std::string>;
  CHECK(serialize(cardinality::deserialize<cardinality::sketch_map<strict>>(bytes)) == bytes);
  cube.add({new_year, std::nullopt}, 1);
  refuses(serialize(cube), strict(), "not optional");

  cardinality::sketch_map<std::chrono::duration<std::int64_t>> wide{4};
  wide.add(40'000s, 1);
  refuses(serialize(wide), std::chrono::duration<std::int16_t>(), "beyond the map's range");
}

TEST_CASE("only what a writer leaves is read as a tuple or as its type") {
  using map = cardinality::sketch_map<std::pair<std::int8_t, std::string>>;
  const auto load = [](std::initializer_list<unsigned> key) {
    return cardinality::deserialize<map>(stored_key(3, {19, 2, 6, 0}, key));
  };
  CHECK(load({0x7e, 0xfe, 1, 2, 0}).count({-2, "\1"}) == 1);
  for (const auto& key :
       std::initializer_list<std::initializer_list<unsigned>>{{0x80},
                                                              {0x81, 0, 0},
                                                              {0x7e, 0xff, 0},
                                                              {0x81, 128, 0},
                                                              {0x80, 'a'},
                                                              {0x80, 0, 0},
                                                              {0x80, 1, 3, 0},
                                                              {0x80, 'a', 0xff, 1, 0},
                                                              {0xfe, 0}}) {
    CHECK_REFUSED(corrupt_data, "malformed", load(key));
  }
  const auto describe = [](auto&&... parts) {
    return cardinality::describe_map(stored_key(parts...));
  };
  using list = std::initializer_list<unsigned>;
  CHECK_REFUSED(corrupt_data, "over 63 members", describe(3U, list{19, 64}, list{}));
  CHECK_REFUSED(corrupt_data, "no unit of 2/4", describe(35U, list{11, 2, 4, 34}, list{}));
  CHECK_REFUSED(corrupt_data, "no key type 14", describe(3U, list{19, 1, 14}, list{}));
  CHECK_REFUSED(corrupt_data, "does not fit", describe(3U, list{3}, list{}));
  CHECK_REFUSED(corrupt_data, "does not fit", describe(3U, list{11, 1, 1, 34}, list{}));
  CHECK_REFUSED(corrupt_data, "version 4 has no", describe(0U, list{}, list{}));
  CHECK_REFUSED(corrupt_data, "version 3 has no", describe(3U, list{19, 0}, list{}, 3U));
}
