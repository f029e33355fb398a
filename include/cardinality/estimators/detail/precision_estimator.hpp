#pragma once

#include <cmath>
#include <cstddef>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/states/size_checks.hpp>

namespace cardinality::detail {

/// What the estimators that are sized by a precision share. `Derived::error_constant` is the
/// standard error times the square root of the number of registers.
template <class Derived, hasher Hasher, hash_sink State>
class precision_estimator : public hashing_estimator<Derived, Hasher, State> {
  using front = hashing_estimator<Derived, Hasher, State>;

 public:
  /// The limits of the precision, and its default.
  static constexpr int min_precision = State::rule_type::min_precision;
  static constexpr int max_precision = State::rule_type::max_precision;
  static constexpr int default_precision = State::default_precision;

  /// An empty sketch of the default precision.
  constexpr precision_estimator() : precision_estimator(default_precision) {}

  /// An empty sketch with 2^precision registers. What follows the hasher is for the storage, such
  /// as an allocator.
  template <class... Options>
  constexpr explicit precision_estimator(sketch_size precision, Hasher hash = Hasher(),
                                         Options&&... options)
      : front(std::in_place, std::move(hash), precision, std::forward<Options>(options)...) {}

  /// The smallest sketch whose standard error is `error` or less. The rest is as in the
  /// constructor.
  template <class... Options>
  [[nodiscard]] static Derived for_error(double error, Hasher hash = Hasher(),
                                         Options&&... options) {
    return Derived(size_for_error(error, min_precision, max_precision, error_at), std::move(hash),
                   std::forward<Options>(options)...);
  }

  /// The base-2 logarithm of the number of registers.
  [[nodiscard]] constexpr int precision() const noexcept { return this->state().precision(); }

  /// 2^precision.
  [[nodiscard]] constexpr std::size_t register_count() const noexcept {
    return std::size_t{1} << precision();
  }

  /// The standard error at this precision, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept { return error_at(precision()); }

  /// The sketch that the same items would have made at a precision no higher than this one's.
  [[nodiscard]] constexpr Derived reduced(sketch_size lower) const
    requires requires(const State& whole) { whole.reduced(lower); }
  {
    return access::make<Derived>(from_call, this->hash_function(),
                                 [&] { return this->state().reduced(lower); });
  }

 protected:
  template <std::invocable Make>
  constexpr precision_estimator(from_call_t tag, Hasher hash, Make make_state)
      : front(tag, std::move(hash), make_state) {}

  [[nodiscard]] interval bounds_around(double estimate, double occupied, double confidence) const {
    return occupied_bounds(estimate, relative_error(), static_cast<double>(register_count()),
                           occupied, confidence);
  }

 private:
  static double error_at(int precision) noexcept {
    return register_error(access::error_constant<Derived>(), precision);
  }
};

}  // namespace cardinality::detail
