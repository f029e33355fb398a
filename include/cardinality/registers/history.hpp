#pragma once

// HyperLogLog, UltraLogLog and ExaLogLog are one design. A register holds the highest rank that it
// has seen, and a flag for each of the `flag_bits` ranks below: 0, 2 and 20 of them. What follows
// from that is written here once.

#include <bit>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>

#include <cardinality/math/likelihood.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

/// Says which register a hash goes to and what it leaves there; `rank_rule` documents the calls.
template <class R>
concept register_rule = requires(const R rule, std::uint64_t hash, int rank) {
  typename R::combine;
  { rule.index_of(hash) } -> std::same_as<std::size_t>;
  { rule.rank_of(rule.value(hash)) } -> std::same_as<int>;
  { rule.compose(rank, 0U) } -> std::same_as<decltype(rule.value(hash))>;
  { rule.witness(rule.index_of(hash), rank) } -> std::same_as<std::uint64_t>;
  { rule.exponent(rank) } -> std::same_as<int>;
  { rule.weight_above(rank) } -> std::same_as<std::uint64_t>;
};

/// The ranks that a register has seen: bit i stands for the rank `first + i`.
struct seen_ranks {
  int first;
  std::uint32_t bits;
};

template <register_rule Rule>
constexpr seen_ranks seen_in(Rule rule, std::uint32_t value) noexcept {
  constexpr std::uint32_t highest = std::uint32_t{1} << Rule::flag_bits;
  const int first = rule.rank_of(value) - Rule::flag_bits;
  const std::uint32_t bits = highest | (value & (highest - 1));
  return first >= 1 ? seen_ranks{first, bits} : seen_ranks{1, bits >> (1 - first)};
}

/// Calls `visit(exponent, count)` for the seen ranks, a group of equally likely ones at a time.
template <register_rule Rule, class Visit>
constexpr void for_each_seen_group(Rule rule, seen_ranks seen, Visit visit) {
  constexpr int group = Rule::ranks_per_exponent;
  const int skew = (seen.first - 1) % group;
  int rank = seen.first - skew;
  for (std::uint32_t bits = seen.bits << skew; bits != 0; bits >>= group, rank += group) {
    visit(rule.exponent(rank), static_cast<unsigned>(std::popcount(bits & ((1U << group) - 1))));
  }
}

/// How many of a register's 2^(64 - precision) hashes would change it.
template <register_rule Rule>
constexpr std::uint64_t unseen_weight(Rule rule, std::uint32_t value) noexcept {
  const seen_ranks seen = seen_in(rule, value);
  std::uint64_t weight = rule.weight_above(seen.first - 1);
  for_each_seen_group(rule, seen, [&](int exponent, std::uint64_t count) {
    weight -= count << (64 - rule.precision - exponent);
  });
  return weight;
}

/// For each thing that a register remembers, inserts into `target` a hash that would have caused
/// it. At the same or a lower precision, no other hash that it saw could matter.
template <register_rule Rule, class Target>
constexpr void replay_register(Rule rule, std::size_t index, std::uint32_t value, Target& target) {
  for (auto [first, bits] = seen_in(rule, value); bits != 0; bits &= bits - 1) {
    target.insert(rule.witness(index, first + std::countr_zero(bits)));
  }
}

/// The same for all registers.
template <register_rule Rule, register_array Storage, class Target>
constexpr void replay(Rule rule, const Storage& registers, Target& target) {
  for_each_occupied(registers, [&](std::size_t index, std::uint32_t value) {
    replay_register(rule, index, value, target);
  });
}

/// Calls `visit(value, times)` so that each register that is not zero is included once.
template <register_array Storage, class Visit>
void for_each_occupied_value(const Storage& storage, Visit visit) {
  if constexpr (register_storage<Storage>) {
    const histogram counts = histogram_of(storage);
    for (std::uint32_t value = 1; value < counts.size(); ++value) {
      if (counts[value] != 0) visit(value, std::uint64_t{counts[value]});
    }
  } else {
    for_each_occupied(storage,
                      [&](std::size_t, std::uint32_t value) { visit(value, std::uint64_t{1}); });
  }
}

/// What some registers prove.
template <register_rule Rule, register_array Storage>
evidence evidence_of(Rule rule, const Storage& registers) {
  if constexpr (simd::native::shuffles_bytes &&
                requires { vector_evidence(rule, registers.bytes()); }) {
    if (const auto found = vector_evidence(rule, registers.bytes())) return *found;
  }
  const int weight_bits = 64 - rule.precision;
  evidence found;
  std::uint64_t zeros = registers.size();
  std::uint64_t weight = 0;  // It may wrap on the way, and ends below 2^64.
  for_each_occupied_value(registers, [&](std::uint32_t value, std::uint64_t times) {
    const seen_ranks seen = seen_in(rule, value);
    zeros -= times;
    weight += times * rule.weight_above(seen.first - 1);
    for_each_seen_group(rule, seen, [&](int exponent, std::uint64_t count) {
      found.seen[static_cast<std::size_t>(exponent)] += times * count;
    });
  });
  for (int exponent = 1; exponent <= weight_bits; ++exponent) {
    weight -= found.seen[static_cast<std::size_t>(exponent)] << (weight_bits - exponent);
  }
  found.unseen = static_cast<double>(zeros) + std::ldexp(static_cast<double>(weight), -weight_bits);
  return found;
}

template <register_rule Rule, register_array Storage>
double likelihood_estimate_of(Rule rule, const Storage& registers) {
  return likelihood_estimate(evidence_of(rule, registers), static_cast<double>(registers.size()),
                             Rule::likelihood_bias);
}

}  // namespace cardinality::detail
