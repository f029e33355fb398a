#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include <cardinality/columns/add_grouped.hpp>
#include <cardinality/dynamic.hpp>
#include <cardinality/interop/postgresql.hpp>

#include "columns/arrow_arrays.hpp"
#include "io/frames.hpp"
#include "support/helpers.hpp"

namespace {

using cardinality::any_sketch;
using cardinality::arrow_column;
using cardinality::sketch_format;

std::vector<std::string_view> every_name() {
  std::vector names(cardinality::format_names.begin() + 1, cardinality::format_names.end());
  for (const std::string_view each : cardinality::algorithm_names()) names.push_back(each);
  return names;
}

any_sketch filled(any_sketch sketch, std::int64_t first, std::size_t count) {
  std::vector<std::int64_t> items(count);
  std::iota(items.begin(), items.end(), first);
  sketch.add_range(arrow_column(items));
  return sketch;
}

}  // namespace

TEST_CASE("an any_sketch of each name counts, is stored, and unites from its bytes") {
  for (const std::string_view name : every_name()) {
    CAPTURE(name);
    const any_sketch empty(name);
    const cardinality::load_options options{empty.format()};
    const any_sketch first = filled(empty, 0, 3000);
    const any_sketch second = filled(empty, 2000, 3000);
    CHECK(first.name() == name);
    CHECK(first.emptied() == empty);
    CHECK(first.bounds(1 - 1e-6).lower <= 3000);
    CHECK(first.bounds(1 - 1e-6).upper >= 3000);
    CHECK(any_sketch::load(serialize(first, cardinality::encoding::compact), options) == first);
    std::istringstream stream = testing::stream_of(serialize(first));
    CHECK(read_serialized(stream, options) == serialize(first));

    std::optional<any_sketch> all;
    unite_serialized(all, serialize(first), options);
    unite_serialized(all, serialize(second), options);
    any_sketch united = first.mergeable();
    united.unite(second.mergeable());
    CHECK(all == united);
    const cardinality::interval both =
        overlap_bounds(first.mergeable(), second.mergeable(), 1 - 1e-6).both;
    CHECK(both.lower <= 1000);
    CHECK(both.upper >= 1000);

    CHECK_REFUSED(
        limit_exceeded, "limit",
        any_sketch::load(serialize(first), {empty.format(), {}, cardinality::read_limit(300)}));
    const sketch_format wrong =
        empty.format() == sketch_format::own ? sketch_format::redis : sketch_format::own;
    CHECK(any_sketch::validate(serialize(first), {wrong}) == cardinality::errc::corrupt_data);
    CHECK(other_format_of(serialize(first), wrong) == empty.format());
  }
}

TEST_CASE("an any_sketch has the items and the options of the type that it holds") {
  cardinality::hyperloglog_plus_plus<> typed{12, cardinality::default_hasher(5),
                                             cardinality::sparse_limit{3}};
  any_sketch ours = any_sketch::load(serialize(typed)).emptied();
  cardinality::postgresql::sketch typed_theirs(9, cardinality::postgresql::hasher(5));
  any_sketch theirs("postgresql", {.size = 9, .seed = 5});
  const auto add = [&](const auto&... items) {
    (typed.add(items), ...), (ours.add(items), ...), (typed_theirs.add(items), ...),
        (theirs.add(items), ...);
  };
  add(true, std::int16_t{2}, 3U, 4.0F, 5.0, "six", std::string());
  typed.add(std::pair(1, "a"));
  ours.add(std::pair(1, "a"));
  const auto texts = testing::offsets_array<std::int32_t>("u", testing::some_texts(20));
  typed.add_range(texts.column());
  ours.add_range(texts.column());
  typed_theirs.add_range(texts.column());
  theirs.add_range(texts.column());
  CHECK(serialize(ours) == serialize(typed));
  CHECK(serialize(theirs) == serialize(typed_theirs));
  CHECK_REFUSED(invalid_argument, "postgresql takes only", theirs.add(std::pair(1, 2)));
}

TEST_CASE("what a kind cannot do is refused by its name") {
  any_sketch usual;
  CHECK(usual == any_sketch("sparse_exaloglog", {.size = 11}));
  CHECK(any_sketch("trino", {.error = 0.02}).size() == 12);
  CHECK_REFUSED(invalid_argument, "other systems' redis", any_sketch("cardinality"));
  CHECK_REFUSED(invalid_argument, "not from both", any_sketch("kmv", {.size = 9, .error = 0.1}));
  CHECK_REFUSED(invalid_argument, "postgresql has 32 bits",
                any_sketch("postgresql", {.seed = 1ULL << 32}));
  CHECK_REFUSED(invalid_argument, "redis cannot be reduced", any_sketch("redis").reduced(10));
  CHECK_REFUSED(invalid_argument, "sparse_exaloglog has no intersection",
                set_difference(usual, usual));
  CHECK_REFUSED(kind_mismatch, "found theta", usual.unite(any_sketch("theta")));
  CHECK_REFUSED(precision_mismatch, "precision 11", usual.merge(any_sketch("sparse_exaloglog")));
  CHECK_REFUSED(hasher_mismatch, "seed", any_sketch::load(serialize(usual), {.seed = 1}));
}

TEST_CASE("the size of a union depends neither on the order nor on the grouping") {
  for (const std::string_view name :
       {"datasketches", "theta", "trino", "bigquery", "sparse_exaloglog"}) {
    for (const std::size_t largest : {50U, 20'000U}) {
      CAPTURE(name, largest);
      const std::array parts{filled(any_sketch(name, {.size = 10}), 0, 70),
                             filled(any_sketch(name, {.size = 10}), 100, 70),
                             filled(any_sketch(name, {.size = 13}), 200, largest),
                             any_sketch(name, {.size = 11})};
      std::array<std::size_t, 4> order{0, 1, 2, 3};
      std::optional<std::uint64_t> size;
      do {
        any_sketch in_a_row = parts[order[0]];
        in_a_row.unite(parts[order[1]]);
        any_sketch in_pairs = in_a_row;
        any_sketch pair = parts[order[2]];
        pair.unite(parts[order[3]]);
        in_pairs.unite(pair);
        in_a_row.unite(parts[order[2]]);
        in_a_row.unite(parts[order[3]]);
        size = size.value_or(in_a_row.size());
        CHECK(in_a_row.size() == size);
        CHECK(in_pairs.size() == size);
      } while (std::ranges::next_permutation(order).found);
    }
  }
}

TEST_CASE("a sample is held like a sketch, and a kmv beside it is one") {
  const any_sketch a = filled(any_sketch("kmv"), 0, 30);
  const any_sketch b = filled(any_sketch("kmv"), 20, 30);
  const any_sketch both = any_sketch::load(serialize(set_intersection(a, b)));
  CHECK(both.name() == "kmv_sample");
  CHECK(both.count() == 10);
  CHECK(both.emptied().empty());
  CHECK(set_difference(a, both).count() == 20);
  CHECK(jaccard(both, a) == Approx(1.0 / 3));
  std::optional all = set_difference(b, a);
  unite_serialized(all, serialize(a));
  CHECK(all->count() == 50);
  all = a;
  unite_serialized(all, serialize(both));
  CHECK(all->count() == 30);
  CHECK_REFUSED(invalid_argument, "takes no more items", all->add(1));
}

TEST_CASE("a column of stored sketches goes to the unions of its rows") {
  const auto bytes = serialize(filled(any_sketch(), 0, 5));
  const std::string stored(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  std::optional<any_sketch> first;
  std::optional<any_sketch> second;
  const std::array unions{&first, &second, &first};
  const auto column = testing::offsets_array<std::int64_t>("Z", {stored, std::nullopt, "x"});
  CHECK_REFUSED(corrupt_data, "row 102: ", unite_serialized(unions, column.column(), {}, 100));
  CHECK(first == any_sketch::load(bytes));
  CHECK(!second);
  CHECK_REFUSED(invalid_argument, "3 sketches but 2",
                unite_serialized(std::span(unions).first(2), column.column()));
}

TEST_CASE("add_grouped gives each any_sketch its rows, whatever the kinds and seeds beside it") {
  const std::vector<any_sketch> recommended(5);
  std::vector<any_sketch> seeded = recommended;
  seeded[3] = any_sketch("sparse_exaloglog", {.size = 8, .seed = 7});
  std::vector<any_sketch> mixed = seeded;
  for (const std::string_view name : every_name()) mixed.emplace_back(name);

  std::vector<std::int64_t> items(20'000);
  std::iota(items.begin(), items.end(), 0);
  const std::vector<std::uint8_t> without_each_eighth(items.size() / 8, 0xfe);
  for (const auto& empty : {recommended, seeded, mixed}) {
    std::vector<std::size_t> groups;
    auto looped = empty;
    for (const std::uint64_t word : testing::random_words(items.size(), 1)) {
      const std::int64_t item = items[groups.size()];
      groups.push_back(static_cast<std::size_t>(word % empty.size()));
      if (item % 8 != 0) looped[groups.back()].add(item);
    }
    auto batched = empty;
    add_grouped(batched, groups, arrow_column(items, without_each_eighth.data()));
    CHECK(batched == looped);
  }
}
