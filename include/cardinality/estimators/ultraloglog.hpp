#pragma once

#include <algorithm>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/likelihood_estimator.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/registers/ultra_evidence.hpp>
#include <cardinality/registers/ultra_rule.hpp>
#include <cardinality/storage/dense_storage.hpp>

namespace cardinality {

/// UltraLogLog (Ertl, 2024), for precisions 4 to 24. It puts the two spare bits of HyperLogLog's
/// byte to use, for a standard error of 0.76 / sqrt(2^precision). Adding, merging and estimating
/// allocate nothing.
template <hasher Hasher = default_hasher, byte_register_storage Storage = dense_storage<>>
class ultraloglog : public detail::likelihood_estimator<ultraloglog<Hasher, Storage>, Hasher,
                                                        detail::ultra_rule, Storage> {
 public:
  using ultraloglog::likelihood_estimator::likelihood_estimator;

  /// As `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "ultraloglog"; }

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
  static constexpr double error_constant = 0.7609;
};

template <hasher Hasher = default_hasher>
ultraloglog(sketch_size, Hasher = Hasher()) -> ultraloglog<Hasher>;

}  // namespace cardinality
