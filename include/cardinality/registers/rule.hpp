#pragma once

// HyperLogLog, UltraLogLog and ExaLogLog are one design. A register holds the highest rank that it
// has seen, and a flag for each of the `flag_bits` ranks below: 0, 2 and 20 of them. A rule says
// how those lie in a register, and the rest of this folder is written once over rules.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/hash/default_hasher.hpp>

namespace cardinality::detail {

/// Says which register a hash goes to and what it leaves there; `rank_rule` documents the calls.
template <class R>
concept register_rule = requires(const R rule, std::uint64_t hash, int rank) {
  typename R::combine;
  typename R::template plain<default_hasher>;
  { rule.index_of(hash) } -> std::same_as<std::size_t>;
  { rule.rank_of(rule.value(hash)) } -> std::same_as<int>;
  { rule.raised(rule.value(hash), hash) } -> std::same_as<decltype(rule.value(hash))>;
  { rule.compose(rank, 0U) } -> std::same_as<decltype(rule.value(hash))>;
  { rule.witness(rule.index_of(hash), rank) } -> std::same_as<std::uint64_t>;
  { rule.exponent(rank) } -> std::same_as<int>;
  { rule.weight_above(rank) } -> std::same_as<std::uint64_t>;
};

/// Can tell in one pass whether many registers `are_possible`.
template <class R>
concept checks_in_vectors =
    requires(const R rule, std::span<const std::byte> values) { rule.are_possible(values); };

}  // namespace cardinality::detail
