#pragma once

// The most likely sizes of the three parts of two sets, from pairs of registers (Ertl, 2017).
//
// The parts are "only a", "only b" and "both". The rate of a part is its items per register. A part
// gives a register a rank of probability p with the chance 1 - exp(-rate * p).
//
// The log-likelihood has two kinds of terms. If a register has not seen a rank, then no part of its
// set gave that rank: this adds a constant negative slope, `unseen`, for each rate. If it has seen
// a rank, then some part gave it: such an event adds a positive slope. At the maximum the two
// slopes cancel, or else the rate is 0.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include <cardinality/detail/attributes.hpp>

namespace cardinality::detail {

/// A number for each part, such as its rate, in the order: only a, only b, both.
using part_rates = std::array<double, 3>;

/// The floor on a rate, which keeps every event's chance above 0 and its logarithm finite.
inline constexpr double least_rate = 1e-30;

/// Counts the seen ranks of one probability, by which sketch saw them and what the other sketch
/// knows about them.
struct rank_pairs {
  std::uint32_t a_not_b = 0;
  std::uint32_t b_not_a = 0;
  std::uint32_t a_maybe_b = 0;  ///< The rank is below those that b's register remembers.
  std::uint32_t b_maybe_a = 0;
  std::uint32_t a_and_b = 0;

  friend bool operator==(const rank_pairs&, const rank_pairs&) = default;
};

/// What the registers of two sketches prove together.
struct joint_evidence {
  /// Element e is for the probability 2^-e.
  std::array<rank_pairs, 64> seen{};

  /// The total probability of the ranks that each part is known not to have brought.
  part_rates unseen{};

  /// Whether at most `few` ranks suggest that the items of a (`part` 0) or of b (`part` 1) are
  /// shared, and at most as many that they are not. A small set beside a far larger one may have no
  /// such rank.
  [[nodiscard]] bool tells_little_of(std::size_t part, std::uint64_t few) const noexcept {
    std::uint64_t shared = 0;
    std::uint64_t own = 0;
    for (const rank_pairs& each : seen) {
      shared += each.a_and_b;
      own += part == 0 ? each.a_not_b : each.b_not_a;
    }
    return shared <= few && own <= few;
  }
};

/// Calls `visit(times, chance, rise)` for each kind of event that occurred. `rise` is the gradient
/// of `chance` with respect to the rates.
template <class Visit>
void for_each_event(const joint_evidence& found, const part_rates& rate, Visit visit) {
  std::size_t exponent = found.seen.size() - 1;
  while (exponent > 0 && found.seen[exponent] == rank_pairs()) --exponent;

  // `a`, `b` and `both` are the chances that each part gives a register a rank of probability p.
  // When p doubles, a chance c becomes c * (2 - c), so three exponentials serve all exponents.
  double p = std::ldexp(1.0, -static_cast<int>(exponent));
  double a = -std::expm1(-rate[0] * p);
  double b = -std::expm1(-rate[1] * p);
  double both = -std::expm1(-rate[2] * p);
  for (; exponent > 0; --exponent, p *= 2, a *= 2 - a, b *= 2 - b, both *= 2 - both) {
    const auto [a_not_b, b_not_a, a_maybe_b, b_maybe_a, a_and_b] = found.seen[exponent];
    const double not_a = p * (1 - a);
    const double not_b = p * (1 - b);
    const double not_both = 1 - both;
    const auto event = [&visit](std::uint32_t times, double chance, const part_rates& rise) {
      if (times != 0) visit(static_cast<double>(times), chance, rise);
    };
    // A rank that only one sketch has seen comes from that sketch's own part. If the other sketch
    // may have seen it, it can also come from the shared part. A rank that both have seen comes
    // from the shared part, or from both own parts at once.
    event(a_not_b, a, {not_a, 0, 0});
    event(b_not_a, b, {0, not_b, 0});
    event(a_maybe_b, both + not_both * a, {not_both * not_a, 0, not_both * not_a});
    event(b_maybe_a, both + not_both * b, {0, not_both * not_b, not_both * not_b});
    event(a_and_b, both + not_both * a * b,
          {not_both * not_a * b, not_both * not_b * a, not_both * p * (1 - a * b)});
  }
}

/// The log-likelihood at some rates, and its quadratic model there: `slope` is the gradient, and
/// `bend` approximates the negated Hessian.
struct joint_fit {
  CARDINALITY_DETAIL_NOINLINE joint_fit(const joint_evidence& found, const part_rates& at) noexcept
      : rate(at) {
    for (std::size_t i = 0; i < 3; ++i) {
      value -= rate[i] * found.unseen[i];
      slope[i] = -found.unseen[i];
    }
    for_each_event(found, rate, [this](double times, double chance, const part_rates& rise) {
      value += times * std::log(chance);
      // This curvature is exact except for `a_and_b` events, and is always positive semidefinite.
      const double weight = chance < 1 ? times / (chance * chance * (1 - chance)) : 0;
      const double share = times / chance;
      for (std::size_t i = 0; i < 3; ++i) {
        slope[i] += share * rise[i];
        for (std::size_t j = 0; j < 3; ++j) bend[i][j] += weight * rise[i] * rise[j];
      }
    });
  }

  /// How much the quadratic model rises over `step`.
  [[nodiscard]] double gain_of(const part_rates& step) const noexcept {
    double gain = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      gain += step[i] * slope[i];
      for (std::size_t j = 0; j < 3; ++j) gain -= step[i] * bend[i][j] * step[j] / 2;
    }
    return gain;
  }

  /// The step that maximises the quadratic model and leaves no rate negative, given that the part
  /// `held` moves by `shift`.
  [[nodiscard]] part_rates best_step(std::size_t held, double shift) const noexcept {
    const std::size_t i = (held + 1) % 3;
    const std::size_t j = (held + 2) % 3;
    part_rates step{};
    step[held] = shift;
    const auto pull_on = [&](std::size_t part) { return slope[part] - bend[held][part] * shift; };
    const auto without = [&, start = step](std::size_t none, std::size_t other) {
      part_rates found = start;
      found[none] = -rate[none];
      const double pull = pull_on(other) + bend[none][other] * rate[none];
      found[other] =
          pull > -rate[other] * bend[other][other] ? pull / bend[other][other] : -rate[other];
      return found;
    };
    if (const double determinant = bend[i][i] * bend[j][j] - bend[i][j] * bend[i][j];
        determinant > 0) {
      step[i] = (pull_on(i) * bend[j][j] - pull_on(j) * bend[i][j]) / determinant;
      step[j] = (pull_on(j) * bend[i][i] - pull_on(i) * bend[i][j]) / determinant;
      if (step[i] > -rate[i] && step[j] > -rate[j]) return step;
    }
    return better_of(without(i, j), without(j, i));
  }

  /// The same with all three parts free. The best point is the unconstrained maximum, or else has a
  /// rate of 0.
  [[nodiscard]] part_rates best_step() const noexcept {
    part_rates best = best_step(0, -rate[0]);
    for (std::size_t none = 1; none < 3; ++none)
      best = better_of(best, best_step(none, -rate[none]));

    // Cramer's rule.
    const auto cofactor = [this](std::size_t i, std::size_t j) {
      return bend[(i + 1) % 3][(j + 1) % 3] * bend[(i + 2) % 3][(j + 2) % 3] -
             bend[(i + 1) % 3][(j + 2) % 3] * bend[(i + 2) % 3][(j + 1) % 3];
    };
    const auto expanded = [&](const part_rates& row) {
      return row[0] * cofactor(2, 0) + row[1] * cofactor(2, 1) + row[2] * cofactor(2, 2);
    };
    const double determinant = expanded(bend[2]);
    if (!(determinant > 0)) return best;
    const double shift = expanded(slope) / determinant;
    return shift > -rate[2] ? better_of(best, best_step(2, shift)) : best;
  }

  /// The rates after `step` / 2^`halvings`.
  [[nodiscard]] part_rates after(const part_rates& step, int halvings = 0) const noexcept {
    part_rates next = rate;
    for (std::size_t i = 0; i < 3; ++i)
      next[i] = std::max<double>(rate[i] + std::ldexp(step[i], -halvings), least_rate);
    return next;
  }

  part_rates rate;
  double value = 0;
  part_rates slope{};
  std::array<part_rates, 3> bend{};

 private:
  [[nodiscard]] part_rates better_of(const part_rates& one,
                                     const part_rates& other) const noexcept {
    return gain_of(one) > gain_of(other) ? one : other;
  }
};

/// The value of `held` that leaves all three parts free.
inline constexpr std::size_t none_held = 3;

/// The fit at the likeliest rates, with the part `held` fixed at its value in `start`. It uses
/// Newton's method with backtracking: a step that does not raise the likelihood is halved.
CARDINALITY_DETAIL_NOINLINE inline joint_fit likeliest_fit(const joint_evidence& found,
                                                           const part_rates& start,
                                                           std::size_t held = none_held) noexcept {
  joint_fit best(found, start);
  for (int round = 0; round < 200; ++round) {
    const part_rates step = held == none_held ? best.best_step() : best.best_step(held, 0);
    if (best.gain_of(step) < 1e-6) {
      best.rate = best.after(step);  // It may take a rate the last bit of the way to 0.
      break;
    }
    joint_fit next(found, best.after(step));
    const auto is_better = [&] { return next.value > best.value; };  // A NaN is not.
    for (int halvings = 1; !is_better() && halvings < 20; ++halvings)
      next = joint_fit(found, best.after(step, halvings));
    if (!is_better()) break;
    best = next;
  }
  return best;
}

}  // namespace cardinality::detail
