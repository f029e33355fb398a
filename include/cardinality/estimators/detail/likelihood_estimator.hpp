#pragma once

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/precision_estimator.hpp>
#include <cardinality/registers/history.hpp>
#include <cardinality/states/register_state.hpp>

namespace cardinality::detail {

/// An estimator whose formula is maximum likelihood.
template <class Derived, hasher Hasher, register_rule Rule, register_array Storage>
class likelihood_estimator
    : public precision_estimator<Derived, Hasher, register_state<Rule, Storage>> {
 public:
  using likelihood_estimator::precision_estimator::precision_estimator;

  /// The number of distinct items.
  [[nodiscard]] double estimate() const {
    return likelihood_estimate_of(this->state().rule(), this->state().storage());
  }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    const evidence found = evidence_of(this->state().rule(), this->state().storage());
    const auto registers = static_cast<double>(this->register_count());
    const double count = likelihood_estimate(found, registers, Rule::likelihood_bias);
    const auto occupied = static_cast<double>(count_occupied(this->state().storage()));
    return narrowed_while_exact(this->bounds_around(count, occupied, confidence), count,
                                found.seen_count(), registers / Rule::hiding_chance, confidence);
  }
};

}  // namespace cardinality::detail
