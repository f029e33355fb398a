#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/columns/detail/block_feeder.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/registers/likelihood_count.hpp>
#include <cardinality/states/concepts.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/states/staged_insert.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

/// The CRTP base class of an estimator, which is a hasher and a state. It turns items into hashes,
/// and leaves the formulas to `Derived`. It also sizes a `precision_state`, for which
/// `Derived::error_constant` is the standard error times the square root of the number of
/// registers.
template <class Derived, hasher Hasher, hash_sink State>
class hashing_estimator : public estimator_interface<Derived, Hasher> {
 public:
  /// An empty sketch of the default precision.
  constexpr hashing_estimator()
    requires precision_state<State>
      : hashing_estimator(State::default_precision) {}

  /// An empty sketch with 2^precision registers. `options`, such as an allocator, go to the
  /// storage.
  template <class... Options>
    requires precision_state<State>
  constexpr explicit hashing_estimator(sketch_size precision, Hasher hash = Hasher(),
                                       Options&&... options)
      : hashing_estimator(std::in_place, std::move(hash), precision,
                          std::forward<Options>(options)...) {}

  /// The smallest sketch whose standard error is `error` or less. The other arguments are as in the
  /// constructor.
  template <class... Options>
    requires precision_state<State>
  [[nodiscard]] static Derived for_error(double error, Hasher hash = Hasher(),
                                         Options&&... options) {
    return Derived(size_for_error(error, Derived::min_precision, Derived::max_precision,
                                  [](int precision) { return error_at(precision); }),
                   std::move(hash), std::forward<Options>(options)...);
  }

  /// The base-2 logarithm of the number of registers.
  [[nodiscard]] constexpr int precision() const noexcept
    requires precision_state<State>
  {
    return state().precision();
  }

  /// The number of registers, which is 2^precision.
  [[nodiscard]] constexpr std::size_t register_count() const noexcept
    requires precision_state<State>
  {
    return std::size_t{1} << precision();
  }

  /// The value of a register, as docs/format.md defines it. A sketch that is still sparse works it
  /// out from all its entries. It refuses an index that is not below `register_count()`.
  [[nodiscard]] constexpr std::uint32_t register_at(sketch_size index) const
    requires precision_state<State>
  {
    return state().register_at(checked_register(index, register_count()));
  }

  /// The standard error at this precision, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept
    requires precision_state<State>
  {
    return error_at(precision());
  }

  /// The sketch that the same items would have made at the size `smaller`, which must not exceed
  /// this one's.
  [[nodiscard]] constexpr Derived reduced(sketch_size smaller) const
    requires reducible_state<State>
  {
    return access::make<Derived>(from_call, hash_function(),
                                 [&] { return state().reduced(smaller); });
  }

  /// Counts precomputed hashes.
  void add_hashes(std::span<const std::uint64_t> hashes) {
    if (is_short(hashes.size())) {
      for (const std::uint64_t hash : hashes) take_hash(hash);
    } else {
      feed(hashes.size(), [&](auto& feeder) { feeder.add_words(hashes, std::identity()); });
    }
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

  /// Swaps with `other`, allocators included, so it copies nothing and cannot fail.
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
  using state_type = State;

  /// The state is built in place, since one with `fixed_storage` may be too large for the stack.
  template <one_of<std::in_place_t, from_call_t> Tag, class... Arguments>
  constexpr hashing_estimator(Tag tag, Hasher hash, Arguments&&... arguments)
      : state_(std::move(hash), tag, std::forward<Arguments>(arguments)...) {
    check_kind<Hasher>();
  }

  [[nodiscard]] constexpr const State& state() const noexcept { return state_.value; }

  /// Bounds around an estimate from registers. `occupied` is how many of them are not zero.
  [[nodiscard]] interval bounds_around(double estimate, double occupied, double confidence) const {
    return occupied_bounds(estimate, relative_error(), static_cast<double>(register_count()),
                           occupied, confidence);
  }

  /// The registers as maximum likelihood reads them.
  [[nodiscard]] auto likelihood() const noexcept {
    return likelihood_count(hash_function(), state().rule(), state().storage());
  }

 private:
  friend access;

  static constexpr std::size_t longest_short_range = 32;

  static double error_at(int precision) noexcept
    requires precision_state<State>
  {
    return register_error(access::error_constant<Derived>(), precision);
  }

  template <class Item>
  CARDINALITY_DETAIL_ADD_PATH constexpr void take_item(const Item& value) {
    take_hash(cardinality::hash_item(hash_function(), value));
  }

  template <class Range>
  CARDINALITY_DETAIL_ADD_PATH constexpr void take_range(Range& items) {
    if constexpr (!dynamic_column<Range>) {
      if (std::is_constant_evaluated())
        return detail::for_each_item(items,
                                     [this](const item_in<Range>& value) { take_item(value); });
      if (is_short(detail::known_length(items))) {
        take_few(items);
        return;
      }
    }
    feed(detail::known_length(items),
         [&](auto& feeder) { feeder.add_items(hash_function(), items); });
  }

  /// A plain loop, unless hashing may throw. Then all items are hashed first, for the strong
  /// exception guarantee.
  template <class Range>
  CARDINALITY_DETAIL_ADD_PATH void take_few(Range& items) {
    using value = item_in<Range>;
    if constexpr (hashed_quietly<value, Hasher> && !nullable_items<Range>) {
      for (auto&& row : items) take_item<value>(row);
    } else {
      std::array<std::uint64_t, longest_short_range> hashes;
      std::size_t count = 0;
      detail::for_each_item(items, [&](const value& each) {
        hashes[count++] = cardinality::hash_item(hash_function(), each);
      });
      for (std::size_t i = 0; i < count; ++i) take_hash(hashes[i]);
    }
  }

  CARDINALITY_DETAIL_ADD_PATH constexpr void take_hash(std::uint64_t hash) {
    state_.value.insert(hash);
  }

  [[nodiscard]] const void* place_of(std::uint64_t hash) const noexcept
    requires placing_state<State>
  {
    return state().place_of(hash);
  }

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

  /// Whether a range of `items` items is too short to gain from a feeder, and cannot run out of
  /// memory.
  [[nodiscard]] bool is_short(std::size_t items) const noexcept {
    if constexpr (growing_state<State>) {
      if (items > state().room()) return false;
    }
    return items <= longest_short_range;
  }

  template <class Fill>
  CARDINALITY_DETAIL_NOINLINE void feed(std::size_t expected, Fill fill) {
    const auto fill_sink = [&](auto& sink) {
      block_feeder feeder(sink, expected);
      fill(feeder);
    };
    if constexpr (growing_state<State>) {
      insert_all_or_none(state_.value, expected, fill_sink);
    } else {
      fill_sink(state_.value);
    }
    if constexpr (settling_state<State>) {
      // After a long range this costs next to nothing, and spares every later merge the work.
      if (expected != unknown_length && expected / 4 > state_.value.size()) state_.value.settle();
    }
  }

  labelled<State, Hasher> state_;
};

}  // namespace cardinality::detail
