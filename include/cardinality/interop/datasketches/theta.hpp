#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include <cardinality/estimators/overlap.hpp>
#include <cardinality/interop/datasketches/hasher.hpp>
#include <cardinality/interop/datasketches/theta_state.hpp>
#include <cardinality/interop/detail/foreign_estimator.hpp>
#include <cardinality/math/sampling.hpp>

namespace cardinality {
namespace datasketches {

/// The Theta sketch of Apache DataSketches, which keeps 2^lgK hashes, for lgK from 4 to 26. Its
/// bytes do not record lgK, so `merge` takes any, and `==` ignores it. An empty sketch combines
/// with one of any seed, and the result has the seed of the one that is not empty.
class theta : public detail::foreign_estimator<theta, hasher, detail::theta_state> {
  using state_type = detail::theta_state;

 public:
  /// The name of the type, for messages.
  static constexpr std::string_view name() noexcept { return "datasketches_theta"; }

  /// The limits of lgK, and its default.
  static constexpr int min_lg_k = state_type::min_lg_k;
  static constexpr int max_lg_k = state_type::max_lg_k;
  static constexpr int default_lg_k = 12;

  /// An empty sketch with the default lgK of 12.
  theta() : theta(default_lg_k) {}

  /// An empty sketch that keeps up to 2^`lg_k` hashes. It refuses an `lg_k` outside 4 to 26.
  explicit theta(sketch_size lg_k, hasher hash = {})
      : foreign_estimator(state_type(detail::checked_size("lgK", lg_k, min_lg_k, max_lg_k)), hash) {
  }

  /// The smallest sketch whose standard error is `error` or less.
  [[nodiscard]] static theta for_error(double error, hasher hash = {}) {
    return theta(detail::size_for_error(error, min_lg_k, max_lg_k, error_at), hash);
  }

  /// lgK, the base-2 logarithm of `k()`.
  [[nodiscard]] int precision() const noexcept { return state().lg_k(); }
  /// The most hashes that the sketch keeps.
  [[nodiscard]] std::size_t k() const noexcept { return std::size_t{1} << precision(); }

  /// How many hashes the sketch holds; at most k.
  [[nodiscard]] std::size_t retained() const noexcept { return state().size(); }

  /// The standard error at this size, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept { return error_at(precision()); }

  /// The estimated count. It equals what DataSketches gives for the same items after its `trim()`.
  [[nodiscard]] double estimate() const noexcept { return sampled() / fraction(); }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return detail::sample_bounds(sampled(), fraction(), confidence);
  }

  /// A sketch of the same items at `lg_k`. It refuses an `lg_k` higher than this sketch's.
  [[nodiscard]] theta reduced(sketch_size lg_k) const {
    return theta(detail::checked_size("lgK", lg_k, min_lg_k, precision()), hash_function()) | *this;
  }

 private:
  friend detail::access;

  theta(state_type initial, hasher hash) noexcept : foreign_estimator(std::move(initial), hash) {}

  static double error_at(int lg_k) noexcept { return 1 / std::sqrt(std::ldexp(1.0, lg_k) - 1); }

  detail::fault merge_or_refuse(const theta& other) {
    if (other.empty()) return {};
    if (!empty() || hash_function() == other.hash_function())
      return foreign_estimator::merge_or_refuse(other);
    // Adopt the other's seed, so that later items are hashed as its items were.
    state_type taken(precision());
    taken.merge(other.state());
    *this = theta(std::move(taken), other.hash_function());
    return {};
  }

  [[nodiscard]] double sampled() const noexcept { return static_cast<double>(retained()); }
  [[nodiscard]] double fraction() const noexcept {
    return state_type::fraction_below(state().theta());
  }
};

}  // namespace datasketches

namespace detail {

/// An empty sketch has no hashes, so its seed does not matter.
inline fault theta_mismatch(const datasketches::theta& a, const datasketches::theta& b) {
  return a.empty() || b.empty() ? fault() : seed_mismatch(a.hash_function(), b.hash_function());
}

inline datasketches::theta theta_result(set_operation operation, const datasketches::theta& a,
                                        const datasketches::theta& b) {
  fail_on(theta_mismatch(a, b));
  return access::make<datasketches::theta>(access::state(a).part(operation, access::state(b)),
                                           (b.empty() ? a : b).hash_function());
}

/// The hashes of each part of two sets, and the fraction of all hashes that they are drawn from.
struct theta_parts : sample_parts {
  theta_parts(const datasketches::theta& a, const datasketches::theta& b)
      : sample_parts(access::state(a).sample(), access::state(b).sample()),
        fraction(theta_state::fraction_below(threshold.value_or(theta_state::whole_range))) {
    fail_on(theta_mismatch(a, b));
  }

  double fraction;
};

}  // namespace detail

namespace datasketches {

/// The items in both, as a sketch that can be stored and combined further.
[[nodiscard]] inline theta set_intersection(const theta& a, const theta& b) {
  return detail::theta_result(detail::set_operation::both, a, b);
}

/// The items in `a` and not in `b`: DataSketches' AnotB.
[[nodiscard]] inline theta set_difference(const theta& a, const theta& b) {
  return detail::theta_result(detail::set_operation::first_only, a, b);
}

/// The number of items in each part of the two sets.
[[nodiscard]] inline overlap estimate_overlap(const theta& a, const theta& b) {
  const detail::theta_parts parts(a, b);
  return {parts.only_a / parts.fraction, parts.only_b / parts.fraction,
          parts.both / parts.fraction};
}

/// For each part, counts between which the true one lies with this probability.
[[nodiscard]] inline overlap_intervals overlap_bounds(const theta& a, const theta& b,
                                                      double confidence = 0.95) {
  const detail::theta_parts parts(a, b);
  const auto bounds_of = [&](double sampled) {
    return detail::sample_bounds(sampled, parts.fraction, confidence);
  };
  return detail::within_sets(
      estimate_overlap(a, b),
      {bounds_of(parts.only_a), bounds_of(parts.only_b), bounds_of(parts.both),
       bounds_of(parts.only_a + parts.only_b + parts.both)},
      a, b, confidence);
}

}  // namespace datasketches

using datasketches::estimate_overlap;
using datasketches::overlap_bounds;
using datasketches::set_difference;
using datasketches::set_intersection;

}  // namespace cardinality
