#pragma once

#include <cstddef>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/math/bias_correction.hpp>
#include <cardinality/math/fitted_tables.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/registers/rank_sums.hpp>
#include <cardinality/states/sparse_state.hpp>
#include <cardinality/storage/dense_storage.hpp>

namespace cardinality {

/// HyperLogLog++ (Heule, Nunkesser and Hall, 2013), for precisions 4 to 18: the type for millions
/// of mostly small sets. It starts sparse, where it is nearly exact and takes memory as items come,
/// the first ten inside the object (small-buffer optimisation). Then it turns into the registers of
/// a HyperLogLog. It merges with a `hyperloglog` of its precision, in both directions.
///
/// After the hasher, the constructor takes a `sparse_limit`, an allocator, or both.
///
/// While sparse, it lists the occupied registers of a HyperLogLog of precision 25
/// (`states/sparse_state.hpp`), and n of them estimate -2^25 * ln(1 - n / 2^25). Once dense, it
/// subtracts a tabled bias from alpha * m^2 / sum(2^-register) (`math/bias_correction.hpp`).
template <hasher Hasher = default_hasher, growable_storage Storage = dense_storage<>>
class hyperloglog_plus_plus
    : public detail::hashing_estimator<hyperloglog_plus_plus<Hasher, Storage>, Hasher,
                                       detail::sparse_state<detail::rank_rule, Storage>> {
 public:
  using hyperloglog_plus_plus::hashing_estimator::hashing_estimator;

  /// The limits of the precision, and its default.
  static constexpr int min_precision = detail::rank_rule::min_precision;
  static constexpr int max_precision = detail::rank_rule::max_precision;
  static constexpr int default_precision = hyperloglog_plus_plus::state_type::default_precision;

  /// The name of this kind, as `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "hyperloglog_plus_plus"; }

  /// Whether the sketch has not yet turned dense.
  [[nodiscard]] bool sparse() const noexcept { return !this->state().dense(); }

  /// Whether the sketch has turned into registers: the opposite of `sparse()`.
  [[nodiscard]] bool dense() const noexcept { return !sparse(); }

  /// The most entries that the sketch keeps before it turns dense.
  [[nodiscard]] std::size_t max_sparse_entries() const noexcept { return this->state().limit(); }

  /// The HyperLogLog that the same items would have made.
  [[nodiscard]] hyperloglog<Hasher> to_hyperloglog() const {
    hyperloglog<Hasher> converted(this->precision(), this->hash_function());
    converted.merge(*this);
    return converted;
  }

  /// The estimated number of distinct items.
  [[nodiscard]] double estimate() const {
    if (sparse()) return entry::estimate(this->state().entry_count());
    return dense_estimate(sums());
  }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    if (sparse()) return entry::bounds(this->state().entry_count(), confidence);
    const detail::harmonic_sums all = sums();
    return this->bounds_around(dense_estimate(all), all.registers - all.zeros, confidence);
  }

 private:
  friend detail::access;
  using entry = detail::sparse_entry<detail::rank_rule>;
  static constexpr double error_constant = detail::harmonic_error;

  [[nodiscard]] detail::harmonic_sums sums() const {
    return detail::harmonic_sums_of(this->state().storage(), this->state().rule().top_rank());
  }

  [[nodiscard]] double dense_estimate(const detail::harmonic_sums& all) const noexcept {
    if (all.saturated == all.registers) return saturated_estimate;
    return detail::table_corrected_estimate(all, this->precision(),
                                            detail::mean_raw_estimates(this->precision()));
  }
};

template <hasher Hasher = default_hasher, std::same_as<sparse_limit>... Options>
hyperloglog_plus_plus(sketch_size, Hasher = Hasher(), Options...) -> hyperloglog_plus_plus<Hasher>;

}  // namespace cardinality
