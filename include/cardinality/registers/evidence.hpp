#pragma once

// What registers prove, and the estimate and bounds that follow by maximum likelihood.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include <cardinality/concepts.hpp>
#include <cardinality/math/bounds.hpp>
#include <cardinality/math/likelihood.hpp>
#include <cardinality/registers/history.hpp>
#include <cardinality/storage/occupancy.hpp>

namespace cardinality::detail {

/// What some registers prove, a register or a value at a time.
template <register_rule Rule, register_array Storage>
evidence evidence_of(Rule rule, const Storage& registers) {
  const int weight_bits = 64 - rule.precision;
  evidence found;
  std::uint64_t zeros = registers.size();
  std::uint64_t weight = 0;  // It may wrap on the way, and ends below 2^64.
  std::uint32_t highest = 0;
  for_each_occupied_value(registers, [&](std::uint32_t value, std::uint64_t times) {
    const seen_ranks seen = seen_in(rule, value);
    zeros -= times;
    highest = std::max<std::uint32_t>(highest, value);
    weight += times * rule.weight_above(seen.first - 1);
    for_each_seen_group(rule, seen, [&](int exponent, std::uint64_t count) {
      found.seen[static_cast<std::size_t>(exponent)] += times * count;
    });
  });
  const int rarest = std::min<int>(rule.exponent(rule.rank_of(highest)), weight_bits);
  for (int exponent = 1; exponent <= rarest; ++exponent) {
    weight -= found.seen[static_cast<std::size_t>(exponent)] << (weight_bits - exponent);
  }
  found.unseen = static_cast<double>(zeros) + std::ldexp(static_cast<double>(weight), -weight_bits);
  return found;
}

/// The most likely count behind the evidence of these registers.
template <register_rule Rule, register_array Storage>
double likelihood_estimate_of(Rule /*rule*/, const Storage& registers, const evidence& found) {
  return likelihood_estimate(found, static_cast<double>(registers.size()), Rule::likelihood_bias);
}

}  // namespace cardinality::detail
