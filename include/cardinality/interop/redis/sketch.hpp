#pragma once

#include <cmath>
#include <cstddef>
#include <string_view>

#include <cardinality/interop/detail/foreign_estimator.hpp>
#include <cardinality/interop/redis/hasher.hpp>
#include <cardinality/interop/redis/state.hpp>
#include <cardinality/math/harmonic_mean.hpp>

namespace cardinality::redis {

/// The HyperLogLog behind Redis's PFADD, PFCOUNT and PFMERGE. It has 16,384 registers.
class sketch : public detail::foreign_estimator<sketch, hasher, detail::redis_state> {
 public:
  /// The name of the type, for messages.
  static constexpr std::string_view name() noexcept { return "redis"; }

  /// An empty sketch. Its memory grows with its set, up to a byte for each register.
  sketch() noexcept : foreign_estimator({}, {}) {}

  /// The base-2 logarithm of the number of registers, which Redis fixes at 14.
  [[nodiscard]] static constexpr int precision() noexcept { return detail::redis_state::precision; }
  /// The number of registers, which is always 16,384.
  [[nodiscard]] static constexpr std::size_t register_count() noexcept {
    return detail::redis_state::size;
  }

  /// The standard error at this size, as a fraction of the count.
  [[nodiscard]] static constexpr double relative_error() noexcept {
    return detail::harmonic_error / 128;
  }

  /// The whole number that PFCOUNT gives.
  [[nodiscard]] double estimate() const {
    return std::round(detail::improved_limit_estimate(state().sums()));
  }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return detail::occupied_bounds(estimate(), relative_error(), register_count(),
                                   static_cast<double>(state().occupied()), confidence);
  }
};

}  // namespace cardinality::redis
