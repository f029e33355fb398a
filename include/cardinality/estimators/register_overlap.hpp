#pragma once

// `estimate_overlap` and `overlap_bounds`, and so `jaccard` and `containment`, for HyperLogLogs,
// UltraLogLogs and ExaLogLogs, sparse or not, of any precisions and storage.

#include <algorithm>
#include <concepts>
#include <cstddef>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/exaloglog.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/overlap.hpp>
#include <cardinality/estimators/ultraloglog.hpp>
#include <cardinality/math/joint_bounds.hpp>
#include <cardinality/math/joint_likelihood.hpp>
#include <cardinality/registers/joint_evidence.hpp>
#include <cardinality/states/sparse_state.hpp>

namespace cardinality {
namespace detail {

template <class Sketch>
using rule_of = typename state_of<Sketch>::rule_type;

template <class Sketch>
concept register_sketch =
    one_of<typename state_of<Sketch>::family, rule_of<Sketch>, sparse_family<rule_of<Sketch>>>;

template <class A, class B>
concept register_operands =
    register_sketch<A> && register_sketch<B> && std::same_as<rule_of<A>, rule_of<B>> &&
    std::same_as<typename A::hasher_type, typename B::hasher_type>;

/// The estimator that has only the registers of a sketch, in its default storage.
template <register_sketch Sketch>
using plain_sketch = typename rule_of<Sketch>::template plain<typename Sketch::hasher_type>;

/// A copy of a sketch as that estimator, at a precision no higher than its own.
template <register_sketch Sketch>
plain_sketch<Sketch> plain_copy(const Sketch& sketch, int precision) {
  plain_sketch<Sketch> copy(precision, sketch.hash_function());
  const auto& state = access::state(sketch);
  if constexpr (table_state<state_of<Sketch>>) {
    if (!state.dense()) {
      access::state(copy).merge_entries(state.table());
      return copy;
    }
  }
  if (precision == state.precision() && !is_moved_from(state.storage())) {
    offer_all(access::state(copy).storage(), state.storage(), typename rule_of<Sketch>::combine());
  } else {
    replay(state.rule(), state.storage(), access::state(copy));
  }
  return copy;
}

/// Two plain sketches of one precision, and the likeliest parts of their sets.
template <register_sketch Plain>
class register_pair {
 public:
  template <class A, class B>
  register_pair(const A& a, const B& b)
      : a_(plain_copy(a, std::min<int>(a.precision(), b.precision()))),
        b_(plain_copy(b, a_.precision())),
        either_(a_ | b_) {
    solve();
  }

  [[nodiscard]] overlap parts() const noexcept { return parts_; }

  [[nodiscard]] overlap_intervals bounds(double confidence) const {
    if (!by_likelihood_) return inclusion_exclusion_bounds(a_, b_, either_, confidence);
    const double z = z_score(confidence) * (1 + 2 / registers());
    const auto rate_of = [this](double part) {
      return std::max<double>(part / scale(), least_rate);
    };
    const part_rates rate{rate_of(parts_.only_a), rate_of(parts_.only_b), rate_of(parts_.both)};
    // One rank either way is too few for the chi-squared rule, and rules out little anyway.
    const auto is_unknown = [this](std::size_t own) { return found_.tells_little_of(own, 1); };
    const auto of_part = [&](std::size_t part) {
      if (part == 2 ? is_unknown(0) || is_unknown(1) : is_unknown(part))
        return interval{0, saturated_estimate};
      return joint_bounds(found_, rate, part, scale(), z);
    };
    return {of_part(0), of_part(1), of_part(2), either_.bounds(confidence)};
  }

 private:
  using rule = rule_of<Plain>;

  [[nodiscard]] double registers() const noexcept {
    return static_cast<double>(a_.register_count());
  }
  [[nodiscard]] double scale() const noexcept {
    return registers() / (1 + rule::likelihood_bias / registers());
  }

  static evidence evidence_in(const Plain& sketch) {
    const auto& state = access::state(sketch);
    if constexpr (rule::flag_bits > 0) {
      return fast_evidence_of(state.rule(), state.storage());
    } else {
      return evidence_of(state.rule(), state.storage());
    }
  }

  void solve() {
    const double either = either_.estimate();
    parts_ = inclusion_exclusion(a_.estimate(), b_.estimate(), either);
    // The likelihood assumes that all ranks of a level are equally common.
    const bool uneven =
        rule::ranks_per_exponent > 1 && may_favour_even_hashes(a_.hash_function().identity());
    by_likelihood_ = !a_.empty() && !b_.empty() && either < 0x1p64 && !uneven;
    if (!by_likelihood_) return;
    found_ = joint_evidence_from(
        evidence_in(a_), evidence_in(b_), evidence_in(either_),
        fast_shared_ranks_of(access::state(a_).rule(), access::state(a_).storage(),
                             access::state(b_).storage()));
    if (a_ == b_) return;

    // The likelihood may be 0 where a part is 0, so the search starts with every part above that.
    const auto start = [&](double part) {
      return std::max<double>(part, either / 100) / registers();
    };
    part_rates rate =
        likeliest_fit(found_, {start(parts_.only_a), start(parts_.only_b), start(parts_.both)})
            .rate;
    for (std::size_t own = 0; own < 2; ++own) {
      // With no telling rank, every split of that set is equally likely. An even split has the
      // smallest worst-case error.
      if (found_.tells_little_of(own, 0)) rate[own] = rate[2] = (rate[own] + rate[2]) / 2;
    }
    const auto items = [this](double part) { return part > least_rate ? part * scale() : 0; };
    parts_ = {items(rate[0]), items(rate[1]), items(rate[2])};
  }

  Plain a_;
  Plain b_;
  Plain either_;
  overlap parts_;
  joint_evidence found_;
  bool by_likelihood_ = false;
};

/// Counts the entries that two tables have together, as a sketch of either would.
template <register_rule Rule>
class table_union {
 public:
  template <class A, class B>
  table_union(const A& a, const B& b) {
    fail_on(hasher_mismatch(a.hash_function().identity(), b.hash_function().identity()));
    const auto& ours = access::state(a);
    entries_ = ours.entry_count() + ours.count_new(access::state(b).table());
  }

  [[nodiscard]] double estimate() const noexcept { return sparse_entry<Rule>::estimate(entries_); }
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return sparse_entry<Rule>::bounds(entries_, confidence);
  }

 private:
  std::size_t entries_;
};

template <class A, class B>
concept may_have_tables = table_state<state_of<A>> && table_state<state_of<B>>;

template <class A, class B>
bool have_tables(const A& a, const B& b) noexcept {
  return !access::state(a).dense() && !access::state(b).dense();
}

template <class A, class B>
  requires register_operands<A, B>
overlap register_overlap(const A& a, const B& b) {
  if constexpr (may_have_tables<A, B>) {
    if (have_tables(a, b)) {
      const table_union<rule_of<A>> either(a, b);
      return inclusion_exclusion(a.estimate(), b.estimate(), either.estimate());
    }
  }
  return register_pair<plain_sketch<A>>(a, b).parts();
}

}  // namespace detail

/// The estimated number of items in each part of the two sets, which is nearly exact while both are
/// sparse. Otherwise it is by joint maximum likelihood at the lower precision. The error of that
/// scales with the union, so a small overlap of large sets is poorly known: see `overlap_bounds`.
template <class A, class B>
  requires detail::register_operands<A, B>
[[nodiscard]] overlap estimate_overlap(const A& a, const B& b) {
  return detail::register_overlap(a, b);
}

/// An interval for each part of the two sets, which holds its true count with probability
/// `confidence`.
template <class A, class B>
  requires detail::register_operands<A, B>
[[nodiscard]] overlap_intervals overlap_bounds(const A& a, const B& b, double confidence = 0.95) {
  if constexpr (detail::may_have_tables<A, B>) {
    if (detail::have_tables(a, b)) {
      const detail::table_union<detail::rule_of<A>> either(a, b);
      return inclusion_exclusion_bounds(a, b, either, confidence);
    }
  }
  const detail::register_pair<detail::plain_sketch<A>> pair(a, b);
  return detail::within_sets(pair.parts(), pair.bounds(confidence), a, b, confidence);
}

}  // namespace cardinality
