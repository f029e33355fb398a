#pragma once

#include <string_view>
#include <vector>

#include <cardinality/instruction_set.hpp>
#include <cardinality/simd/instruction_set.hpp>

#include "support/catch.hpp"

namespace testing {

/// Repeats the test that calls it with each set that this build has and this machine can run.
inline void with_each_set() {
  namespace simd = cardinality::detail::simd;
  static const std::vector<std::string_view> sets = [] {
    std::vector<std::string_view> found{cardinality::active_instruction_set()};
    if (simd::dispatched<simd::native> && found[0] == "avx512") found.emplace_back("avx2");
    if (simd::dispatched<simd::native> && found[0] != "sse2") found.emplace_back("sse2");
    return found;
  }();
  cardinality::use_instruction_set(GENERATE(from_range(sets)));
}

}  // namespace testing
