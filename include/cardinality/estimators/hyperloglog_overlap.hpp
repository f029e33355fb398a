#pragma once

// `estimate_overlap`, and so `jaccard`, for HyperLogLogs of any precisions and storage.

#include <algorithm>
#include <cstddef>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/hyperloglog_plus_plus.hpp>
#include <cardinality/estimators/overlap.hpp>
#include <cardinality/math/joint_likelihood.hpp>

namespace cardinality {
namespace detail {

/// A copy of a sketch's registers as a plain HyperLogLog, at a precision no higher than its own.
template <class Sketch>
hyperloglog<typename Sketch::hasher_type> plain_copy(const Sketch& sketch, int precision) {
  hyperloglog<typename Sketch::hasher_type> copy(precision, sketch.hash_function());
  const auto& state = access::state(sketch);
  if constexpr (table_state<state_of<Sketch>>) {
    if (sketch.sparse()) {
      state.table().for_each([&](sparse_entry entry) { copy.add_hash(entry.witness()); });
      return copy;
    }
  }
  replay(state.rule(), state.storage(), access::state(copy));
  return copy;
}

template <class A, class B>
overlap joint_overlap(const A& first, const B& second) {
  const int precision = std::min<int>(first.precision(), second.precision());
  const auto a = plain_copy(first, precision);
  const auto b = plain_copy(second, precision);
  const double either = (a | b).estimate();
  const overlap rough = inclusion_exclusion(a.estimate(), b.estimate(), either);

  pair_histogram pairs{};
  for (std::size_t index = 0; index < a.register_count(); ++index) {
    tally_pair(pairs, access::state(a).storage().get(index), access::state(b).storage().get(index));
  }
  const rank_pairs& top = pairs[static_cast<std::size_t>(rank_rule(precision).top_rank())];
  if (a.empty() || b.empty() || top.a_higher + top.b_higher + top.equal > 0 || a == b) return rough;

  // The iteration multiplies, so no part may start at zero.
  const auto m = static_cast<double>(a.register_count());
  const auto start = [&](double part) { return std::max<double>(part, either / 100) / m; };
  const part_rates rate =
      joint_likelihood_rates(pairs, {start(rough.only_a), start(rough.only_b), start(rough.both)});
  const double scale = m / (1 + rank_rule::likelihood_bias / m);
  return {rate.a * scale, rate.b * scale, rate.both * scale};
}

}  // namespace detail

/// The number of items in each part of the two sets, by joint maximum likelihood at the lower
/// precision. Its error scales with the union, so a small overlap of large sets is poorly known.
template <hasher Hasher, register_storage StorageA, register_storage StorageB>
[[nodiscard]] overlap estimate_overlap(const hyperloglog<Hasher, StorageA>& a,
                                       const hyperloglog<Hasher, StorageB>& b) {
  return detail::joint_overlap(a, b);
}

/// The same for one of each kind.
template <hasher Hasher, register_storage StorageA, growable_storage StorageB>
[[nodiscard]] overlap estimate_overlap(const hyperloglog<Hasher, StorageA>& a,
                                       const hyperloglog_plus_plus<Hasher, StorageB>& b) {
  return detail::joint_overlap(a, b);
}

template <hasher Hasher, growable_storage StorageA, register_storage StorageB>
[[nodiscard]] overlap estimate_overlap(const hyperloglog_plus_plus<Hasher, StorageA>& a,
                                       const hyperloglog<Hasher, StorageB>& b) {
  return detail::joint_overlap(a, b);
}

/// The same, and all but exact while both are sparse.
template <hasher Hasher, growable_storage StorageA, growable_storage StorageB>
[[nodiscard]] overlap estimate_overlap(const hyperloglog_plus_plus<Hasher, StorageA>& a,
                                       const hyperloglog_plus_plus<Hasher, StorageB>& b) {
  if (!a.sparse() || !b.sparse()) return detail::joint_overlap(a, b);
  detail::fail_on(
      detail::hasher_mismatch(a.hash_function().identity(), b.hash_function().identity()));
  const auto& ours = detail::access::state(a);
  const std::size_t either = ours.entry_count() + ours.count_new(detail::access::state(b).table());
  return inclusion_exclusion(
      a.estimate(), b.estimate(),
      detail::linear_count(detail::sparse_entry::register_count, static_cast<double>(either)));
}

}  // namespace cardinality
