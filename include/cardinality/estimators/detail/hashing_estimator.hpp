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
#include <cardinality/estimators/detail/sizes.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

/// An estimator is a hasher in front of a state. This is the front: it takes items, and leaves to
/// `Derived` its constructors, its size and its formulas.
template <class Derived, hasher Hasher, hash_sink State>
class hashing_estimator : public estimator_interface<Derived> {
 public:
  using hasher_type = Hasher;

  /// Counts one item.
  template <item Item>
  constexpr void add(const Item& value) {
    add_hash(cardinality::hash_item(hasher_, value));
  }

  /// Counts each item of a range, with the same result as `add` in a loop, only sooner.
  template <item_range Range>
  constexpr void add_range(Range&& items) {
    if (std::is_constant_evaluated()) {
      for (auto&& value : items) add<std::ranges::range_value_t<Range>>(value);
    } else {
      feed(known_length(items), [&](auto& feeder) { feeder.add_items(hasher_, items); });
    }
  }

  /// Counts a ready-made hash, all 64 bits of which must be uniformly distributed.
  constexpr void add_hash(std::uint64_t hash) { state_.value.insert(hash); }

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
  [[nodiscard]] constexpr const Hasher& hash_function() const noexcept { return hasher_; }

  /// Whether size, hasher and state are the same. The storage policies may differ.
  template <directly_mergeable_into<Derived> Other>
  [[nodiscard]] friend constexpr bool operator==(const Derived& a, const Other& b) {
    return a.hash_function().identity() == b.hash_function().identity() &&
           access::state(a).equals(access::state(b));
  }

 protected:
  /// The state is built in place, since one with `fixed_storage` may be too large for the stack.
  template <class... Arguments>
  constexpr hashing_estimator(std::in_place_t tag, Hasher hash, Arguments&&... arguments)
      : state_(tag, std::forward<Arguments>(arguments)...), hasher_(std::move(hash)) {}

  [[nodiscard]] constexpr const State& state() const noexcept { return state_.value; }

 private:
  friend access;

  template <class Other, class OtherState>
    requires std::same_as<typename State::family, typename OtherState::family>
  fault merge_or_refuse(const hashing_estimator<Other, Hasher, OtherState>& other) {
    if (auto refusal = state_.value.mismatch(access::state(other))) return refusal;
    if (auto refusal = hasher_mismatch(hasher_.identity(), other.hash_function().identity())) {
      return refusal;
    }
    state_.value.merge(access::state(other));
    return {};
  }

  template <class Fill>
  void feed(std::size_t expected, Fill fill) {
    const auto fill_state = [&](State& target) {
      block_feeder<State> feeder(target, expected);
      fill(feeder);
      if constexpr (requires { target.settle(); }) {
        // After a long range this costs next to nothing, and spares every later merge the work.
        if (expected != unknown_length && expected / 4 > target.size()) target.settle();
      }
    };
    if constexpr (requires { state_.value.make_room(expected); }) {
      // If the state may have to grow, a copy does, so that running out of memory changes nothing.
      if (!state_.value.make_room(expected)) {
        State copy(state_.value, state_.value.get_allocator());
        fill_state(copy);
        assign_or_keep(state_.value, std::move(copy));
        return;
      }
    }
    fill_state(state_.value);
  }

  // The state comes first: if copying it throws, an assignment has not yet changed the hasher.
  assignable<State> state_;
  Hasher hasher_;
};

}  // namespace cardinality::detail
