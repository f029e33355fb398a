// Arrow columns in maps, groups, adaptors and other systems' sketches.

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/postgresql.hpp>

#include "columns/arrow_arrays.hpp"

using cardinality::sketch_map;
using testing::arrow_array;
using testing::by_loop;
using testing::by_range;
using testing::fixed_array;
using testing::small_sketch;
using testing::some_texts;
using testing::with_gaps;

TEST_CASE("an Arrow column serves in maps and groups") {
  const auto texts = some_texts(10);
  const auto numbers =
      with_gaps(600, 10, 8, [](std::size_t row) { return static_cast<std::uint32_t>(row % 70); });
  const arrow_array text_array = testing::views_array("vu", texts);
  const arrow_array number_array = fixed_array("I", numbers);

  const sketch_map<std::string> by_text{8};
  CHECK(by_range(by_text, text_array.column(), number_array.column()) ==
        by_loop(by_text, texts, numbers));
  CHECK(by_range(by_text, texts, number_array.column()) == by_loop(by_text, texts, numbers));

  const sketch_map<std::uint8_t> by_number{8};
  CHECK(by_range(by_number, number_array.column(), texts) == by_loop(by_number, numbers, texts));

  const auto sketches = testing::seeded_sketches(70);
  CHECK(by_range(sketches, numbers, text_array.column()) == by_loop(sketches, numbers, texts));

  const cardinality::observed<small_sketch, testing::item_tally> watched{11};
  CHECK(by_range(watched, text_array.column()).get_observer().items ==
        by_loop(watched, texts).get_observer().items);

  using address = std::array<std::uint8_t, 2>;
  const arrow_array addresses = fixed_array<address>("w:2", {address{1, 0}, address{1, 0}});
  CHECK(by_range(sketch_map<address>{8}, addresses.column(), std::vector{1, 2})
            .count(address{1, 0}) == 2);
}

TEST_CASE("keys that a map cannot hold are refused by name") {
  const arrow_array numbers = fixed_array<std::int64_t>("l", {1, std::nullopt, 300});
  const arrow_array texts = testing::views_array("vu", {"a", "b", "c"});
  sketch_map<std::uint8_t> by_number{8};
  sketch_map<std::string> by_text{8};
  CHECK_REFUSED(invalid_argument, "row 2 has a key",
                by_number.add_range(numbers.column(), texts.column()));
  CHECK_REFUSED(invalid_argument, "a column of string view cannot be the keys of a map of integers",
                by_number.add_range(texts.column(), numbers.column()));
  CHECK_REFUSED(invalid_argument, "a column of int64 cannot be the keys of a map of texts",
                by_text.add_range(numbers.column(), texts.column()));
  CHECK_REFUSED(invalid_argument, "1 items but 3 keys",
                by_text.add_range(texts.column(), std::vector{1}));
  CHECK(by_number.empty());
  CHECK(by_text.empty());
}

TEST_CASE("another system's sketch takes an Arrow column by its own rules") {
  // PostgreSQL hashes a number differently in each width.
  const auto numbers =
      with_gaps(600, 10, 9, [](std::size_t row) { return static_cast<std::int16_t>(row); });
  const cardinality::postgresql::sketch empty;
  CHECK(by_range(empty, fixed_array("s", numbers).column()) == by_loop(empty, numbers));
  std::vector groups{empty};
  cardinality::add_grouped(groups, std::vector<int>(600), fixed_array("s", numbers).column());
  CHECK(groups[0] == by_loop(empty, numbers));

  cardinality::bigquery::sketch warehouse{12};
  const arrow_array reals = fixed_array<double>("g", {1.5});
  CHECK_REFUSED(invalid_argument, "a column of float64 cannot be the items",
                warehouse.add_range(reals.column()));
  CHECK_REFUSED(invalid_argument, "a column of float64 cannot be the items",
                cardinality::add_grouped(std::vector{&warehouse}, reals.column()));
  const auto texts = some_texts(10);
  CHECK(serialize(by_range(warehouse, testing::views_array("vu", texts).column())) ==
        serialize(by_loop(warehouse, texts)));
}
