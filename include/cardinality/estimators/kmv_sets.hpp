#pragma once

// Set operations on `kmv` sketches of any k, and on the results of such operations.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/kmv.hpp>
#include <cardinality/estimators/overlap.hpp>
#include <cardinality/math/sampling.hpp>
#include <cardinality/states/hash_sample.hpp>

namespace cardinality {

/// The result of a set operation: all of its hashes below some threshold. It takes no more items,
/// but goes into further set operations.
template <hasher Hasher = default_hasher, detail::allocator Allocator = std::allocator<std::byte>>
class kmv_sample {
 public:
  using hasher_type = Hasher;

  /// The name of this kind, as `describe` reports it.
  static constexpr std::string_view name() noexcept { return "kmv_sample"; }

  /// The sample that a sketch holds.
  explicit kmv_sample(const kmv<Hasher, Allocator>& sketch)
      : state_(sketch.hash_function(), std::in_place,
               detail::sample_view::of(detail::access::state(sketch)),
               detail::access::state(sketch).get_allocator()) {}

  /// The estimated number of distinct items.
  [[nodiscard]] double estimate() const noexcept {
    return detail::items_behind(sampled() / theta());
  }

  /// The estimate, rounded and clamped.
  [[nodiscard]] std::uint64_t count() const noexcept { return detail::rounded_count(estimate()); }

  /// An interval that holds the true count with probability `confidence`. An estimate of 0 proves
  /// the set empty only if the upper bound is 0 too.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return detail::items_behind(detail::sample_bounds(sampled(), theta(), confidence));
  }

  /// The probability with which each item is in the sample; 1 if the count is exact.
  [[nodiscard]] double theta() const noexcept { return detail::theta_of(state_.value.threshold); }

  /// The sampled hashes, in ascending order.
  [[nodiscard]] std::span<const std::uint64_t> hashes() const noexcept {
    return state_.value.hashes;
  }

  /// The hasher of the sketches that the sample came from.
  [[nodiscard]] const Hasher& hash_function() const noexcept { return state_.label; }

  /// The bytes of the object and of all that it owns.
  [[nodiscard]] std::size_t memory_usage() const noexcept {
    return sizeof(kmv_sample) + sizeof(std::uint64_t) * state_.value.hashes.capacity();
  }

  /// Whether hasher, threshold and hashes are the same.
  [[nodiscard]] friend bool operator==(const kmv_sample& a, const kmv_sample& b) {
    return a.hash_function().identity() == b.hash_function().identity() &&
           a.state_.value.threshold == b.state_.value.threshold &&
           a.state_.value.hashes == b.state_.value.hashes;
  }

 private:
  friend detail::access;

  kmv_sample(const Hasher& hash, detail::hash_sample<Allocator> sample)
      : state_(hash, std::in_place, std::move(sample)) {}

  [[nodiscard]] double sampled() const noexcept { return static_cast<double>(hashes().size()); }

  detail::labelled<detail::hash_sample<Allocator>, Hasher> state_;
};

/// Two operands of a set operation: each a `kmv` or a `kmv_sample`, with one type of hasher.
template <class A, class B>
concept kmv_operands = requires(const A& a, const B& b) {
  kmv_sample(a);
  kmv_sample(b);
} && std::same_as<typename A::hasher_type, typename B::hasher_type>;

namespace detail {

template <class Sketch>
  requires kmv_operands<Sketch, Sketch>
inline constexpr bool is_sample<Sketch> = true;

template <hasher Hasher, allocator Allocator>
sample_view view_of(const kmv<Hasher, Allocator>& sketch) noexcept {
  return sample_view::of(access::state(sketch));
}

template <hasher Hasher, allocator Allocator>
sample_view view_of(const kmv_sample<Hasher, Allocator>& sample) noexcept {
  return access::state(sample).view();
}

template <class A, class B>
auto combined_sample(const A& a, const B& b, set_operation operation) {
  fail_on(hasher_mismatch(a.hash_function().identity(), b.hash_function().identity()));
  using result = decltype(kmv_sample(a));
  return access::make<result>(
      a.hash_function(),
      state_of<result>(operation, view_of(a), view_of(b), access::state(a).get_allocator()));
}

template <class A, class B>
sample_parts parts_of(const A& a, const B& b) {
  fail_on(hasher_mismatch(a.hash_function().identity(), b.hash_function().identity()));
  return {view_of(a), view_of(b)};
}

}  // namespace detail

/// The items in either, where at least one is a `kmv_sample`. The result is a sample too, whereas
/// the union of two `kmv`s is a `kmv`.
template <class A, class B>
  requires kmv_operands<A, B> && (!(estimator<A> && estimator<B>))
[[nodiscard]] auto set_union(const A& a, const B& b) {
  return detail::combined_sample(a, b, detail::set_operation::either);
}

/// The items in both, as a `kmv_sample`.
template <class A, class B>
  requires kmv_operands<A, B>
[[nodiscard]] auto set_intersection(const A& a, const B& b) {
  return detail::combined_sample(a, b, detail::set_operation::both);
}

/// The items in `a` and not in `b`, as a `kmv_sample`.
template <class A, class B>
  requires kmv_operands<A, B>
[[nodiscard]] auto set_difference(const A& a, const B& b) {
  return detail::combined_sample(a, b, detail::set_operation::first_only);
}

/// The estimated number of items in each part of the two sets.
template <class A, class B>
  requires kmv_operands<A, B>
[[nodiscard]] overlap estimate_overlap(const A& a, const B& b) {
  const detail::sample_parts parts = detail::parts_of(a, b);
  const double theta = detail::theta_of(parts.threshold);
  return {detail::items_behind(parts.only_a / theta), detail::items_behind(parts.only_b / theta),
          detail::items_behind(parts.both / theta)};
}

/// An interval for each part of the two sets, which holds its true count with probability
/// `confidence`.
template <class A, class B>
  requires kmv_operands<A, B>
[[nodiscard]] overlap_intervals overlap_bounds(const A& a, const B& b, double confidence = 0.95) {
  const detail::sample_parts parts = detail::parts_of(a, b);
  const auto bounds_of = [=, theta = detail::theta_of(parts.threshold)](double sampled) {
    return detail::items_behind(detail::sample_bounds(sampled, theta, confidence));
  };
  return detail::within_sets(
      estimate_overlap(a, b),
      {bounds_of(parts.only_a), bounds_of(parts.only_b), bounds_of(parts.both),
       bounds_of(parts.only_a + parts.only_b + parts.both)},
      a, b, confidence);
}

/// An interval that holds the true Jaccard index with probability `confidence`.
template <class A, class B>
  requires kmv_operands<A, B>
[[nodiscard]] interval jaccard_bounds(const A& a, const B& b, double confidence = 0.95) {
  const detail::sample_parts parts = detail::parts_of(a, b);
  return detail::share_bounds(parts.both, parts.only_a + parts.only_b + parts.both,
                              detail::theta_of(parts.threshold), confidence);
}

/// An interval that holds the share of `a` that lies in `b`, with a probability of at least
/// `confidence`. Only hashes of `a` that `b` would have kept are evidence. If there are none, the
/// interval is [0, 1].
template <class A, class B>
  requires kmv_operands<A, B>
[[nodiscard]] interval containment_bounds(const A& a, const B& b, double confidence = 0.95) {
  const detail::sample_parts parts = detail::parts_of(a, b);
  const double theta = a.bounds().upper == 0 ? 1 : detail::theta_of(parts.threshold);
  return detail::safe_share_bounds(parts.both, parts.only_a + parts.both, theta, confidence);
}

}  // namespace cardinality
