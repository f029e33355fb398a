#pragma once

#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/estimators/formula.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/math/bias_correction.hpp>
#include <cardinality/math/fitted_tables.hpp>
#include <cardinality/math/harmonic_mean.hpp>
#include <cardinality/math/linear_count.hpp>
#include <cardinality/registers/evidence.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/registers/rank_sums.hpp>
#include <cardinality/states/register_state.hpp>
#include <cardinality/storage/dense_storage.hpp>

namespace cardinality {

/// HyperLogLog (Flajolet, Fusy, Gandouet and Meunier, 2007), for precisions 4 to 18. Its standard
/// error is 1.04 / sqrt(2^precision). Adding, merging and estimating allocate nothing.
///
/// The top `precision` bits of a hash choose one of m registers, which keeps the highest rank that
/// it has seen: 1 + the leading zeros of the other bits (`registers/rank_rule.hpp`). The paper's
/// estimate is alpha * m^2 / sum(2^-register). Ours replaces the terms of the empty and of the
/// saturated registers by Ertl's sigma and tau, and so needs no switch (`math/harmonic_mean.hpp`).
template <hasher Hasher = default_hasher, register_storage Storage = dense_storage<>>
class hyperloglog
    : public detail::hashing_estimator<hyperloglog<Hasher, Storage>, Hasher,
                                       detail::register_state<detail::rank_rule, Storage>> {
 public:
  using hyperloglog::hashing_estimator::hashing_estimator;

  /// The limits of the precision, and its default.
  static constexpr int min_precision = detail::rank_rule::min_precision;
  static constexpr int max_precision = detail::rank_rule::max_precision;
  static constexpr int default_precision = hyperloglog::state_type::default_precision;

  /// The name of this kind, as `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "hyperloglog"; }

  /// The estimated number of distinct items, by Ertl's improved formula (2017).
  [[nodiscard]] double estimate(formula::improved_t /*unused*/ = formula::improved) const {
    return detail::improved_estimate(sums());
  }

  /// The estimate by the original paper's formula, with linear counting at low counts.
  [[nodiscard]] double estimate(formula::original_t /*unused*/) const {
    const detail::harmonic_sums all = sums();
    return detail::linear_count_if_small(detail::harmonic_raw_estimate(all), all.registers,
                                         all.zeros);
  }

  /// The estimate by LogLog-Beta, which corrects the raw one by a fitted function.
  [[nodiscard]] double estimate(formula::loglog_beta_t /*unused*/) const {
    return detail::beta_estimate(sums(), detail::fitted_beta(this->precision()));
  }

  /// The maximum-likelihood estimate.
  [[nodiscard]] double estimate(formula::maximum_likelihood_t /*unused*/) const {
    const auto& state = this->state();
    return detail::likelihood_estimate_of(state.rule(), state.storage(),
                                          detail::evidence_of(state.rule(), state.storage()));
  }

  /// The harmonic mean with no correction, which is right for large counts only.
  [[nodiscard]] double raw_estimate() const { return detail::harmonic_raw_estimate(sums()); }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    const detail::harmonic_sums all = sums();
    return this->bounds_around(detail::improved_estimate(all), all.registers - all.zeros,
                               confidence);
  }

 private:
  friend detail::access;
  static constexpr double error_constant = detail::harmonic_error;

  [[nodiscard]] detail::harmonic_sums sums() const {
    return detail::harmonic_sums_of(this->state().storage(), this->state().rule().top_rank());
  }
};

template <hasher Hasher = default_hasher>
hyperloglog(sketch_size, Hasher = Hasher()) -> hyperloglog<Hasher>;

}  // namespace cardinality
