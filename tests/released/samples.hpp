#pragma once

// A sketch of every kind, hasher and form, made only with what the release offers.

#include <bit>
#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include <cardinality/cardinality.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>

// A program is built for the release 1.RELEASED_MINOR.0, or else for today's headers.
#ifndef RELEASED_MINOR
#define RELEASED_MINOR 99
#endif

#if RELEASED_MINOR >= 1
#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/trino.hpp>
#endif

namespace released {

template <class Sketch, class Visit>
void for_each_encoding(const std::string& name, const Sketch& sketch, Visit& visit) {
  visit(name + "-plain", sketch, cardinality::encoding::plain);
  visit(name + "-compact", sketch, cardinality::encoding::compact);
}

/// Calls `visit(name, sketch, encoding)` as `sketch` fills: empty, listed or sparse, and then
/// packed or coded.
template <class Sketch, class Visit>
void for_each_stage(const std::string& name, Sketch sketch, Visit& visit) {
  int added = 0;
  for (const int count : {0, 1, 5, 20, 100, 300, 3000, 30'000}) {
    for (; added < count; ++added) {
      if (added % 2 == 0 || sketch.name() == "bigquery") {  // That one takes one sort of item.
        sketch.add(-added);
      } else {
        sketch.add("item " + std::to_string(added));
      }
    }
    for_each_encoding(name + '-' + std::to_string(count), sketch, visit);
  }
}

#if RELEASED_MINOR >= 2

/// The same for a map or a window, to which `add(stored, row)` adds a row.
template <class Stored, class Visit, class Add>
void for_each_size(const std::string& name, Stored stored, Visit& visit, Add add) {
  int added = 0;
  for (const int rows : {0, 1, 20, 300, 20'000}) {
    for (; added < rows; ++added) add(stored, added);
    for_each_encoding(name + '-' + std::to_string(rows), stored, visit);
  }
}

template <class Visit>
void for_each_map_and_window(Visit& visit) {
  using namespace cardinality;
  using namespace std::chrono;
  // Key k gets half the rows of key k - 1, so a map has sets of every size.
  const auto key_of = [](int row) { return std::countr_one(static_cast<unsigned>(row)); };
  const auto text_of = [=](int row) { return std::string(3 * std::size_t(key_of(row)), 'k'); };
  const auto by_text = [=](auto& map, int row) { map.add(text_of(row), row); };
  const auto by_number = [=](auto& map, int row) { map.add(5 - key_of(row), row); };
  for_each_size("map_of_texts", sketch_map<std::string>{9, default_hasher{7}}, visit, by_text);
  for_each_size("map_of_int64", sketch_map<std::int64_t>{9}, visit, by_number);
  for_each_size("map_of_kmv", sketch_map<std::int8_t, kmv<>>{50}, visit, by_number);

  const auto time_of = [](int row) { return sys_seconds(seconds(row * 7 % 5000)); };
  for_each_size("window", sliding_window<>{8, hours(1)}, visit,
                [=](auto& window, int row) { window.add(row, time_of(row)); });
  for_each_size("map_of_windows", sketch_map<std::string, sliding_window<>>{6, hours(1)}, visit,
                [=](auto& map, int row) { map.add(text_of(row), row, time_of(row)); });
}

#endif

template <class Visit>
void for_each_sample(Visit visit) {
  using namespace cardinality;
  const auto stages = [&visit](const std::string& name, auto sketch) {
    released::for_each_stage(name, std::move(sketch), visit);
  };
  // Not `estimator_names()`, which grows with later releases.
  for (const std::string name :
       {"hyperloglog", "loglog", "hyperloglog_plus_plus", "adaptive_counting", "ultraloglog",
        "exaloglog", "martingale_hyperloglog", "martingale_ultraloglog", "martingale_exaloglog"}) {
    for (const int precision : {4, 11}) {
      stages(name + std::to_string(precision), make_estimator(name, precision, default_hasher{7}));
    }
  }
  stages("linear_counting", make_estimator("linear_counting", 20'003));
  stages("kmv", make_estimator("kmv", 200));
  stages("sparse_limit", any_estimator(hyperloglog_plus_plus<>{11, {}, sparse_limit{19}}));
  stages("bitmap_size", any_estimator(adaptive_counting<>{8, {}, bitmap_size{5001}}));
  stages("xxh3", kmv{50, xxh3_hasher{1}});
  stages("splitmix64", kmv{50, splitmix64_hasher{2}});
  stages("fnv1a", kmv{50, fnv1a_hasher{3}});
  stages("murmur3", kmv{50, murmur3_hasher{4}});

  stages("redis", redis::sketch());
  stages("postgresql", postgresql::sketch());
  stages("theta", datasketches::theta(8));
  stages("hll_4", datasketches::hll(10, datasketches::hll_type::hll_4));
  stages("hll_6", datasketches::hll(10, datasketches::hll_type::hll_6));
  stages("hll_8", datasketches::hll(10, datasketches::hll_type::hll_8));

  // An item's hash is part of the format, and that of a tuple depends on its empty members.
  kmv<> keys{50};
  keys.add(std::tuple(1.5, "text", std::tuple<>()));
  keys.add(std::tuple<std::tuple<>, std::pair<int, bool>>());
  for_each_encoding("tuples", keys, visit);

#if RELEASED_MINOR >= 1
  for (const std::string name : {"sparse_ultraloglog", "sparse_exaloglog"}) {
    for (const int precision : {4, 11, 18}) {
      stages(name + std::to_string(precision), make_estimator(name, precision, default_hasher{7}));
    }
  }
  stages("bigquery", bigquery::sketch());
  stages("trino", trino::sketch());

  const std::vector<std::variant<std::monostate, std::chrono::seconds>> row{{},
                                                                            std::chrono::hours(1)};
  keys.add(composite_key(row));
  keys.add(std::pair(hashed_item{hash_item(default_hasher(), std::tuple<>())}, 7));
  keys.add(std::pair(composite_key(std::span(row).first(0)), 8));
  for_each_encoding("columns", keys, visit);

  kmv<> many{50};
  for (int item = 0; item < 1000; ++item) many.add(item);
  for_each_encoding("whole_sample", kmv_sample(keys), visit);
  for_each_encoding("sample", set_difference(many, keys), visit);
#endif

#if RELEASED_MINOR >= 2
  for_each_map_and_window(visit);
#endif
}

/// A number that depends on all that a sketch, a map or a window holds.
template <class Stored>
double estimate_of(const Stored& stored) {
  if constexpr (requires { stored.total(); }) {
    return estimate_of(stored.total());
  } else if constexpr (requires { stored.newest(); }) {
    return stored.last(stored.span(), stored.newest()).estimate();
  } else {
    return stored.estimate();
  }
}

}  // namespace released
