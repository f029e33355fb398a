#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/estimators/detail/block_feeder.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/estimators/detail/staged_insert.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/storage/labelled.hpp>

namespace cardinality::detail {

template <class A, class B>
concept same_family = std::same_as<typename A::family, typename B::family>;

/// True for two families whose states merge, in either direction, though they are never equal.
template <class FamilyA, class FamilyB>
inline constexpr bool related_families = false;

template <class A, class B>
concept combinable_states =
    same_family<A, B> || related_families<typename A::family, typename B::family> ||
    related_families<typename B::family, typename A::family>;

/// An estimator is a hasher in front of a state. This is the front: it takes items, and leaves to
/// `Derived` its constructors, its size and its formulas.
template <class Derived, hasher Hasher, hash_sink State>
class hashing_estimator : public estimator_interface<Derived, Hasher> {
 public:
  /// Counts ready-made hashes.
  void add_hashes(std::span<const std::uint64_t> hashes) {
    feed(hashes.size(), [&](auto& feeder) { feeder.add_words(hashes, std::identity()); });
  }

  /// Forgets every item, and keeps the memory.
  constexpr void clear() { state_.value.clear(); }

  /// Whether nothing has been counted.
  [[nodiscard]] constexpr bool empty() const { return state_.value.empty(); }

  /// The bytes of the object and of all that it owns.
  [[nodiscard]] constexpr std::size_t memory_usage() const {
    return sizeof(Derived) + state_.value.allocated_bytes();
  }

  /// The hasher that the sketch was constructed with.
  [[nodiscard]] constexpr const Hasher& hash_function() const noexcept { return state_.label; }

  /// Exchanges the two, allocators included, so that it copies nothing and cannot fail.
  constexpr void swap(Derived& other) noexcept {
    hashing_estimator& theirs = other;
    swap_parts(state_.value, theirs.state_.value);
    swap_parts(state_.label, theirs.state_.label);
  }

  /// Whether size, hasher and state are the same. The storage policies may differ.
  template <directly_mergeable_into<Derived> Other>
    requires same_family<State, state_of<Other>>
  [[nodiscard]] friend constexpr bool operator==(const Derived& a, const Other& b) {
    return a.hash_function().identity() == b.hash_function().identity() &&
           access::state(a).equals(access::state(b));
  }

 protected:
  /// The state is built in place, since one with `fixed_storage` may be too large for the stack.
  template <one_of<std::in_place_t, from_call_t> Tag, class... Arguments>
  constexpr hashing_estimator(Tag tag, Hasher hash, Arguments&&... arguments)
      : state_(std::move(hash), tag, std::forward<Arguments>(arguments)...) {
    check_kind<Hasher>();
  }

  [[nodiscard]] constexpr const State& state() const noexcept { return state_.value; }

 private:
  friend access;

  template <class Item>
  constexpr void take_item(const Item& value) {
    take_hash(cardinality::hash_item(hash_function(), value));
  }

  template <class Range>
  constexpr void take_range(Range& items) {
    if (std::is_constant_evaluated()) {
      for (auto&& value : items) take_item<std::ranges::range_value_t<Range>>(value);
    } else {
      feed(known_length(items), [&](auto& feeder) { feeder.add_items(hash_function(), items); });
    }
  }

  constexpr void take_hash(std::uint64_t hash) { state_.value.insert(hash); }

  template <class Other, class OtherState>
    requires combinable_states<State, OtherState>
  fault merge_or_refuse(const hashing_estimator<Other, Hasher, OtherState>& other) {
    if (auto refusal = state_.value.mismatch(access::state(other))) return refusal;
    if (auto refusal =
            hasher_mismatch(hash_function().identity(), other.hash_function().identity())) {
      return refusal;
    }
    state_.value.merge(access::state(other));
    return {};
  }

  template <class Fill>
  void feed(std::size_t expected, Fill fill) {
    const auto fill_sink = [&](auto& sink) {
      block_feeder feeder(sink, expected);
      fill(feeder);
    };
    if constexpr (growing_state<State>) {
      insert_all_or_none(state_.value, expected, fill_sink);
    } else {
      fill_sink(state_.value);
    }
    if constexpr (requires { state_.value.settle(); }) {
      // After a long range this costs next to nothing, and spares every later merge the work.
      if (expected != unknown_length && expected / 4 > state_.value.size()) state_.value.settle();
    }
  }

  labelled<State, Hasher> state_;
};

}  // namespace cardinality::detail
