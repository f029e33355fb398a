#pragma once

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/precision_estimator.hpp>
#include <cardinality/estimators/detail/register_history.hpp>
#include <cardinality/estimators/detail/register_state.hpp>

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
    const auto occupied = static_cast<double>(count_occupied(this->state().storage()));
    return this->bounds_around(estimate(), occupied, confidence);
  }
};

}  // namespace cardinality::detail
