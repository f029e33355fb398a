#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <utility>

#include <cardinality/columns/detail/block_feeder.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/states/staged_insert.hpp>

namespace cardinality {

/// It is outside `detail` only so that argument-dependent lookup finds `serialize` for other
/// systems' sketches.
class detail_lookup_base {};

namespace detail {

template <class Hasher>
fault seed_mismatch(const Hasher& ours, const Hasher& theirs) {
  if (ours == theirs) return {};
  return failure(errc::hasher_mismatch, "expected seed ", ours.seed(), " but found seed ",
                 theirs.seed());
}

/// Wraps a state made of several containers. Assignment gets the strong exception guarantee, and a
/// move leaves the source cleared.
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

/// The base class of another system's sketch. That system decides how an item is hashed, so
/// `Hasher` is called with the item itself. `State::key_of` turns the result, or a plain 64-bit
/// hash, into what `State::insert` takes. If an allocation fails, `State::merge` must change
/// nothing.
template <class Derived, class Hasher, growing_state State>
class foreign_estimator : public detail_lookup_base, public estimator_interface<Derived, Hasher> {
 public:
  /// Counts hashes that the system's own function gave.
  void add_hashes(std::span<const std::uint64_t> hashes) {
    insert_all_or_none(state_.value, hashes.size(), [hashes](auto& sink) {
      for (const std::uint64_t hash : hashes) sink.insert(State::key_of(hash));
    });
  }

  /// Forgets every item, and keeps the memory.
  void clear() noexcept { state_.value.clear(); }

  /// Whether nothing has been counted.
  [[nodiscard]] bool empty() const { return state_.value.empty(); }

  /// The bytes of the object and of all that it owns.
  [[nodiscard]] std::size_t memory_usage() const noexcept {
    return sizeof(Derived) + state_.value.allocated_bytes();
  }

  /// The rank that a register holds, or would if the sketch had turned to registers. It refuses an
  /// index that is not below `register_count()`.
  [[nodiscard]] std::uint32_t register_at(sketch_size index) const
    requires has_registers<State>
  {
    return state().register_at(checked_register(index, this->self().register_count()));
  }

  /// The hasher of its items.
  [[nodiscard]] const Hasher& hash_function() const noexcept { return hasher_; }

  /// Whether both have equal hashers and equal states.
  [[nodiscard]] friend bool operator==(const Derived& a, const Derived& b) {
    return a.hash_function() == b.hash_function() && access::state(a).equals(access::state(b));
  }

 protected:
  foreign_estimator(State initial, Hasher hash) noexcept
      : state_(std::move(initial)), hasher_(hash) {}

  [[nodiscard]] const State& state() const noexcept { return state_.value; }

  template <class Item>
  void take_item(const Item& value) {
    state_.value.insert(key_for(value));
  }

  /// Returns the number of items.
  template <class Range>
  std::uint64_t take_range(Range& items) {
    std::uint64_t count = 0;
    insert_all_or_none(state_.value, detail::known_length(items), [&](auto& sink) {
      detail::for_each_item(items, [&](const item_in<Range>& value) {
        sink.insert(this->key_for(value));
        ++count;
      });
    });
    return count;
  }

  void take_hash(std::uint64_t hash) { state_.value.insert(State::key_of(hash)); }

  fault merge_or_refuse(const Derived& other) {
    if (auto refusal = state_.value.mismatch(access::state(other))) return refusal;
    if (auto refusal = seed_mismatch(hasher_, other.hash_function())) return refusal;
    if (this != &other) state_.value.merge(access::state(other));
    return {};
  }

 private:
  friend access;

  template <class Item>
  [[nodiscard]] std::uint64_t key_for(const Item& value) const {
    return State::key_of(detail::foreign_hash(hasher_, value));
  }

  whole_state<State> state_;
  Hasher hasher_;
};

}  // namespace detail
}  // namespace cardinality
