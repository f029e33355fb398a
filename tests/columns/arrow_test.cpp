#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <tuple>
#include <variant>
#include <vector>

#include "columns/arrow_arrays.hpp"

namespace {

using testing::arrow_array;
using testing::by_loop;
using testing::by_range;
using testing::fixed_array;
using testing::ordered_sketch;
using testing::rows_of;
using testing::some_texts;
using testing::with_gaps;

/// Checks that the array, and a slice of it, holds these items in this order.
template <class T>
void check_items(const arrow_array& made, rows_of<T> rows) {
  CAPTURE(made.schema().format);
  REQUIRE(by_range(ordered_sketch{12}, made.column()) == by_loop(ordered_sketch{12}, rows));
  const auto dropped = std::min<std::ptrdiff_t>(std::ssize(rows), 11);
  made.drop_first(dropped);
  rows.erase(rows.begin(), rows.begin() + dropped);
  REQUIRE(made.column().size() == rows.size());
  REQUIRE(by_range(ordered_sketch{12}, made.column()) == by_loop(ordered_sketch{12}, rows));

  // This one takes no way that needs the default hasher.
  const cardinality::hyperloglog<cardinality::xxh3_hasher> other{12};
  REQUIRE(by_range(other, made.column()) == by_loop(other, rows));
}

template <class Number>
void check_numbers(const char* format) {
  for (const unsigned percent : {0U, 10U}) {
    const auto rows = with_gaps(700, percent, 1, [](std::size_t row) {
      return static_cast<Number>(static_cast<Number>(static_cast<int>(row) - 350) / Number{2});
    });
    for (const std::size_t shift : {0U, 1U}) check_items(fixed_array(format, rows, shift), rows);
  }
}

template <class Unit, class Ticks = std::int64_t>
void check_times(const char* format) {
  constexpr Ticks most = std::numeric_limits<Ticks>::max();
  const rows_of<Ticks> ticks{0, 1, -1, std::nullopt, 20'000, most, -most - 1};
  rows_of<std::chrono::duration<std::int64_t, typename Unit::period>> times;
  for (const auto& each : ticks) times.emplace_back(each);
  check_items(fixed_array(format, ticks), times);
}

using halves = std::array<std::uint64_t, 2>;

halves wide(std::uint64_t low, std::uint64_t high) {
  return std::endian::native == std::endian::little ? halves{low, high} : halves{high, low};
}

template <class Stored, class Item>
void check_one(const char* format, Stored stored, Item item) {
  check_items(fixed_array(format, rows_of<Stored>{stored}), rows_of<Item>{item});
}

/// The entries at these indexes.
template <class T, class Index>
rows_of<T> looked_up(const rows_of<T>& entries, const rows_of<Index>& indexes) {
  rows_of<T> rows;
  for (const auto& index : indexes)
    rows.push_back(index ? entries[static_cast<std::size_t>(*index)] : std::nullopt);
  return rows;
}

}  // namespace

TEST_CASE("Arrow's numbers are the items that they are in C++") {
  check_numbers<std::int8_t>("c");
  check_numbers<std::int16_t>("s");
  check_numbers<std::int32_t>("i");
  check_numbers<std::int64_t>("l");
  check_numbers<std::uint8_t>("C");
  check_numbers<std::uint16_t>("S");
  check_numbers<std::uint32_t>("I");
  check_numbers<std::uint64_t>("L");
  check_numbers<float>("f");
  check_numbers<double>("g");

  using limits = std::numeric_limits<double>;
  check_items(
      fixed_array<std::uint16_t>("e", {0x8000, 0x3c00, 0xc100, 0x7bff, 1, 0x83ff, 0xfc00, 0x7e01}),
      rows_of<double>{0.0, 1.0, -2.5, 65'504.0, 0x1p-24, -1023 * 0x1p-24, -limits::infinity(),
                      limits::quiet_NaN()});

  // Only the twelfth row is true, so a slice must count bits.
  rows_of<bool> truths(12, false);
  truths[3] = std::nullopt;
  truths[11] = true;
  arrow_array bits("b", truths);
  bits.add_buffer(std::vector<std::uint8_t>{0, 8});
  check_items(bits, truths);

  const arrow_array nulls("n", rows_of<int>(40));
  nulls.array().n_buffers = 0;
  nulls.array().buffers = nullptr;
  check_items(nulls, rows_of<int>(40));
}

TEST_CASE("Arrow's times are those of std::chrono, whatever their unit") {
  using namespace std::chrono;
  check_times<days, std::int32_t>("tdD");
  for (const char* format : {"tss:", "tss:Europe/Oslo", "tDs"}) check_times<seconds>(format);
  for (const char* format : {"tdm", "tsm:UTC", "tDm"}) check_times<milliseconds>(format);
  for (const char* format : {"tsu:", "tDu"}) check_times<microseconds>(format);
  for (const char* format : {"tsn:+01:00", "tDn"}) check_times<nanoseconds>(format);
  check_one("tdD", std::int32_t{2}, sys_seconds(48h));
}

TEST_CASE("a decimal is one item, whatever its width and scale") {
  constexpr std::uint64_t ones = ~std::uint64_t{0};
  check_one("d:9,0,32", std::int32_t{-15}, -15);
  check_one("d:9,2,32", std::int32_t{-1500}, -15);
  check_one("d:18,-2,64", std::int64_t{15}, 1500);
  check_one("d:38,30", wide(0, 0), 0);
  check_one("d:9,1,32", std::int32_t{-15}, std::pair(-15, -1));
  check_one("d:18,3,64", std::int64_t{-1500}, std::pair(-15, -1));
  check_one("d:38,3,128", wide(ones - 1499, ones), std::pair(-15, -1));

  const halves ten_to_the_20 = wide(0x6bc75e2d63100000, 5);
  const std::pair<std::uint64_t, std::uint64_t> as_item(0x6bc75e2d63100000, 5);
  check_one("d:38,0", ten_to_the_20, as_item);
  check_one("d:9,-20,32", std::int32_t{1}, as_item);
  check_one("d:38,20", ten_to_the_20, 1);
  check_one("d:38,22", ten_to_the_20, std::pair(1, -2));
  check_one("d:38,-19", ten_to_the_20, std::pair(1, 39));
  check_one("d:9,-38,32", std::int32_t{10}, std::pair(1, 39));
  check_one("d:9,-2147483648,32", std::int32_t{7}, std::pair(7, std::int64_t{1} << 31));
}

TEST_CASE("a text is one item in each of Arrow's layouts") {
  const auto texts = some_texts(GENERATE(0U, 10U, 100U));
  for (const char* format : {"u", "z"})
    check_items(testing::offsets_array<std::int32_t>(format, texts), texts);
  for (const char* format : {"U", "Z"})
    check_items(testing::offsets_array<std::int64_t>(format, texts), texts);
  for (const char* format : {"vu", "vz"}) check_items(testing::views_array(format, texts), texts);

  const auto ids = with_gaps(300, 10, 3, [](std::size_t row) {
    return std::array<std::uint8_t, 3>{7, 0, static_cast<std::uint8_t>(row)};
  });
  check_items(fixed_array("w:3", ids), ids);

  const rows_of<std::string> blanks(20, "");
  arrow_array no_width("w:0", blanks);
  no_width.add_buffer(std::vector<char>());
  check_items(no_width, blanks);

  arrow_array no_rows("u", rows_of<std::string>());
  for (int i = 0; i < 2; ++i) no_rows.add_buffer(std::vector<char>());
  check_items(no_rows, rows_of<std::string>());
}

TEST_CASE("of a dictionary only the entries count that a row refers to") {
  auto entries = some_texts(20);
  const arrow_array dictionary = testing::views_array("vu", entries);
  dictionary.drop_first(5);
  entries.erase(entries.begin(), entries.begin() + 5);

  const auto narrow =
      with_gaps(500, 10, 4, [](std::size_t row) { return static_cast<std::uint8_t>(row % 250); });
  arrow_array coded = fixed_array("C", narrow);
  coded.set_dictionary(dictionary);

  const auto broad =
      with_gaps(500, 10, 5, [](std::size_t row) { return static_cast<std::int64_t>(row / 2); });
  arrow_array coded_twice = fixed_array("l", broad);
  coded_twice.set_dictionary(coded);
  check_items(coded_twice, looked_up(looked_up(entries, narrow), broad));
  check_items(coded, looked_up(entries, narrow));

  arrow_array numbers = fixed_array<std::int16_t>("s", {2, 0, 1});
  numbers.set_dictionary(fixed_array<double>("g", {0.5, std::nullopt, 7.0, 9.0}));
  check_items(numbers, rows_of<double>{7.0, 0.5, std::nullopt});
}

TEST_CASE("a struct is the tuple of its fields, in which NULL is the empty tuple") {
  using field = std::variant<std::monostate, int, std::string>;
  const auto numbers = with_gaps(603, 10, 6, [](std::size_t row) { return static_cast<int>(row); });
  const auto texts = some_texts(10);
  const auto present = with_gaps(600, 10, 7, [](std::size_t row) { return row; });

  arrow_array records("+s", present);
  const arrow_array sliced = fixed_array("i", numbers);
  sliced.drop_first(3);
  records.add_field(sliced);
  records.add_field(testing::offsets_array<std::int32_t>("u", texts));

  std::vector<std::array<field, 2>> fields(600);
  rows_of<cardinality::composite_key<field>> keys(600);
  for (std::size_t row = 0; row < 600; ++row) {
    if (const auto& number = numbers[row + 3]) fields[row][0] = *number;
    if (const auto& text = texts[row]) fields[row][1] = *text;
    if (present[row]) keys[row].emplace(fields[row]);
  }
  check_items(records, keys);

  const arrow_array nothing("+s", rows_of<int>{0});
  arrow_array inner("+s", rows_of<int>{0});
  inner.add_field(fixed_array<int>("i", {5}));
  arrow_array outer("+s", rows_of<int>{0});
  outer.add_field(inner);
  outer.add_field(nothing);
  check_items(outer, rows_of<std::tuple<std::tuple<int>, std::tuple<>>>{{{std::tuple(5), {}}}});
  check_items(nothing, rows_of<std::tuple<>>{std::tuple()});
}

TEST_CASE("other Arrow types are refused by name") {
  const auto [format, words] =
      GENERATE(table<const char*, const char*>({{"+l", "type list"},
                                                {"+w:3", "fixed-size list"},
                                                {"+m", "type map"},
                                                {"+ud:0,1", "type union"},
                                                {"+r", "run-end encoded"},
                                                {"ttu", "time of day"},
                                                {"tin", "interval"},
                                                {"d:50,2,256", "decimal256"},
                                                {"", "no known"},
                                                {"ll", "\"ll\" is no known"},
                                                {"w:-1", "no known"},
                                                {"w:3x", "no known"},
                                                {"d:5", "no known"},
                                                {"d:5,2,", "no known"},
                                                {"tsx:", "no known"}}));
  const arrow_array alone(format, rows_of<int>());
  CHECK_REFUSED(invalid_argument, words, alone.column());
  arrow_array record("+s", rows_of<int>());
  record.add_field(alone);
  CHECK_REFUSED(invalid_argument, words, record.column());
}

TEST_CASE("a slice of an Arrow column has those rows") {
  const auto texts = testing::some_texts(20);
  arrow_array record("+s", texts);
  record.add_field(testing::views_array("vu", texts));
  for (const arrow_array& made : {testing::offsets_array<int>("u", texts), record}) {
    cardinality::kmv<> sliced;
    sliced.add_range(made.column().slice(3, 500).slice(10, 70));
    CHECK(made.column().slice(600, 0).size() == 0);
    CHECK_REFUSED(invalid_argument, "no 2 rows from row 599", made.column().slice(599, 2));
    made.drop_first(13);
    made.array().length = 70;
    cardinality::kmv<> expected;
    expected.add_range(made.column());
    CHECK(sliced == expected);
  }
}

TEST_CASE("an Arrow array that is released or unsound is refused") {
  const auto refused = [](const char* words, const arrow_array& made, auto damage) {
    CHECK_NOTHROW(made.column());
    damage(made.array());
    CHECK_REFUSED(invalid_argument, words, made.column());
  };
  const auto numbers = [] { return fixed_array<int>("i", {1, std::nullopt, 0}); };
  refused("array has been released", numbers(), [](auto& array) { array.release = nullptr; });
  refused("cannot have -1 rows", numbers(), [](auto& array) { array.length = -1; });
  refused("from offset -1", numbers(), [](auto& array) { array.offset = -1; });
  refused("has 1 buffers", numbers(), [](auto& array) { array.n_buffers = 1; });
  refused("no buffer of values", numbers(), [](auto& array) { array.buffers[1] = nullptr; });
  refused("no validity buffer", numbers(), [](auto& array) {
    array.buffers[0] = nullptr;
    array.null_count = 1;
  });
  const arrow_array dead = numbers();
  refused("schema has been released", dead, [&](auto&) { dead.schema().release = nullptr; });

  const auto coded = [&] {
    arrow_array made = numbers();
    made.set_dictionary(testing::views_array("vu", {"short", "a text that is long"}));
    return made;
  };
  refused("index outside its dictionary in row 0", coded(),
          [](auto& array) { array.dictionary->length = 1; });
  refused("index outside its dictionary in row 1", coded(),
          [](auto& array) { array.buffers[0] = nullptr; });
  refused("lacks a child or a dictionary", coded(),
          [](auto& array) { array.dictionary = nullptr; });
  const std::array<std::int64_t, 2> sizes{0, 18};
  refused("view outside", coded(),
          [&](auto& array) { array.dictionary->buffers[4] = sizes.data(); });

  const std::array falling{2, 4, 3};
  refused("offsets that fall or lead nowhere in row 1",
          testing::offsets_array<int>("u", {std::nullopt, "c"}),
          [&](auto& array) { array.buffers[1] = falling.data(); });
  const std::array overshooting{0, 2'000'000'000, 3};
  refused("offsets that fall or lead nowhere in row 0",
          testing::offsets_array<int>("u", {"ab", std::nullopt}),
          [&](auto& array) { array.buffers[1] = overshooting.data(); });

  // The bad index lies under a NULL of the struct, until that has none.
  const auto record = [&] {
    arrow_array made("+s", rows_of<int>{0, std::nullopt, 0});
    const arrow_array field = coded();
    field.array().buffers[0] = nullptr;
    made.add_field(field);
    return made;
  };
  refused("index outside", record(), [](auto& array) { array.buffers[0] = nullptr; });
  refused("longer than its field 0", record(), [](auto& array) { array.offset = 1; });
  refused("has 0 fields", record(), [](auto& array) { array.n_children = 0; });

  const arrow_array endless = coded();
  refused("over 64 levels", endless, [&](auto& array) {
    array.dictionary = &array;
    endless.schema().dictionary = &endless.schema();
  });
}
