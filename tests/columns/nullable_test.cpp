#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <list>
#include <optional>
#include <ranges>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include <cardinality/interop/bigquery.hpp>

#include "columns/rows.hpp"

namespace {

enum class colour : std::uint8_t { red, green };

}  // namespace

template <>
struct cardinality::item_key<std::optional<colour>> {
  int operator()(std::optional<colour> value) const {
    return value ? static_cast<int>(*value) : -1;
  }
};

namespace {

using cardinality::nullable;
using cardinality::sketch_map;
using cardinality::text_column;
using testing::by_loop;
using testing::by_range;
using testing::ordered_sketch;
using testing::small_sketch;
using testing::validity_of;
using testing::values_of;
using testing::with_gaps;

static_assert(std::ranges::random_access_range<text_column<std::int32_t>>);
static_assert(std::ranges::view<nullable<text_column<std::int64_t>>>);
static_assert(std::ranges::random_access_range<nullable<std::span<const double>>>);

std::string name_in(std::size_t row) {
  return std::string(row % 23, 'n') + std::to_string(row / 2);
}

/// Texts end to end, after some characters that belong to none.
struct joined_texts {
  explicit joined_texts(const std::vector<std::string>& texts) {
    for (const std::string& text : texts)
      offsets.push_back(static_cast<std::int32_t>(characters.append(text).size()));
  }

  std::string characters = "---";
  std::vector<std::int32_t> offsets{3};
};

}  // namespace

TEMPLATE_TEST_CASE("add_range skips the NULLs among numbers", "", std::int64_t, std::int16_t,
                   double, bool) {
  const auto percent = GENERATE(0U, 10U, 97U, 100U);
  for (const std::size_t length : {0U, 1U, 7U, 63U, 64U, 65U, 512U, 577U, 20'000U}) {
    const auto rows = with_gaps(length, percent, length, [](std::size_t row) {
      return static_cast<TestType>(static_cast<std::int16_t>(row - row % 3) - 99);
    });
    const auto values = values_of(rows, static_cast<TestType>(-1000));
    const auto looped = by_loop(ordered_sketch{6}, rows);
    REQUIRE(by_range(ordered_sketch{6}, rows) == looped);
    for (const std::size_t first_bit : {0U, 1U, 7U, 8U, 77U}) {
      CAPTURE(percent, length, first_bit);
      const auto validity = validity_of(rows, first_bit);
      const nullable column(values, validity, first_bit);
      REQUIRE(by_range(ordered_sketch{6}, column) == looped);
      REQUIRE(by_range(small_sketch{11}, column) == by_loop(small_sketch{11}, rows));
    }
  }
}

TEST_CASE("every estimator, hasher and adaptor skips NULLs") {
  const auto rows = with_gaps(5000, 10, 1, [](std::size_t row) { return std::uint64_t{row}; });
  const auto values = values_of(rows, ~std::uint64_t{0});
  const auto validity = validity_of(rows);
  const nullable column(values, validity);
  const auto check = [&](const auto& empty) {
    CHECK(by_range(empty, column) == by_loop(empty, rows));
    CHECK(by_range(empty, rows) == by_loop(empty, rows));
  };
  for (const auto name : cardinality::estimator_names())
    check(
        cardinality::make_estimator(name, name == "kmv" || name == "linear_counting" ? 9000 : 12));
  check(cardinality::hyperloglog<cardinality::xxh3_hasher>{12});
  check(cardinality::synchronized<small_sketch>{11});
  check(cardinality::bigquery::sketch{12});
  CHECK(serialize(by_range(cardinality::bigquery::sketch{12}, column)) ==
        serialize(by_loop(cardinality::bigquery::sketch{12}, rows)));

  const cardinality::observed<small_sketch, testing::item_tally> watched{11};
  const std::size_t present = by_loop(watched, rows).get_observer().items;
  CHECK(by_range(watched, column).get_observer().items == present);
  CHECK(by_range(watched, rows).get_observer().items == present);
}

TEST_CASE("what lies under a NULL is never read") {
  const std::vector<const char*> texts{"ann", nullptr, "bo"};
  const std::vector<std::uint8_t> validity{0b101};
  CHECK(by_range(small_sketch{11}, nullable(texts, validity)).count() == 2);

  const std::vector<std::string> names{"ann", "bo"};
  const std::vector<std::size_t> codes{1, 99, 1};
  const auto decoded =
      codes | std::views::transform([&](std::size_t code) { return names.at(code); });
  CHECK(by_range(small_sketch{11}, nullable(decoded, validity)).count() == 1);

  const auto by_name = by_range(sketch_map<std::string>{11}, nullable(decoded, validity),
                                std::vector<const char*>{"a", nullptr, "b"});
  CHECK(by_name.size() == 1);
  CHECK(by_name.count("bo") == 2);

  CHECK(
      by_range(testing::seeded_sketches(2), nullable(codes, validity), texts).sketches[1].count() ==
      2);
  CHECK(
      by_range(testing::seeded_sketches(2), codes, nullable(texts, validity)).sketches[1].count() ==
      2);

  small_sketch pointed{11};
  cardinality::add_grouped(std::list<small_sketch*>{&pointed, nullptr, &pointed},
                           nullable(texts, validity));
  CHECK(pointed.count() == 2);

  const std::vector<std::int64_t> wide_keys{7, std::int64_t{1} << 40, 7};
  CHECK(by_range(sketch_map<std::uint8_t>{11}, nullable(wide_keys, validity), texts).count(7) == 2);
}

TEST_CASE("an optional is read once, and may come from any range") {
  std::istringstream stream("1 0 2 0 1");
  const auto unless_zero = [](int value) {
    return value == 0 ? std::nullopt : std::optional(value);
  };
  const auto numbers =
      std::ranges::subrange(std::istream_iterator<int>(stream), std::istream_iterator<int>());
  CHECK(by_range(small_sketch{11}, numbers | std::views::transform(unless_zero)).count() == 2);

  int calls = 0;
  const auto made = std::views::iota(0, 600) | std::views::transform([&](int /*row*/) {
                      return ++calls % 3 == 0 ? std::nullopt : std::optional(std::to_string(calls));
                    });
  CHECK(by_range(small_sketch{12}, made).count() == 400);
  CHECK(calls == 600);
}

TEST_CASE("an item_key for an optional wins, but does not bring back a NULL of validity bits") {
  const std::vector<std::optional<colour>> colours{colour::red, std::nullopt, colour::green};
  CHECK(by_range(small_sketch{11}, colours) == by_range(small_sketch{11}, std::vector{0, -1, 1}));
  CHECK(by_range(sketch_map<int>{11}, std::vector{5, 5, 5}, colours).count(5) == 3);
  CHECK(by_range(testing::seeded_sketches(1), std::vector{0, 0, 0}, colours).sketches[0].count() ==
        3);

  // A key is no item, so there it is NULL.
  CHECK(by_range(sketch_map<colour>{11}, colours, std::vector{1, 2, 3}).size() == 2);

  const std::vector<std::uint8_t> validity{0b011};
  CHECK(by_range(small_sketch{11}, nullable(colours, validity)).count() == 2);
  const std::vector plain{colour::red, colour::red, colour::green};
  CHECK(by_range(small_sketch{11}, nullable(plain, validity)).count() == 1);
}

TEST_CASE("maps and groups skip a row whose key or item is NULL") {
  const auto percent = GENERATE(0U, 10U, 99U);
  const auto groups = GENERATE(1U, 5U, 300U);
  constexpr std::size_t length = 4000;
  const auto numbers =
      with_gaps(length, percent, 1, [&](std::size_t row) { return row * 7 % groups; });
  const auto names =
      with_gaps(length, percent, 2, [&](std::size_t row) { return name_in(row % groups); });
  const auto ids =
      with_gaps(length, percent, 3, [](std::size_t row) { return std::uint64_t{row / 2}; });

  const auto number_values = values_of(numbers, std::numeric_limits<std::size_t>::max());
  const joined_texts name_values(values_of(names, std::string("garbage")));
  const auto id_values = values_of(ids, std::uint64_t{77'777});
  const auto number_bits = validity_of(numbers, 3);
  const auto name_bits = validity_of(names);
  const auto id_bits = validity_of(ids, 9);
  const nullable number_column(number_values, number_bits, 3);
  const nullable name_column(text_column(name_values.offsets, name_values.characters), name_bits);
  const nullable id_column(id_values, id_bits, 9);

  CHECK(by_range(ordered_sketch{8}, name_column) == by_loop(ordered_sketch{8}, names));

  const sketch_map<std::string> by_name{8};
  CHECK(by_range(by_name, name_column, id_column) == by_loop(by_name, names, ids));
  CHECK(by_range(by_name, names, std::list(ids.begin(), ids.end())) ==
        by_loop(by_name, names, ids));

  const sketch_map<std::uint16_t, cardinality::hyperloglog<>> by_number{8};
  CHECK(by_range(by_number, number_column, name_column) == by_loop(by_number, numbers, names));

  const auto sketches = testing::seeded_sketches(groups);
  CHECK(by_range(sketches, number_column, id_column) == by_loop(sketches, numbers, ids));
  CHECK(by_range(sketches, numbers, names) == by_loop(sketches, numbers, names));
}

TEST_CASE("a bad row beside NULLs is refused by its number, before anything changes") {
  std::vector<std::optional<int>> keys(3000, 1);
  keys[5] = std::nullopt;
  keys[2900] = 300;
  const std::vector<int> items(3000);
  sketch_map<std::uint8_t> map{11};
  CHECK_REFUSED(invalid_argument, "row 2900 has a key that", map.add_range(keys, items));
  CHECK_REFUSED(invalid_argument, "2 items but 3000 keys", map.add_range(keys, std::vector{1, 2}));
  CHECK(map.empty());

  auto groups = testing::seeded_sketches(2);
  CHECK_REFUSED(invalid_argument, "row 2900 has group 300", groups.add_range(keys, items));
  std::vector pointers(3000, groups.sketches.data());
  pointers[5] = pointers[2000] = nullptr;
  CHECK_REFUSED(invalid_argument, "row 2000 has a null pointer",
                cardinality::add_grouped(pointers, keys));
  CHECK(groups == testing::seeded_sketches(2));
}

namespace {

/// Its names are those of some of the library's details.
struct engine_table {
  std::vector<int> rows_{1, 2};
  std::vector<std::uint8_t> validity_{0};

  [[nodiscard]] auto begin() const { return rows_.begin(); }
  [[nodiscard]] auto end() const { return rows_.end(); }
};

template <class Column>
std::size_t length_of(Column& /*column*/) = delete;

}  // namespace

TEST_CASE("a range is a range, whatever its members and neighbours are called") {
  const engine_table rows;
  CHECK(by_range(small_sketch{11}, rows).count() == 2);
  CHECK(by_range(sketch_map<int>{11}, rows, rows).size() == 2);
  CHECK(by_range(testing::seeded_sketches(3), rows, rows).sketches[2].count() == 1);
}

TEST_CASE("too few validity bits are refused") {
  const std::vector<int> values(9);
  const std::vector<std::uint8_t> bits(2);
  CHECK(nullable(values, bits, 7).size() == 9);
  CHECK_REFUSED(invalid_argument, "validity span is too short", nullable(values, bits, 8));
  CHECK_REFUSED(invalid_argument, "it has 0 bits, for 9 rows", nullable(values, {}));
  CHECK_REFUSED(invalid_argument, "too short", nullable(values, bits, ~std::size_t{0}));
  CHECK(nullable(std::span(values).first(0), {}).empty());
}

TEST_CASE("a text_column is a range of its texts") {
  const std::vector<std::string> texts{"ann", "", std::string("a\0b", 3), "ann"};
  const joined_texts joined(texts);
  const text_column column(joined.offsets, joined.characters);
  CHECK(std::ranges::equal(column, texts));
  CHECK(std::ranges::equal(column | std::views::reverse, texts | std::views::reverse));
  CHECK(by_range(small_sketch{11}, column) == by_range(small_sketch{11}, texts));
  CHECK(by_range(sketch_map<std::string>{11}, column, column).size() == 3);

  CHECK(text_column(std::vector<std::uint64_t>(), "").empty());
  CHECK(text_column(std::vector{5}, "").empty());
  CHECK_REFUSED(invalid_argument, "row 1 fall from 3 to 2",
                text_column(std::vector{0, 3, 2}, "abc"));
  CHECK_REFUSED(invalid_argument, "but there are 3 characters",
                text_column(std::vector{0, 4}, "abc"));
  CHECK_REFUSED(invalid_argument, "go from -1", text_column(std::vector{-1, 2}, "abc"));
}
