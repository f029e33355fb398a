#pragma once

// The most likely sizes of the three parts of two sets, from pairs of registers (Ertl, 2017).
//
// Each part, "only a", "only b" and "both", brings a rank of probability p to a register with the
// chance 1 - exp(-rate * p). A pair of registers says two things. No part that feeds a register has
// brought a rank that it knows to be unseen; that gives each rate a constant negative slope,
// `unseen`. And some part has brought each rank that it has seen; those events give a positive
// slope. The likeliest rates make the two equal, so each round multiplies every rate by their
// ratio, which keeps it positive.

#include <algorithm>
#include <array>
#include <cardinality/detail/attributes.hpp>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace cardinality::detail {

/// A number for each part, such as its items for each register: only a, only b, and both.
using part_rates = std::array<double, 3>;

/// No rate is lower, so that no event is impossible.
inline constexpr double least_rate = 1e-30;

/// How often ranks of one probability were seen, by which sketch, and what the other knows of them.
struct rank_pairs {
  std::uint32_t a_not_b = 0;
  std::uint32_t b_not_a = 0;
  std::uint32_t a_maybe_b = 0;  ///< The rank is below those that b's register remembers.
  std::uint32_t b_maybe_a = 0;
  std::uint32_t a_and_b = 0;
};

/// What the registers of two sketches prove together.
struct joint_evidence {
  /// Element e is for the probability 2^-e.
  std::array<rank_pairs, 64> seen{};

  /// The total probability of the ranks that each part is known not to have brought.
  part_rates unseen{};
};

/// Calls `visit(times, chance, rise)` for each kind of event that was seen. `rise` is the slope of
/// its chance by each rate.
template <class Visit>
void for_each_event(const joint_evidence& found, const part_rates& rate, Visit visit) {
  double p = 2;
  for (const auto [a_not_b, b_not_a, a_maybe_b, b_maybe_a, a_and_b] : found.seen) {
    p /= 2;
    if ((a_not_b | b_not_a | a_maybe_b | b_maybe_a | a_and_b) == 0) continue;

    // The chances that each part brings such a rank to a register.
    const double a = -std::expm1(-rate[0] * p);
    const double b = -std::expm1(-rate[1] * p);
    const double both = -std::expm1(-rate[2] * p);
    const double not_a = p * (1 - a);
    const double not_b = p * (1 - b);
    const double not_both = 1 - both;
    const auto event = [&visit](std::uint32_t times, double chance, const part_rates& rise) {
      if (times != 0) visit(static_cast<double>(times), chance, rise);
    };
    // A rank that the other has not seen comes from a sketch's own part, and one that it may have
    // seen from either of its parts. A tie comes from the shared part, or from the other two at
    // once.
    event(a_not_b, a, {not_a, 0, 0});
    event(b_not_a, b, {0, not_b, 0});
    event(a_maybe_b, both + not_both * a, {not_both * not_a, 0, not_both * not_a});
    event(b_maybe_a, both + not_both * b, {0, not_both * not_b, not_both * not_b});
    event(a_and_b, both + not_both * a * b,
          {not_both * not_a * b, not_both * not_b * a, not_both * p * (1 - a * b)});
  }
}

/// Improves `rate`, whose parts are positive, until it settles. No part of `unseen` may be 0.
CARDINALITY_DETAIL_APART inline part_rates joint_likelihood_rates(const joint_evidence& found,
                                                                  part_rates rate) noexcept {
  for (int round = 0; round < 5000; ++round) {
    part_rates slope{};
    for_each_event(found, rate, [&slope](double times, double chance, const part_rates& rise) {
      const double weight = times / chance;
      for (std::size_t part = 0; part < 3; ++part) slope[part] += weight * rise[part];
    });
    const double tolerance = 1e-7 * (rate[0] + rate[1] + rate[2]);
    bool settled = true;
    for (std::size_t part = 0; part < 3; ++part) {
      const double next =
          std::max<double>(rate[part] * slope[part] / found.unseen[part], least_rate);
      settled = settled && std::abs(next - rate[part]) <= tolerance;
      rate[part] = next;
    }
    if (settled) break;
  }
  return rate;
}

}  // namespace cardinality::detail
