#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include <cardinality/interop/datasketches/hll_state.hpp>
#include <cardinality/interop/detail/foreign_estimator.hpp>
#include <cardinality/math/harmonic_mean.hpp>
#include <cardinality/math/linear_count.hpp>
#include <cardinality/math/token_count.hpp>
#include <cardinality/registers/rank_rule.hpp>

namespace cardinality::datasketches {

/// The HLL sketch of Apache DataSketches, for lgK from 4 to 21. Its seed is always 9001.
class hll : public detail::foreign_estimator<hll, hasher, detail::datasketches_hll_state> {
  using state_type = detail::datasketches_hll_state;

 public:
  /// The name of the type, for messages.
  static constexpr std::string_view name() noexcept { return "datasketches_hll"; }

  /// The limits of lgK, and its default.
  static constexpr int min_lg_k = state_type::min_lg_k;
  static constexpr int max_lg_k = state_type::max_lg_k;
  static constexpr int default_lg_k = 12;

  /// As Spark's `hll_sketch_agg` makes it: lgK 12 and HLL_8.
  hll() : hll(default_lg_k) {}

  /// An empty sketch with 2^lg_k registers, to be written as `type`.
  explicit hll(sketch_size lg_k, hll_type type = hll_type::hll_8)
      : hll(state_type(checked(lg_k), type)) {}

  /// The smallest sketch whose standard error is `error` or less.
  [[nodiscard]] static hll for_error(double error, hll_type type = hll_type::hll_8) {
    return hll(detail::size_for_error(error, min_lg_k, max_lg_k, error_at), type);
  }

  /// lgK, the base-2 logarithm of the number of registers.
  [[nodiscard]] int precision() const noexcept { return state().lg_k; }
  /// The number of registers, 2^lgK.
  [[nodiscard]] std::size_t register_count() const noexcept { return state().size(); }

  /// The standard error at this size, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept { return error_at(precision()); }

  /// The type that `serialize` writes.
  [[nodiscard]] hll_type type() const noexcept { return state().type; }
  /// Sets the type that `serialize` writes. The estimate does not change.
  void set_type(hll_type type) noexcept { detail::access::state(*this).type = type; }

  /// The estimate that DataSketches gives, which depends on the order of the items. After a merge
  /// of two sets of registers DataSketches uses lookup tables, and this gives Ertl's improved
  /// estimate instead.
  [[nodiscard]] double estimate() const {
    if (!state().registers.started()) return state_type::coupon_estimate(state().coupons.size());
    if (const auto running = state().running) return *running;
    return detail::improved_estimate(
        detail::harmonic_sums_of(state().registers.storage(), state_type::top_rank));
  }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    if (!state().registers.started()) {
      return detail::linear_count_bounds(detail::token_bins,
                                         static_cast<double>(state().coupons.size()), confidence);
    }
    const double share =
        state().running ? detail::rank_rule::martingale_error / detail::harmonic_error : 1;
    return detail::occupied_bounds(estimate(), share * relative_error(),
                                   static_cast<double>(register_count()),
                                   static_cast<double>(state().registers.occupied()), confidence);
  }

  /// A sketch of the same items at `lg_k`. It refuses an `lg_k` higher than this sketch's.
  [[nodiscard]] hll reduced(sketch_size lg_k) const {
    return hll(state().resized(checked(lg_k, precision())));
  }

  /// The union by DataSketches' rule: its lgK is the lowest of `lg_max_k` and of the inputs that
  /// have registers. `set_union` would also lower it to that of an input that still has coupons.
  [[nodiscard]] static hll union_of(const hll& a, const hll& b, sketch_size lg_max_k) {
    int lg_k = checked(lg_max_k);
    for (const hll* const each : {&a, &b}) {
      if (each->state().registers.started()) lg_k = std::min<int>(lg_k, each->precision());
    }
    return hll(a.state().resized(lg_k)) | hll(b.state().resized(lg_k));
  }

 private:
  explicit hll(state_type initial) noexcept : foreign_estimator(std::move(initial), {}) {}

  static int checked(sketch_size lg_k, int highest = state_type::max_lg_k) {
    return detail::checked_size("lgK", lg_k, min_lg_k, highest);
  }

  static double error_at(int lg_k) noexcept {
    return detail::register_error(detail::harmonic_error, lg_k);
  }
};

}  // namespace cardinality::datasketches
