#pragma once

// What the registers of two sketches prove together.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/targets.hpp>
#include <cardinality/math/joint_likelihood.hpp>
#include <cardinality/registers/evidence.hpp>
#include <cardinality/registers/exa_kernels.hpp>
#include <cardinality/registers/history.hpp>

namespace cardinality::detail {

/// The two counts of `rank_pairs` that do not follow from the evidence of single sketches. Element
/// e is for the probability 2^-e.
struct shared_ranks {
  std::array<std::uint64_t, 64> a_and_b{};
  std::array<std::uint64_t, 64> a_maybe_b{};
};

template <register_rule Rule, register_array Storage>
shared_ranks shared_ranks_of(Rule rule, const Storage& a, const Storage& b) {
  shared_ranks found;
  const auto count_into = [rule](std::array<std::uint64_t, 64>& counts, seen_ranks some) {
    for_each_seen_group(rule, some, [&counts](int exponent, std::uint64_t count) {
      counts[static_cast<std::size_t>(exponent)] += count;
    });
  };
  for (std::size_t index = 0; index < a.size(); ++index) {
    const seen_ranks in_a = seen_in(rule, a.get(index));
    const seen_ranks in_b = seen_in(rule, b.get(index));
    const int b_above = std::clamp(in_b.first - in_a.first, 0, 31);
    const int a_above = std::clamp(in_a.first - in_b.first, 0, 31);
    count_into(found.a_and_b, {std::max<int>(in_a.first, in_b.first),
                               in_a.bits >> b_above & in_b.bits >> a_above});
    count_into(found.a_maybe_b, {in_a.first, in_a.bits & ((1U << b_above) - 1)});
  }
  return found;
}

CARDINALITY_DETAIL_BEGIN_KERNELS

template <simd::has_wides Set>
shared_ranks vector_shared_ranks(exa_rule rule, std::span<const std::byte> a,
                                 std::span<const std::byte> b) {
  using wides = typename Set::wides;
  const exa_survey survey = survey_of<Set>(a);
  shared_ranks found;
  for (int rank = first_window_rank(rule, survey); rank <= exa_rule::rank_of(survey.highest);) {
    const wides aligned{static_cast<std::uint32_t>(rank + exa_rule::flag_bits)};
    const auto [a_and_b, a_maybe_b] =
        count_by_nibble<Set>(a, [&](const wides& value, std::size_t offset) {
          const window_bits ours(value, aligned);
          const window_bits theirs(wides::load_28(&b[offset]), aligned);
          return std::array{ours.seen & theirs.seen, ours.seen & (theirs.known ^ wides{~0U})};
        });
    for (std::size_t four = 0; four < 8 && rank <= rule.top_rank(); ++four, rank += 4) {
      found.a_and_b[static_cast<std::size_t>(rule.exponent(rank))] += a_and_b[four];
      found.a_maybe_b[static_cast<std::size_t>(rule.exponent(rank))] += a_maybe_b[four];
    }
  }
  return found;
}

CARDINALITY_DETAIL_END_KERNELS

/// The same as `shared_ranks_of`, in vectors where there are any.
template <register_rule Rule, register_array Storage>
shared_ranks fast_shared_ranks_of(Rule rule, const Storage& a, const Storage& b) {
  if constexpr (wide_register_storage<Storage>) {
    return simd::run<simd::narrow>([rule, &a, &b]<class Set>(Set) {
      if constexpr (simd::has_wides<Set>) {
        return vector_shared_ranks<Set>(rule, a.packed_bytes(), b.packed_bytes());
      } else {
        return shared_ranks_of(rule, a, b);
      }
    });
  } else {
    return shared_ranks_of(rule, a, b);
  }
}

/// Joins the evidence of two sketches and of their union.
inline joint_evidence joint_evidence_from(const evidence& a, const evidence& b,
                                          const evidence& either, const shared_ranks& shared) {
  joint_evidence found;
  for (std::size_t e = 0; e < found.seen.size(); ++e) {
    // The union has seen a rank if both registers still track it and at least one has seen it.
    rank_pairs& pairs = found.seen[e];
    pairs.a_and_b = static_cast<std::uint32_t>(shared.a_and_b[e]);
    pairs.a_maybe_b = static_cast<std::uint32_t>(shared.a_maybe_b[e]);
    pairs.a_not_b = static_cast<std::uint32_t>(a.seen[e]) - pairs.a_and_b - pairs.a_maybe_b;
    pairs.b_not_a = static_cast<std::uint32_t>(either.seen[e]) - pairs.a_and_b - pairs.a_not_b;
    pairs.b_maybe_a = static_cast<std::uint32_t>(b.seen[e]) - pairs.a_and_b - pairs.b_not_a;
  }
  // The shared part cannot have given a rank that is unseen in a or in b. By inclusion-exclusion
  // that is a + b - either, since the union's unseen ranks are those unseen in both.
  found.unseen = {a.unseen, b.unseen, a.unseen + b.unseen - either.unseen};
  return found;
}

}  // namespace cardinality::detail
