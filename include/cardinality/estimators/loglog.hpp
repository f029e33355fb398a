#pragma once

#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/estimators/formula.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/math/geometric_mean.hpp>
#include <cardinality/math/linear_count.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/registers/rank_sums.hpp>
#include <cardinality/states/register_state.hpp>
#include <cardinality/storage/dense_storage.hpp>

namespace cardinality {
namespace detail {

/// The registers are those of `hyperloglog`; this keeps the two from merging by accident.
struct loglog_family;

}  // namespace detail

/// LogLog (Durand and Flajolet, 2003), for precisions 4 to 18. Its standard error is
/// 1.30 / sqrt(2^precision). Adding, merging and estimating allocate nothing.
///
/// Its m registers are updated as those of `hyperloglog` are (`registers/rank_rule.hpp`). The
/// paper's estimate is alpha * m * 2^(the mean register); `math/geometric_mean.hpp` has that and
/// its corrections for small and huge counts.
template <hasher Hasher = default_hasher, register_storage Storage = dense_storage<>>
class loglog : public detail::hashing_estimator<
                   loglog<Hasher, Storage>, Hasher,
                   detail::register_state<detail::rank_rule, Storage, detail::loglog_family>> {
 public:
  using loglog::hashing_estimator::hashing_estimator;

  /// The limits of the precision, and its default.
  static constexpr int min_precision = detail::rank_rule::min_precision;
  static constexpr int max_precision = detail::rank_rule::max_precision;
  static constexpr int default_precision = loglog::state_type::default_precision;

  /// The name of this kind, as `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "loglog"; }

  /// The estimated number of distinct items, from the geometric mean corrected at both ends of its
  /// range.
  [[nodiscard]] double estimate(formula::improved_t /*unused*/ = formula::improved) const {
    return detail::robust_geometric_estimate(sums());
  }

  /// The estimate by the original paper's formula, with linear counting at low counts.
  [[nodiscard]] double estimate(formula::original_t /*unused*/) const {
    const detail::geometric_sums all = sums();
    return detail::linear_count_if_small(detail::geometric_raw_estimate(all), all.registers,
                                         all.zeros);
  }

  /// The geometric mean with no correction, which is right for large counts only.
  [[nodiscard]] double raw_estimate() const { return detail::geometric_raw_estimate(sums()); }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    const detail::geometric_sums all = sums();
    return this->bounds_around(detail::robust_geometric_estimate(all), all.registers - all.zeros,
                               confidence);
  }

 private:
  friend detail::access;
  static constexpr double error_constant = detail::geometric_error;

  [[nodiscard]] detail::geometric_sums sums() const {
    return detail::geometric_sums_of(this->state().storage(), this->state().rule().top_rank());
  }
};

template <hasher Hasher = default_hasher>
loglog(sketch_size, Hasher = Hasher()) -> loglog<Hasher>;

}  // namespace cardinality
