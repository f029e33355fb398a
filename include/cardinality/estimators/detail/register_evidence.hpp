#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/register_state.hpp>
#include <cardinality/math/likelihood.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

/// Calls `visit(value, times)` so that each register that is not zero is included once.
template <register_storage Storage, class Visit>
void for_each_occupied_value(const Storage& storage, Visit visit) {
  if constexpr (sizeof(register_of<Storage>) == 1) {
    const histogram counts = histogram_of(storage);
    for (std::size_t value = 1; value < counts.size(); ++value) {
      if (counts[value] != 0) visit(static_cast<std::uint8_t>(value), counts[value]);
    }
  } else {
    for_each_occupied(storage, [&](std::size_t, auto value) { visit(value, std::uint32_t{1}); });
  }
}

/// The maximum-likelihood estimate of a `register_state`.
template <class State>
double likelihood_estimate_of(const State& state) {
  const auto rule = state.rule();
  evidence found;
  std::size_t zeros = state.size();
  // The sum is below 2^64, since only an empty register has the full weight.
  std::uint64_t unseen_weight = 0;
  for_each_occupied_value(state.storage(), [&](auto value, std::uint32_t times) {
    zeros -= times;
    unseen_weight += times * rule.unseen_weight(value);
    rule.for_each_seen(value, [&](int seen) {
      found.seen[static_cast<std::size_t>(rule.exponent(seen))] += times;
    });
  });
  found.unseen = static_cast<double>(zeros) +
                 std::ldexp(static_cast<double>(unseen_weight), rule.precision - 64);
  return likelihood_estimate(found, static_cast<double>(state.size()), rule.likelihood_bias);
}

}  // namespace cardinality::detail
