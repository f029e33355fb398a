#pragma once

#include <algorithm>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/registers/ultra_rule.hpp>
#include <cardinality/states/register_state.hpp>
#include <cardinality/storage/dense_storage.hpp>

namespace cardinality {

/// UltraLogLog (Ertl, 2024), for precisions 4 to 24. It puts the two spare bits of HyperLogLog's
/// byte to use, for a standard error of 0.76 / sqrt(2^precision). Adding, merging and estimating
/// allocate nothing.
///
/// A hash has the index and the rank that it has in `hyperloglog`. A register keeps its highest
/// rank, and whether it has seen each of the two below (`registers/ultra_rule.hpp`). The estimate
/// is the count at which the ranks that are known to be seen and unseen are likeliest
/// (`registers/evidence.hpp`, `math/likelihood.hpp`), divided by 1 + 0.48 / m.
template <hasher Hasher = default_hasher, byte_register_storage Storage = dense_storage<>>
class ultraloglog
    : public detail::hashing_estimator<ultraloglog<Hasher, Storage>, Hasher,
                                       detail::register_state<detail::ultra_rule, Storage>> {
 public:
  using ultraloglog::hashing_estimator::hashing_estimator;

  /// The limits of the precision, and its default.
  static constexpr int min_precision = detail::ultra_rule::min_precision;
  static constexpr int max_precision = detail::ultra_rule::max_precision;
  static constexpr int default_precision = ultraloglog::state_type::default_precision;

  /// The name of this kind, as `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "ultraloglog"; }

  /// The estimated number of distinct items.
  [[nodiscard]] double estimate() const { return this->likelihood().estimate(); }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return this->likelihood().bounds(confidence);
  }

  /// The HyperLogLog that the same items would have made, at this precision or at 18 if that is
  /// lower. There is no way back, since a HyperLogLog lacks the two bits.
  [[nodiscard]] hyperloglog<Hasher> to_hyperloglog() const {
    hyperloglog<Hasher> converted(
        std::min<int>(this->precision(), hyperloglog<Hasher>::max_precision),
        this->hash_function());
    detail::replay(this->state().rule(), this->state().storage(), detail::access::state(converted));
    return converted;
  }

 private:
  friend detail::access;
  static constexpr double error_constant = detail::ultra_rule::likelihood_error;
};

template <hasher Hasher = default_hasher>
ultraloglog(sketch_size, Hasher = Hasher()) -> ultraloglog<Hasher>;

}  // namespace cardinality
