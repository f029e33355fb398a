#include <algorithm>
#include <array>
#include <functional>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "data.hpp"

namespace bench {
namespace {

work merge_then_estimate() {
  const cardinality::hyperloglog empty{14};
  return {1, [a = holding_part(empty, 0), b = holding_part(empty, 1)]() mutable {
            a.merge(b);
            keep(a.estimate());
          }};
}

work kmv_union() {
  const cardinality::kmv empty{4096};
  return {1, [a = holding_part(empty, 0), b = holding_part(empty, 1)] { keep(set_union(a, b)); }};
}

/// With one pair over and over, the processor learns the branches of both contenders.
template <class Prepare, class Unite>
setup kmv_unions_in_turn(Prepare prepare, Unite unite) {
  return [=] {
    std::vector<std::remove_cvref_t<decltype(prepare(cardinality::kmv<>()))>> all;
    for (std::size_t i = 0; i < 64; ++i) {
      cardinality::kmv sketch{4096};
      sketch.add_range(std::span(integers()).subspan(i * 100'000, 100'000));
      all.push_back(prepare(sketch));
    }
    return work{all.size() - 1, [all, unite]() mutable {
                  for (std::size_t i = 1; i < all.size(); ++i) unite(all[i - 1], all[i]);
                }};
  };
}

}  // namespace

void register_merge_cases() {
  using namespace cardinality;
  using packed = hyperloglog<default_hasher, packed_storage<>>;
  using atomic = hyperloglog<default_hasher, atomic_storage<>>;
  compare("merge: hyperloglog", "memcpy", merging(hyperloglog{14}));
  compare("merge: hyperloglog, then estimate", "memcpy", merge_then_estimate);
  compare("merge: hyperloglog, packed", "memcpy", merging(packed{14}));
  compare("merge: hyperloglog, atomic", "memcpy", merging(atomic{14}));
  compare("merge: hyperloglog_plus_plus", "memcpy", merging(hyperloglog_plus_plus{14}));
  compare("merge: ultraloglog", "memcpy", merging(ultraloglog{14}));
  compare("merge: exaloglog", "memcpy", merging(exaloglog{14}));
  compare("merge: exaloglog 11", "histogram", merging(exaloglog{11}));
  compare("merge: linear_counting", "memcpy", merging(linear_counting{mebi}));
  compare("merge: adaptive_counting", "memcpy", merging(adaptive_counting{14}));
  compare("merge: kmv, set_union", "set_union", kmv_union);
  baseline("set_union of those",
           kmv_unions_in_turn(
               [](const kmv<>& sketch) { return kmv_sample(sketch); },
               [out = std::array<std::uint64_t, 8192>()](const auto& a, const auto& b) mutable {
                 keep(std::set_union(a.hashes().begin(), a.hashes().end(), b.hashes().begin(),
                                     b.hashes().end(), out.begin()));
               }));
  compare("merge: kmv, set_union of 63 different pairs", "set_union of those",
          kmv_unions_in_turn(std::identity(),
                             [](const auto& a, const auto& b) { keep(set_union(a, b)); }));

  compare("estimate: hyperloglog", "histogram", estimating(hyperloglog{14}));
  compare("estimate: hyperloglog, maximum likelihood", "histogram",
          estimating(hyperloglog{14}, formula::maximum_likelihood));
  compare("estimate: hyperloglog, packed", "histogram", estimating(packed{14}));
  compare("estimate: hyperloglog, atomic", "histogram", estimating(atomic{14}));
  compare("estimate: loglog", "histogram", estimating(loglog{14}));
  compare("estimate: hyperloglog_plus_plus", "histogram", estimating(hyperloglog_plus_plus{14}));
  compare("estimate: ultraloglog", "its histogram", estimating(ultraloglog{14}));
  compare("estimate: exaloglog", "histogram", estimating(exaloglog{14}));
  compare("estimate: exaloglog 11", "histogram", estimating(exaloglog{11}));
  compare("estimate: linear_counting", "histogram", estimating(linear_counting{mebi}));
  compare("estimate: adaptive_counting", "histogram", estimating(adaptive_counting{14}));
  compare("estimate: kmv", "histogram", estimating(kmv{4096}));
  compare("estimate: martingale", "histogram", estimating(martingale<hyperloglog<>>{14}));
}

}  // namespace bench
