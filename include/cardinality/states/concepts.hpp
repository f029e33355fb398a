#pragma once

// What a state is, and all that it may offer beyond that. Besides the calls of `hash_sink`, each
// has `clear`, `empty`, `allocated_bytes` and `equals(other)`. One that can be merged into also has
// a `family`, `mismatch(other)`, which gives the reason to refuse, and `merge(other)`.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/sizes.hpp>

namespace cardinality::detail {

/// The state of a sketch, which sees only hashes. `idle_bits()` is a mask: a hash with any of its
/// bits cannot change the state, now or after further inserts. Finding that mask costs about as
/// much as inserting `idle_bits_cost()` hashes.
template <class S>
concept hash_sink = requires(S state, std::uint64_t hash) {
  state.insert(hash);
  { state.idle_bits() } -> std::same_as<std::uint64_t>;
  { state.idle_bits_cost() } -> std::same_as<std::size_t>;
};

/// Inserts a block of hashes faster than one at a time. `known_idle_bits()` returns remembered idle
/// bits at no cost.
template <class S>
concept block_sink = hash_sink<S> && requires(S state, std::span<const std::uint64_t> hashes) {
  state.insert_all(hashes);
  { state.known_idle_bits() } -> std::same_as<std::uint64_t>;
};

/// Its `insert` may first test a hash against remembered idle bits. Where rows go to many states,
/// that branch is mispredicted too often, and `insert_unfiltered` is faster.
template <class S>
concept filtering_state = requires(S state, std::uint64_t hash) { state.insert_unfiltered(hash); };

/// Its `idle_bits()` let through enough hashes that the scalar inserts take most of the time.
template <class S>
concept scalar_bound_state = S::scalar_bound;

/// The `room()` of a state that will never allocate again.
inline constexpr std::size_t endless_room = ~std::size_t{0};

/// A state that allocates as hashes arrive. `room()` is how many more fit without allocating.
/// Inserting a hash that it already `holds` changes nothing.
template <class S>
concept growing_state = requires(S state, const S& view, std::uint64_t hash) {
  state.insert(hash);
  { view.room() } -> std::same_as<std::size_t>;
  { view.holds(hash) } -> std::same_as<bool>;
};

/// Defers some work until `settle()`, which changes nothing that a user can see.
template <class S>
concept settling_state = requires(S state) { state.settle(); };

/// Has 2^precision registers of a rule, or will have once it has grown.
template <class S>
concept precision_state = requires(const S& state) {
  typename S::rule_type;
  { state.precision() } -> std::same_as<int>;
  { state.register_at(std::size_t{0}) } -> std::same_as<std::uint32_t>;
};

/// Knows the memory that inserting a hash will touch first, so that it can be prefetched.
template <class S>
concept placing_state = requires(const S& state, std::uint64_t hash) {
  { state.place_of(hash) } -> std::same_as<const void*>;
};

/// Gives the state that the same hashes would have left at a smaller size.
template <class S>
concept reducible_state = requires(const S& state, sketch_size size) { state.reduced(size); };

/// Holds a `table()` of entries until it is `dense()`, and from then on registers in a `storage()`.
template <class S>
concept table_state = requires(const S& state) {
  state.table();
  state.storage();
  { state.dense() } -> std::same_as<bool>;
};

/// States of one family merge and compare, whatever their storage.
template <class A, class B>
concept same_family = std::same_as<typename A::family, typename B::family>;

/// True for two families whose states merge, in either direction, though they are never equal.
template <class FamilyA, class FamilyB>
inline constexpr bool related_families = false;

template <class A, class B>
concept combinable_states =
    same_family<A, B> || related_families<typename A::family, typename B::family> ||
    related_families<typename B::family, typename A::family>;

}  // namespace cardinality::detail
