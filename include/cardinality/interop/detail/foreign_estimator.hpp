#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <utility>

#include <cardinality/error.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/estimators/detail/sizes.hpp>
#include <cardinality/hash/item.hpp>

namespace cardinality {

/// Outside `detail` only so that unqualified calls on other systems' sketches find `serialize`.
class detail_lookup_base {};

namespace detail {

/// An item that another system's hasher takes, directly or through its `item_key`.
template <class T, class Hasher>
concept foreign_item = (!keyed_item<T> && std::invocable<const Hasher&, const T&>) ||
                       (keyed_item<T> && std::invocable<const Hasher&, const key_of<T>&>);

template <class Hasher>
fault seed_mismatch(const Hasher& ours, const Hasher& theirs) {
  if (ours == theirs) return {};
  return failure(errc::hasher_mismatch, "expected seed ", ours.seed(), " but found seed ",
                 theirs.seed());
}

/// Holds a state of several containers, left whole by a failed assignment and clear by a move.
template <class State>
struct whole_state {
  explicit whole_state(State initial) noexcept : value(std::move(initial)) {}
  whole_state(const whole_state&) = default;
  whole_state(whole_state&& other) noexcept : value(std::move(other.value)) { other.value.clear(); }
  ~whole_state() = default;

  whole_state& operator=(const whole_state& other) {
    if (this != &other) value = State(other.value);
    return *this;
  }

  whole_state& operator=(whole_state&& other) noexcept {
    whole_state taken(std::move(other));
    value = std::move(taken.value);
    return *this;
  }

  State value;
};

/// The front of another system's sketch. That system decides what an item is, so `Hasher` is called
/// with the item itself, and `State::insert` takes whatever it returns as well as a plain 64-bit
/// hash.
template <class Derived, class Hasher, class State>
class foreign_estimator : public detail_lookup_base, public estimator_interface<Derived> {
 public:
  using hasher_type = Hasher;

  /// Counts one item, as the system would.
  template <foreign_item<Hasher> Item>
  void add(const Item& value) {
    insert_item(state_.value, value);
  }

  /// Counts each item of a range.
  template <std::ranges::input_range Range>
    requires foreign_item<std::ranges::range_value_t<Range>, Hasher>
  void add_range(Range&& items) {
    feed(items, [this](State& target, const std::ranges::range_value_t<Range>& value) {
      insert_item(target, value);
    });
  }

  /// Counts a hash that the system's own function gave.
  void add_hash(std::uint64_t hash) { state_.value.insert(hash); }

  /// Counts hashes that the system's own function gave.
  void add_hashes(std::span<const std::uint64_t> hashes) {
    feed(hashes, [](State& target, std::uint64_t hash) { target.insert(hash); });
  }

  /// Forgets every item, and keeps the memory.
  void clear() noexcept { state_.value.clear(); }

  /// Whether nothing has been counted.
  [[nodiscard]] bool empty() const { return state_.value.empty(); }

  /// The bytes of the object and of all that it owns.
  [[nodiscard]] std::size_t memory_usage() const noexcept {
    return sizeof(Derived) + state_.value.allocated_bytes();
  }

  /// The hasher that the sketch was constructed with.
  [[nodiscard]] const Hasher& hash_function() const noexcept { return hasher_; }

  [[nodiscard]] friend bool operator==(const Derived& a, const Derived& b) {
    return a.hash_function() == b.hash_function() && access::state(a).equals(access::state(b));
  }

 protected:
  foreign_estimator(State initial, Hasher hash) noexcept
      : state_(std::move(initial)), hasher_(hash) {}

  [[nodiscard]] const State& state() const noexcept { return state_.value; }

 private:
  friend access;

  template <class Item>
  void insert_item(State& target, const Item& value) const {
    if constexpr (keyed_item<Item>) {
      target.insert(hasher_(item_key<Item>{}(value)));
    } else {
      target.insert(hasher_(value));
    }
  }

  /// Makes a change to a copy if it may allocate, so that running out of memory changes nothing.
  template <class Change>
  void all_or_nothing(Change change) {
    if (!state_.value.may_allocate()) {
      change(state_.value);
      return;
    }
    State copy = state_.value;
    change(copy);
    state_.value = std::move(copy);
  }

  template <class Range, class Insert>
  void feed(Range& values, Insert insert) {
    all_or_nothing([&](State& target) {
      for (auto&& value : values) insert(target, value);
    });
  }

  fault merge_or_refuse(const Derived& other) {
    if (auto refusal = state_.value.mismatch(access::state(other))) return refusal;
    if (auto refusal = seed_mismatch(hasher_, other.hash_function())) return refusal;
    all_or_nothing([&](State& target) { target.merge(access::state(other)); });
    return {};
  }

  whole_state<State> state_;
  Hasher hasher_;
};

}  // namespace detail
}  // namespace cardinality
