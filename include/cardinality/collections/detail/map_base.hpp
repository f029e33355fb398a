#pragma once

// The calls that a map of sketches and a map of windows share.

#include <concepts>
#include <cstddef>
#include <string_view>
#include <system_error>
#include <utility>
#include <variant>
#include <vector>

#include <cardinality/collections/detail/key_order.hpp>
#include <cardinality/collections/detail/map_state.hpp>
#include <cardinality/collections/map_key.hpp>
#include <cardinality/detail/access.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/detail/sketch_traits.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

/// The CRTP base class of both maps. `Derived` has `fault merge_or_refuse(other)` and
/// `fault merge_or_refuse(key, sketch)`.
template <class Derived, map_key Key, class Sketch, class Sets>
class map_base {
 public:
  using key_type = Key;
  using mapped_type = Sketch;
  using hasher_type = typename Sketch::hasher_type;
  using allocator_type = typename Sets::allocator_type;

  /// The name of this kind, as `describe` reports it.
  static constexpr std::string_view name() noexcept { return "sketch_map"; }

  /// Adds all that another map has seen. It refuses another size or hasher.
  void merge(const Derived& other) { fail_on(access::merge(self(), other)); }

  /// Adds all that a sketch has seen to one key. It takes what `Sketch::merge` takes.
  template <key_for<Key> Like = Key, mergeable_into<Sketch> Other = Sketch>
  void merge(const Like& key, const Other& other) {
    fail_on(merge_key(key, other));
  }

  /// Merges as `merge(other)` does, but returns an error code for a refusal instead of throwing.
  [[nodiscard]] std::error_code try_merge(const Derived& other) {
    return code_of(access::merge(self(), other));
  }

  /// Merges as `merge(key, other)` does, but returns an error code for a refusal instead of
  /// throwing.
  template <key_for<Key> Like = Key, mergeable_into<Sketch> Other = Sketch>
  [[nodiscard]] std::error_code try_merge(const Like& key, const Other& other) {
    return code_of(merge_key(key, other));
  }

  /// Does `merge(other)`, and returns `*this`.
  Derived& operator|=(const Derived& other) {
    merge(other);
    return self();
  }

  /// A copy of `map` into which `other` was merged.
  [[nodiscard]] friend Derived operator|(Derived map, const Derived& other) {
    map.merge(other);
    return map;
  }

  /// The precision of the sketches.
  [[nodiscard]] int precision() const
    requires sized_by_precision<Sketch>
  {
    return sets().model().precision();
  }

  /// The hasher of the sketches.
  [[nodiscard]] decltype(auto) hash_function() const { return sets().model().hash_function(); }

  /// The allocator that the map's memory comes from.
  [[nodiscard]] allocator_type get_allocator() const noexcept { return sets().get_allocator(); }

  /// The bytes of the object and of all that it owns.
  [[nodiscard]] std::size_t memory_usage() const {
    return sizeof(Derived) + state().allocated_bytes();
  }

  /// Whether `key` is in the map.
  template <key_for<Key> Like = Key>
  [[nodiscard]] bool contains(const Like& key) const {
    const key_number number = number_of(key);
    return number != no_key && sets().counts_as_key(number);
  }

  /// Erases `key` and its items. Returns 1 if it was there, or else 0.
  template <key_for<Key> Like = Key>
  std::size_t erase(const Like& key) {
    const key_number number = number_of(key);
    if (number == no_key || !sets().counts_as_key(number)) return 0;
    state().erase(number);
    return 1;
  }

  /// Swaps with `other`, allocators included, so it copies nothing and cannot fail.
  void swap(Derived& other) noexcept { swap_by_moves(state(), access::state(other)); }

  /// Does `a.swap(b)`.
  friend void swap(Derived& a, Derived& b) noexcept { a.swap(b); }

 protected:
  using rules = key_rules<Key>;
  using state_type = map_state<Key, Sets>;

  explicit map_base(Sketch model) : state_({}, std::in_place, Sets(std::move(model))) {
    if (!sets().model().empty())
      fail(errc::invalid_argument, "a map starts from an empty sketch, and this one has items");
  }

  [[nodiscard]] state_type& state() noexcept { return state_.value; }
  [[nodiscard]] const state_type& state() const noexcept { return state_.value; }
  [[nodiscard]] const Sets& sets() const noexcept { return state().sets; }
  [[nodiscard]] const auto& table() const noexcept { return state().keys; }

  template <class Like>
  static auto checked(const Like& key) {
    if (!rules::fits(key)) fail(unfit_key());
    return rules::pack(key);
  }

  template <class Like>
  [[nodiscard]] key_number number_of(const Like& key) const {
    return rules::fits(key) ? table().find(rules::pack(key)) : no_key;
  }

  [[nodiscard]] Key key_at(key_number number) const { return rules::unpack(table()[number]); }

  /// The result of `largest_keys`, with each number replaced by its key.
  template <std::invocable<key_number> EstimateAt>
  [[nodiscard]] std::vector<std::pair<Key, double>> largest(std::size_t most,
                                                            EstimateAt estimate_at) const {
    const std::vector<ranked_key> best = detail::largest_keys(table(), most, estimate_at);
    std::vector<std::pair<Key, double>> found;
    found.reserve(best.size());
    for (const auto& [estimate, number] : best) found.emplace_back(key_at(number), estimate);
    return found;
  }

 private:
  friend access;

  [[nodiscard]] Derived& self() noexcept { return static_cast<Derived&>(*this); }

  static fault unfit_key() {
    return failure(errc::invalid_argument, "the map's key type cannot hold this key");
  }

  template <class Like, class Other>
  fault merge_key(const Like& key, const Other& other) {
    return rules::fits(key) ? access::merge(self(), rules::pack(key), other) : unfit_key();
  }

  labelled<state_type, std::monostate> state_;
};

}  // namespace cardinality::detail
