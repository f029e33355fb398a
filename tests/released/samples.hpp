#pragma once

// A sketch of every kind, hasher and form, made only with what the release offers.

#include <string>
#include <utility>

#include <cardinality/cardinality.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>

namespace released {

/// Calls `visit(name, sketch, encoding)` as `sketch` fills: empty, listed or sparse, and then
/// packed or coded.
template <class Sketch, class Visit>
void for_each_stage(const std::string& name, Sketch sketch, Visit& visit) {
  int added = 0;
  for (const int count : {0, 1, 5, 20, 100, 300, 3000, 30'000}) {
    for (; added < count; ++added) {
      if (added % 2 == 0) {
        sketch.add(-added);
      } else {
        sketch.add("item " + std::to_string(added));
      }
    }
    const std::string stage = name + '-' + std::to_string(count);
    visit(stage + "-plain", sketch, cardinality::encoding::plain);
    visit(stage + "-compact", sketch, cardinality::encoding::compact);
  }
}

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
}

}  // namespace released
