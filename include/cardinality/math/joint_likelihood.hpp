#pragma once

// The most likely sizes of the three parts of two sets, from pairs of HyperLogLog registers (Ertl,
// 2017).
//
// Each part, "only a", "only b" and "both", brings rank k to a register with the probability
// 1 - exp(-rate * 2^-k). A pair of registers says two things. No part that feeds a register has
// brought a rank above its value; that gives each rate a constant negative slope, `unseen`. And
// some part has brought the value itself; that gives the positive `seen_slopes`. The likeliest
// rates make the two equal, so each round multiplies every rate by their ratio, which keeps it
// positive.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace cardinality::detail {

/// How many registers hold one rank, by which sketch they are in and how their partner compares.
struct rank_pairs {
  std::uint32_t a_lower = 0;
  std::uint32_t a_higher = 0;
  std::uint32_t b_lower = 0;
  std::uint32_t b_higher = 0;
  std::uint32_t equal = 0;
};

using pair_histogram = std::array<rank_pairs, 64>;

inline void tally_pair(pair_histogram& pairs, std::size_t a, std::size_t b) noexcept {
  if (a == b) {
    ++pairs[a].equal;
  } else {
    ++(a < b ? pairs[a].a_lower : pairs[a].a_higher);
    ++(a < b ? pairs[b].b_higher : pairs[b].b_lower);
  }
}

/// A number for each part, such as its items for each register.
struct part_rates {
  double a = 0;
  double b = 0;
  double both = 0;
};

/// The slopes of the log-likelihood that come from the ranks that were seen.
inline part_rates seen_slopes(const pair_histogram& pairs, part_rates rate) noexcept {
  part_rates slope;
  double probability = 1;
  for (std::size_t rank = 1; rank < pairs.size(); ++rank) {
    probability /= 2;
    const auto [a_lower, a_higher, b_lower, b_higher, equal] = pairs[rank];
    if (a_lower + a_higher + b_lower + b_higher + equal == 0) continue;

    // The probabilities that each part brings this rank to a register.
    const double a = -std::expm1(-rate.a * probability);
    const double b = -std::expm1(-rate.b * probability);
    const double both = -std::expm1(-rate.both * probability);
    const auto odds_against = [probability](double brings) {
      return probability * (1 - brings) / brings;
    };
    // The lower register of a pair can come from either of its parts, and the higher one only from
    // its own. A tie comes from the shared part, or else from the other two at once.
    const double from_a = a_lower * odds_against(a + both - a * both);
    const double from_b = b_lower * odds_against(b + both - b * both);
    const double tie = equal * probability * (1 - both) / (both + (1 - both) * a * b);
    slope.a += from_a + a_higher * odds_against(a) + tie * (1 - a) * b;
    slope.b += from_b + b_higher * odds_against(b) + tie * (1 - b) * a;
    slope.both += from_a + from_b + tie * (1 - a * b);
  }
  return slope;
}

/// Improves `rate`, whose parts are positive, until it settles. No register may be saturated.
inline part_rates joint_likelihood_rates(const pair_histogram& pairs, part_rates rate) noexcept {
  part_rates unseen;
  double above = 1;  // The probability of a rank above this one.
  for (const rank_pairs& count : pairs) {
    unseen.a += above * (count.a_lower + count.a_higher + count.equal);
    unseen.b += above * (count.b_lower + count.b_higher + count.equal);
    unseen.both += above * (count.a_lower + count.b_lower + count.equal);
    above /= 2;
  }

  for (int round = 0; round < 5000; ++round) {
    const part_rates slope = seen_slopes(pairs, rate);
    const double tolerance = 1e-7 * (rate.a + rate.b + rate.both);
    bool settled = true;
    const auto scale = [&](double& part, double factor) {
      const double next = std::max<double>(part * factor, 1e-30);
      settled = settled && std::abs(next - part) <= tolerance;
      part = next;
    };
    scale(rate.a, slope.a / unseen.a);
    scale(rate.b, slope.b / unseen.b);
    scale(rate.both, slope.both / unseen.both);
    if (settled) break;
  }
  return rate;
}

}  // namespace cardinality::detail
