// Unions of two samples, beside those of the standard library.

#include <algorithm>
#include <array>
#include <functional>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "data.hpp"

namespace bench {
namespace {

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

void register_union_cases() {
  using namespace cardinality;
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
}

}  // namespace bench
