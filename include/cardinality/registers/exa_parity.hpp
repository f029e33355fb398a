#pragma once

// ExaLogLog takes part of a rank from the lowest bit of a hash, which MurmurHash3 can leave clear
// too often. Hashes are part of the format and cannot change, so the estimate corrects for it: even
// and odd hashes reach different ranks, and can be counted separately.

#include <array>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>

#include <cardinality/concepts.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/hash/seeded_hasher.hpp>
#include <cardinality/math/bounds.hpp>
#include <cardinality/math/likelihood.hpp>
#include <cardinality/registers/evidence.hpp>
#include <cardinality/registers/exa_kernels.hpp>
#include <cardinality/registers/exa_rule.hpp>

namespace cardinality::detail {

/// The even hashes and the odd ones, each counted alone.
struct parity_count {
  double estimate;
  int precision;

  /// With only every second rank, the registers are still as good as those of t = 1 and d = 9.
  static constexpr double error_constant = 0.4939;
  static constexpr double likelihood_bias = 0.19074089378273;

  [[nodiscard]] double relative_error() const noexcept {
    return register_error(error_constant, precision);
  }
  [[nodiscard]] interval bounds(double confidence) const {
    return log_normal_bounds(estimate, relative_error(), std::ldexp(1.0, precision), confidence);
  }
};

/// What the registers prove of the ranks that even hashes give, and of those that odd ones give.
template <register_array Storage>
std::array<evidence, 2> evidence_by_parity(exa_rule rule, const Storage& registers) {
  std::array<std::uint32_t, 256> first_known{};
  std::array<std::uint32_t, 256> seen{};
  for (std::size_t index = 0; index < registers.size(); ++index) {
    auto [first, bits] = seen_in(rule, registers.get(index));
    ++first_known[static_cast<std::size_t>(first)];
    for (; bits != 0; bits &= bits - 1) {
      ++seen[static_cast<std::size_t>(first) + static_cast<std::size_t>(std::countr_zero(bits))];
    }
  }
  std::array<evidence, 2> found;
  std::uint32_t known = 0;
  for (std::size_t rank = 1; rank <= static_cast<std::size_t>(rule.top_rank()); ++rank) {
    const int exponent = rule.exponent(static_cast<int>(rank));
    known += first_known[rank];
    evidence& half = found[(rank - 1) % 2];
    half.seen[static_cast<std::size_t>(exponent)] += seen[rank];
    half.unseen += std::ldexp(static_cast<double>(known - seen[rank]), -exponent);
  }
  return found;
}

/// The count by parity, if the registers are so uneven that it is needed.
template <register_array Storage>
std::optional<parity_count> count_by_parity(exa_rule rule, const Storage& registers) {
  const auto m = static_cast<double>(registers.size());
  const auto halves = evidence_by_parity(rule, registers);
  // Each half has only half of the possible hashes, and the formula scales up to all of them. So
  // divide by two.
  const double even = likelihood_estimate(halves[0], m, parity_count::likelihood_bias) / 2;
  const double odd = likelihood_estimate(halves[1], m, parity_count::likelihood_bias) / 2;
  const parity_count count{even + odd, rule.precision};
  if (!clearly_more(even, odd, count.relative_error())) return std::nullopt;
  const double usual = likelihood_estimate_of(rule, registers, fast_evidence_of(rule, registers));
  const double usual_error = register_error(exa_rule::likelihood_error, rule.precision);
  if (!needs_correction(usual, count.estimate, usual_error)) return std::nullopt;
  return count;
}

/// The same, if this hasher can leave such registers uneven. A rule whose ranks come from leading
/// zeros alone never is. Most programs use the default hasher, and need not compile the correction.
template <hasher Hasher, register_rule Rule, register_array Storage>
std::optional<parity_count> count_if_uneven([[maybe_unused]] const Hasher& hash,
                                            [[maybe_unused]] Rule rule,
                                            [[maybe_unused]] const Storage& registers) {
  if constexpr (Rule::ranks_per_exponent > 1 && !std::same_as<Hasher, default_hasher>) {
    if (may_favour_even_hashes(hash.identity())) return count_by_parity(rule, registers);
  }
  return std::nullopt;
}

}  // namespace cardinality::detail
