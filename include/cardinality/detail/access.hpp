#pragma once

// How the rest of the library reaches a sketch's private parts, and merges a sketch that is wrapped
// in adaptors.

#include <cstdint>
#include <type_traits>
#include <utility>

#include <cardinality/detail/fault.hpp>

#include <cardinality/detail/attributes.hpp>

namespace cardinality::detail {

/// The one friend of every estimator, through which the rest of the library reaches its state.
struct access {
  template <class Sketch>
  static constexpr auto state(Sketch& sketch) noexcept -> decltype((sketch.state_.value)) {
    return sketch.state_.value;
  }

  template <class Column>
  static auto rows(const Column& column) noexcept -> decltype((column.rows_)) {
    return column.rows_;
  }

  template <class Any>
  static auto held(const Any& any) noexcept -> decltype((any.held_)) {
    return any.held_;
  }

  template <class Column>
  static auto validity(const Column& column) noexcept -> decltype((column.validity_)) {
    return column.validity_;
  }

  template <class Adaptor, class Call>
  static auto read(const Adaptor& adaptor, Call call) {
    return adaptor.read(call);
  }

  template <class Adaptor, class Call>
  static auto write(Adaptor& adaptor, Call call) {
    return adaptor.write(call);
  }

  /// Lets an adaptor treat `call`, which returns a fault, as a merge into its sketch.
  template <class Adaptor, class Call>
  static fault merge_by(Adaptor& adaptor, Call call) {
    return adaptor.merge_by(call);
  }

  template <class Sketch, class Other>
  static auto merge(Sketch& sketch, const Other& other) -> decltype(sketch.merge_or_refuse(other)) {
    return sketch.merge_or_refuse(other);
  }

  template <class Map, class Key, class Other>
  static fault merge(Map& map, const Key& key, const Other& other) {
    return map.merge_or_refuse(key, other);
  }

  template <class Sketch>
  static constexpr double error_constant() noexcept {
    return Sketch::error_constant;
  }

  template <class Window>
  static constexpr auto unit_of() noexcept {
    return Window::unit;
  }

  template <class Sketch, class... Arguments>
  static constexpr Sketch make(Arguments&&... arguments) {
    return Sketch(std::forward<Arguments>(arguments)...);
  }

  template <class Sketch, class Item>
  CARDINALITY_DETAIL_ADD_PATH static constexpr void take_item(Sketch& sketch, const Item& value) {
    sketch.take_item(value);
  }

  template <class Sketch, class Range>
  CARDINALITY_DETAIL_ADD_PATH static constexpr void take_range(Sketch& sketch, Range& items) {
    sketch.take_range(items);
  }

  template <class Sketch>
  CARDINALITY_DETAIL_ADD_PATH static constexpr void take_hash(Sketch& sketch, std::uint64_t hash) {
    sketch.take_hash(hash);
  }

  template <class Sketch, class... Arguments>
  static auto add_grouped(const Arguments&... arguments)
      -> decltype(Sketch::add_grouped(arguments...)) {
    return Sketch::add_grouped(arguments...);
  }

  template <class Sketch>
  static auto place_of(const Sketch& sketch, std::uint64_t hash) noexcept
      -> decltype(sketch.place_of(hash)) {
    return sketch.place_of(hash);
  }
};

template <class Sketch>
using state_of = std::remove_cvref_t<decltype(access::state(std::declval<Sketch&>()))>;

/// Can tell which memory a hash will touch, for prefetching, as a `placing_state` can. Its
/// `add(item)` is the same as `add_hash` of `hash_item`.
template <class Sketch>
concept placing_sketch = requires(const Sketch& sketch) { access::place_of(sketch, 0); };

/// An adaptor that adds behaviour to a sketch, and nothing to its state.
template <class Adaptor>
concept wrapper = requires { typename Adaptor::wrapped_type; };

template <class Other, class Sketch>
concept directly_mergeable_into =
    requires(Sketch& sketch, const Other& other) { access::merge(sketch, other); };

template <class Other, class Sketch>
inline constexpr bool wraps_mergeable = false;

/// Whether `Other`, or the sketch inside it, can be merged into `Sketch`.
template <class Other, class Sketch>
concept mergeable_into = directly_mergeable_into<Other, Sketch> || wraps_mergeable<Other, Sketch>;

template <wrapper Other, class Sketch>
inline constexpr bool wraps_mergeable<Other, Sketch> =
    mergeable_into<typename Other::wrapped_type, Sketch>;

template <class Sketch, mergeable_into<Sketch> Other>
fault merge_into(Sketch& sketch, const Other& other) {
  if constexpr (directly_mergeable_into<Other, Sketch>) {
    return access::merge(sketch, other);
  } else {
    return access::read(other,
                        [&sketch](const auto& inner) { return detail::merge_into(sketch, inner); });
  }
}

}  // namespace cardinality::detail
