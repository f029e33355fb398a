#pragma once

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include <cardinality/math/joint_likelihood.hpp>
#include <cardinality/registers/history.hpp>

namespace cardinality::detail {

/// What two arrays of registers, of one precision, prove together.
template <register_rule Rule, register_array Storage>
joint_evidence joint_evidence_of(Rule rule, const Storage& a, const Storage& b) {
  joint_evidence found;
  using tally = std::uint32_t rank_pairs::*;
  const auto count_events = [&](seen_ranks ours, seen_ranks theirs, tally not_theirs,
                                tally maybe_theirs, std::uint32_t tie) {
    for (; ours.bits != 0; ours.bits &= ours.bits - 1) {
      const int rank = ours.first + std::countr_zero(ours.bits);
      rank_pairs& pairs = found.seen[static_cast<std::size_t>(rule.exponent(rank))];
      const int place = rank - theirs.first;
      if (place < 0) {
        ++(pairs.*maybe_theirs);
      } else if (place < 32 && (theirs.bits >> place & 1) != 0) {
        pairs.a_and_b += tie;
      } else {
        ++(pairs.*not_theirs);
      }
    }
  };
  for (std::size_t index = 0; index < a.size(); ++index) {
    const seen_ranks in_a = seen_in(rule, a.get(index));
    const seen_ranks in_b = seen_in(rule, b.get(index));
    count_events(in_a, in_b, &rank_pairs::a_not_b, &rank_pairs::a_maybe_b, 1);
    count_events(in_b, in_a, &rank_pairs::b_not_a, &rank_pairs::b_maybe_a, 0);

    // The shared part has brought nothing that either has not seen. Their union has not seen just
    // what is counted twice there.
    const std::uint64_t by_a = unseen_weight(rule, a.get(index));
    const std::uint64_t by_b = unseen_weight(rule, b.get(index));
    const std::uint64_t twice =
        unseen_weight(rule, typename Rule::combine()(a.get(index), b.get(index)));
    found.unseen[0] += static_cast<double>(by_a);
    found.unseen[1] += static_cast<double>(by_b);
    found.unseen[2] += static_cast<double>(by_a + by_b - twice);
  }
  for (double& weight : found.unseen) weight = std::ldexp(weight, rule.precision - 64);
  return found;
}

}  // namespace cardinality::detail
