#pragma once

#include <cmath>
#include <optional>

#include <cardinality/concepts.hpp>
#include <cardinality/math/bounds.hpp>
#include <cardinality/registers/evidence.hpp>
#include <cardinality/registers/exa_parity.hpp>
#include <cardinality/registers/ultra_evidence.hpp>

namespace cardinality::detail {

/// The maximum-likelihood estimate and bounds of UltraLogLog or ExaLogLog registers. It holds a
/// reference to the registers.
template <register_rule Rule, register_array Storage>
class likelihood_count {
 public:
  template <hasher Hasher>
  likelihood_count(const Hasher& hash, Rule rule, const Storage& registers) noexcept
      : rule_(rule), registers_(registers), by_parity_(count_if_uneven(hash, rule, registers)) {}

  [[nodiscard]] double estimate() const {
    return by_parity_ ? by_parity_->estimate : likelihood_estimate_of(rule_, registers_, proven());
  }

  [[nodiscard]] double relative_error() const noexcept {
    return by_parity_ ? by_parity_->relative_error()
                      : register_error(Rule::likelihood_error, rule_.precision);
  }

  [[nodiscard]] interval bounds(double confidence) const {
    if (by_parity_) return by_parity_->bounds(confidence);
    const evidence found = proven();
    const double count = likelihood_estimate_of(rule_, registers_, found);
    const double m = std::ldexp(1.0, rule_.precision);
    const interval usual = occupied_bounds(
        count, relative_error(), m, static_cast<double>(count_occupied(registers_)), confidence);
    return narrowed_while_exact(usual, count, found.seen_count(), m / Rule::hiding_chance,
                                confidence);
  }

 private:
  [[nodiscard]] evidence proven() const { return fast_evidence_of(rule_, registers_); }

  Rule rule_;
  const Storage& registers_;
  std::optional<parity_count> by_parity_;
};

}  // namespace cardinality::detail
