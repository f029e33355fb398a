#pragma once

// What a register remembers of the hashes that it has seen.

#include <bit>
#include <cstddef>
#include <cstdint>

#include <cardinality/registers/rule.hpp>
#include <cardinality/storage/algorithms.hpp>
#include <cardinality/storage/occupancy.hpp>

namespace cardinality::detail {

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

/// Replaces each nibble by its population count (SWAR).
constexpr std::uint32_t ones_by_nibble(std::uint32_t bits) noexcept {
  const std::uint32_t pairs = bits - (bits >> 1 & 0x55555555);
  return (pairs & 0x33333333) + (pairs >> 2 & 0x33333333);
}

/// Calls `visit(exponent, count)` for the seen ranks, a group of equally likely ones at a time.
template <register_rule Rule, class Visit>
constexpr void for_each_seen_group(Rule rule, seen_ranks seen, Visit visit) {
  constexpr int group = Rule::ranks_per_exponent;
  static_assert(group == 1 || group == 4);
  const int skew = (seen.first - 1) % group;
  std::uint32_t counts = group == 1 ? seen.bits : ones_by_nibble(seen.bits << skew);
  for (int rank = seen.first - skew; counts != 0; counts >>= group, rank += group) {
    visit(rule.exponent(rank), counts & ((1U << group) - 1));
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

/// Inserts into `target` a witness for each rank that a register remembers. At the same or a lower
/// precision, that has the same effect as all the hashes that the register saw.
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

/// Calls `visit(value, times)`, where `times` registers hold `value`, so that each register other
/// than 0 is covered once. A value may come more than once.
template <register_array Storage, class Visit>
void for_each_occupied_value(const Storage& storage, Visit visit) {
  if constexpr (register_storage<Storage>) {
    if (storage.size() > 32) {  // Fewer are sooner visited than the bins of a histogram.
      const histogram counts = histogram_of(storage);
      for (std::uint32_t value = 1; value < counts.size(); ++value) {
        if (counts[value] != 0) visit(value, std::uint64_t{counts[value]});
      }
      return;
    }
  }
  for_each_occupied(storage,
                    [&](std::size_t, std::uint32_t value) { visit(value, std::uint64_t{1}); });
}

}  // namespace cardinality::detail
