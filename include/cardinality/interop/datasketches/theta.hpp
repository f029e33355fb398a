#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>

#include <cardinality/estimators/detail/hash_sample.hpp>
#include <cardinality/estimators/overlap.hpp>
#include <cardinality/interop/datasketches/hasher.hpp>
#include <cardinality/interop/detail/foreign_estimator.hpp>
#include <cardinality/math/sampling.hpp>

namespace cardinality {
namespace detail {

/// Up to k hashes of 63 bits, all below theta. That is the next smallest hash, or else a limit that
/// came from another sketch.
class theta_state {
 public:
  using sample_type = hash_sample<std::allocator<std::byte>>;

  static constexpr int min_lg_k = 4;
  static constexpr int max_lg_k = 25;
  static constexpr std::uint64_t whole_range = ~std::uint64_t{0} >> 1;

  explicit theta_state(int lg_k)
      : smallest_(std::in_place, (std::size_t{1} << lg_k) + 1), lg_k_(lg_k) {}

  [[nodiscard]] int lg_k() const noexcept { return lg_k_; }
  [[nodiscard]] std::uint64_t theta() const noexcept {
    return std::min<std::uint64_t>(limit_, smallest_.value.ceiling());
  }
  [[nodiscard]] std::size_t size() const noexcept {
    return smallest_.value.size() - (smallest_.value.full() ? 1 : 0);
  }
  [[nodiscard]] bool empty() const noexcept { return size() == 0 && limit_ == whole_range; }
  [[nodiscard]] bool may_allocate() const noexcept { return !smallest_.value.full(); }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return smallest_.value.allocated_bytes();
  }
  [[nodiscard]] static fault mismatch(const theta_state& /*other*/) noexcept { return {}; }

  [[nodiscard]] sample_type sample() const {
    sample_type taken(smallest_.value);
    taken.lower_threshold(limit_);
    return taken;
  }

  /// Holds this sample, or its k smallest hashes, instead.
  void assign(const sample_type& next) {
    store replacement(smallest_.value.k());
    replacement.merge(next);
    reconstruct(smallest_.value, std::move(replacement));
    limit_ = next.threshold.value_or(whole_range);
  }

  void insert(const datasketches::hasher::result_type& hash) {
    if (hash) insert((*hash)[0]);
  }

  void insert(std::uint64_t hash) {
    if (const std::uint64_t kept = hash >> 1; kept != 0 && kept < limit_)
      smallest_.value.insert(kept);
  }

  void apply(set_operation operation, const theta_state& other) {
    // An empty operand is known to be empty, whatever the other's theta.
    if (operation != set_operation::either &&
        (empty() || (operation == set_operation::both && other.empty()))) {
      clear();
      return;
    }
    sample_type result = sample();
    result.apply(operation, other.sample());
    assign(result);
  }

  void merge(const theta_state& other) { apply(set_operation::either, other); }

  void clear() noexcept {
    smallest_.value.clear();
    limit_ = whole_range;
  }

  [[nodiscard]] bool equals(const theta_state& other) const {
    return theta() == other.theta() && sample().hashes == other.sample().hashes;
  }

 private:
  using store = smallest_hashes<std::allocator<std::byte>>;

  assignable<store> smallest_;
  std::uint64_t limit_ = whole_range;
  int lg_k_;
};

}  // namespace detail

namespace datasketches {

/// The Theta sketch of Apache DataSketches, which keeps 2^lgK hashes, for lgK from 4 to 25. Its
/// bytes do not record lgK, so `merge` takes any, and `==` ignores it.
class theta : public detail::foreign_estimator<theta, hasher, detail::theta_state> {
  using state_type = detail::theta_state;

 public:
  /// The name of the type, for messages.
  static constexpr std::string_view name() noexcept { return "datasketches_theta"; }
  static constexpr int default_lg_k = 12;

  /// An empty sketch of 2^lg_k hashes, or of the default size.
  theta() : theta(default_lg_k) {}

  explicit theta(sketch_size lg_k, hasher hash = {})
      : foreign_estimator(state_type(detail::checked_size("lgK", lg_k, state_type::min_lg_k,
                                                          state_type::max_lg_k)),
                          hash) {}

  /// The smallest sketch whose standard error is `error` or less.
  [[nodiscard]] static theta for_error(double error, hasher hash = {}) {
    return theta(
        detail::size_for_error(error, state_type::min_lg_k, state_type::max_lg_k, error_at), hash);
  }

  /// lgK.
  [[nodiscard]] int precision() const noexcept { return state().lg_k(); }
  [[nodiscard]] std::size_t k() const noexcept { return std::size_t{1} << precision(); }

  /// The standard error at this size, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept { return error_at(precision()); }

  /// DataSketches' own number.
  [[nodiscard]] double estimate() const noexcept { return sampled() / fraction(); }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return detail::sample_bounds(sampled(), fraction(), confidence);
  }

  /// The same items at an lgK no higher than this one's.
  [[nodiscard]] theta reduced(sketch_size lg_k) const {
    return theta(detail::checked_size("lgK", lg_k, state_type::min_lg_k, precision()),
                 hash_function()) |
           *this;
  }

 private:
  static double error_at(int lg_k) noexcept { return 1 / std::sqrt(std::ldexp(1.0, lg_k) - 1); }

  [[nodiscard]] double sampled() const noexcept { return static_cast<double>(state().size()); }
  [[nodiscard]] double fraction() const noexcept {
    return static_cast<double>(state().theta()) * 0x1p-63;
  }
};

}  // namespace datasketches

namespace detail {

inline datasketches::theta theta_result(set_operation operation, datasketches::theta a,
                                        const datasketches::theta& b) {
  fail_on(seed_mismatch(a.hash_function(), b.hash_function()));
  access::state(a).apply(operation, access::state(b));
  return a;
}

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
  return {set_difference(a, b).estimate(), set_difference(b, a).estimate(),
          set_intersection(a, b).estimate()};
}

}  // namespace datasketches

using datasketches::estimate_overlap;
using datasketches::set_difference;
using datasketches::set_intersection;

}  // namespace cardinality
