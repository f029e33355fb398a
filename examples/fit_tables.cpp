// Writes include/cardinality/math/fitted_tables.hpp to standard output: the bias tables of
// HyperLogLog++ and the coefficients of LogLog-Beta. `.ci/run` checks that the two agree.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <random>
#include <set>
#include <vector>

#include <cardinality/math/bias_correction.hpp>
#include <cardinality/registers/rank_rule.hpp>

namespace {

namespace detail = cardinality::detail;

// The variance is a small difference of large numbers, and the fit is ill-conditioned.
using real = long double;
using column = std::vector<real>;
constexpr std::size_t terms = detail::beta_coefficients().size();

/// The exact moments of S, the sum of 2^-rank over the registers, after n items.
class moments {
 public:
  moments(int precision, real n) : m_(std::ldexp(1.0L, precision)), top_(65 - precision), n_(n) {}

  [[nodiscard]] real mean_zeros() const { return m_ * unreached(1); }
  [[nodiscard]] real mean_sum() const { return m_ * mean_power(1); }

  /// The mean raw estimate, to the second order in 1 / sqrt(m).
  [[nodiscard]] real mean_raw() const {
    real product = 0;
    for (int i = 0; i <= top_; ++i) {
      for (int j = 0; j <= top_; ++j) product += drop(i) * drop(j) * unreached(tail(i) + tail(j));
    }
    const real square = mean_sum() * mean_sum();
    const real variance = m_ * mean_power(2) + m_ * (m_ - 1) * product - square;
    return detail::harmonic_alpha(static_cast<double>(m_)) * m_ * m_ / mean_sum() *
           (1 + variance / square);
  }

 private:
  /// The probability of a rank above this one.
  [[nodiscard]] real tail(int rank) const { return rank < top_ ? std::ldexp(1.0L, -rank) : 0; }

  /// 2^-rank is the sum of these from that rank up.
  [[nodiscard]] real drop(int rank) const { return std::ldexp(1.0L, -std::min(rank + 1, top_)); }

  /// The probability that no item falls in this share of a register.
  [[nodiscard]] real unreached(real share) const { return std::exp(n_ * std::log1p(-share / m_)); }

  [[nodiscard]] real mean_power(int power) const {
    real mean = unreached(1);
    for (int rank = 1; rank <= top_; ++rank) {
      mean += (unreached(tail(rank)) - unreached(tail(rank - 1))) * std::ldexp(1.0L, -power * rank);
    }
    return mean;
  }

  real m_;
  int top_;
  real n_;
};

real dot(const column& a, const column& b) {
  real sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

/// The x that minimises |columns * x - target|, by modified Gram-Schmidt.
detail::beta_coefficients least_squares(std::array<column, terms> columns, column target) {
  std::array<std::array<real, terms>, terms> overlap{};
  std::array<real, terms> x{};
  for (std::size_t i = 0; i < terms; ++i) {
    const auto project_out = [&along = columns[i]](column& from) {
      const real share = dot(along, from) / dot(along, along);
      for (std::size_t row = 0; row < from.size(); ++row) from[row] -= share * along[row];
      return share;
    };
    for (std::size_t j = i + 1; j < terms; ++j) overlap[i][j] = project_out(columns[j]);
    x[i] = project_out(target);
  }
  detail::beta_coefficients solution{};
  for (std::size_t i = terms; i-- > 0;) {
    for (std::size_t j = i + 1; j < terms; ++j) x[i] -= overlap[i][j] * x[j];
    solution[i] = static_cast<double>(x[i]);
  }
  return solution;
}

/// The counts at which Beta is fitted: geometric up to m, then even until no register is empty.
std::vector<double> fitted_counts(double m) {
  std::set<double> counts;
  for (int i = 0; i < 50; ++i) {
    counts.insert(std::round(std::pow(m, i / 50.0)));
    counts.insert(std::round(m + m * (std::log(m) + 2) * i / 49));
  }
  return {counts.begin(), counts.end()};
}

/// The coefficients that make the estimate right for a sketch with the mean zeros and the mean sum.
detail::beta_coefficients fit_to_means(int precision) {
  const double m = std::ldexp(1.0, precision);
  std::array<column, terms> columns;
  column target;
  for (const double n : fitted_counts(m)) {
    const moments exact(precision, n);
    const real wanted = detail::harmonic_alpha(m) * m * (m - exact.mean_zeros()) / n;
    const auto factors = detail::beta_factors(static_cast<double>(exact.mean_zeros()));
    for (std::size_t i = 0; i < terms; ++i) columns[i].push_back(factors[i] / wanted);
    target.push_back(1 - exact.mean_sum() / wanted);
  }
  return least_squares(columns, target);
}

struct simulated_sketch {
  double zeros;
  double sum;
};

/// For each count, many sketches of that many random hashes.
std::vector<std::vector<simulated_sketch>> simulate(int precision,
                                                    const std::vector<double>& counts) {
  const detail::rank_rule rule{precision};
  std::mt19937_64 random(static_cast<std::uint64_t>(precision));
  std::vector<std::vector<simulated_sketch>> sketches(counts.size());
  for (int run = 0; run < 20'000; ++run) {
    std::vector<int> ranks(std::size_t{1} << precision);
    simulated_sketch now{static_cast<double>(ranks.size()), static_cast<double>(ranks.size())};
    std::size_t next = 0;
    for (int n = 1; next < counts.size(); ++n) {
      const std::uint64_t hash = random();
      if (int& rank = ranks[rule.index_of(hash)]; rank < rule.value(hash)) {
        now.zeros -= rank == 0 ? 1 : 0;
        now.sum += std::ldexp(1.0, -rule.value(hash)) - std::ldexp(1.0, -rank);
        rank = rule.value(hash);
      }
      if (n == counts[next]) sketches[next++].push_back(now);
    }
  }
  return sketches;
}

/// With few registers the mean estimate is not the estimate of the mean, so Gauss-Newton steps then
/// remove the bias that is measured on simulated sketches.
detail::beta_coefficients refine_by_simulation(int precision, detail::beta_coefficients fit) {
  const double m = std::ldexp(1.0, precision);
  const auto counts = fitted_counts(m);
  const auto sketches = simulate(precision, counts);
  for (int round = 0; round < 5; ++round) {
    std::array<column, terms> slopes;
    slopes.fill(column(counts.size()));
    column biases(counts.size(), -1);
    for (std::size_t row = 0; row < counts.size(); ++row) {
      const double weight = 1 / (counts[row] * static_cast<double>(sketches[row].size()));
      for (const auto [zeros, sum] : sketches[row]) {
        const double denominator = sum + detail::beta(fit, zeros);
        const double share = weight * detail::harmonic_alpha(m) * m * (m - zeros) / denominator;
        const auto factors = detail::beta_factors(zeros);
        biases[row] += share;
        for (std::size_t i = 0; i < terms; ++i) slopes[i][row] += share * factors[i] / denominator;
      }
    }
    const auto step = least_squares(slopes, biases);
    for (std::size_t i = 0; i < terms; ++i) fit[i] += step[i];
  }
  return fit;
}

void print_bias_table(int precision) {
  const real m = std::ldexp(1.0L, precision);
  for (std::size_t i = 0; i < detail::bias_table().size(); ++i) {
    const moments exact(precision, static_cast<real>(i) * detail::bias_table_step * m);
    std::printf("%s%.6LfF,", i % 8 == 0 ? "\n     " : " ", exact.mean_raw() / m);
  }
}

void print_beta_coefficients(int precision) {
  detail::beta_coefficients fit = fit_to_means(precision);
  if (precision <= 8) fit = refine_by_simulation(precision, fit);
  for (std::size_t i = 0; i < terms; ++i)
    std::printf("%s%.9e,", i % 4 == 0 ? "\n     " : " ", fit[i]);
}

void print_function(const char* type, const char* name, void (*print_row)(int)) {
  std::printf("inline const %s& %s(int precision) noexcept {\n", type, name);
  std::printf("  static constexpr std::array<%s, 15> rows{{\n", type);
  for (int precision = 4; precision <= 18; ++precision) {
    std::printf("    {// precision %d", precision);
    print_row(precision);
    std::puts("},");
  }
  std::puts("  }};\n  return rows[static_cast<std::size_t>(precision - 4)];\n}\n");
}

}  // namespace

int main() {
  std::puts(R"(#pragma once

// Written by examples/fit_tables.cpp. Change that program, and not this file.

#include <array>
#include <cstddef>

#include <cardinality/math/bias_correction.hpp>

// clang-format off
// NOLINTBEGIN(modernize-use-std-numbers): any likeness to a known constant is chance.
namespace cardinality::detail {
)");
  print_function("bias_table", "mean_raw_estimates", print_bias_table);
  print_function("beta_coefficients", "fitted_beta", print_beta_coefficients);
  std::puts("}  // namespace cardinality::detail\n// NOLINTEND(modernize-use-std-numbers)");
}
