#pragma once

// The calls that follow from a few others, written once for every estimator and adaptor.

#include <cstdint>
#include <system_error>
#include <type_traits>
#include <utility>

#include <cardinality/error.hpp>
#include <cardinality/math/bounds.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

/// The one friend of every estimator, through which the rest of the library reaches its state.
struct access {
  template <class Sketch>
  static constexpr auto state(Sketch& sketch) noexcept -> decltype((sketch.state_.value)) {
    return sketch.state_.value;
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

  template <class Sketch>
  static constexpr double error_constant() noexcept {
    return Sketch::error_constant;
  }

  template <class Sketch, class State, class Hasher>
  static constexpr Sketch make(State&& initial, const Hasher& hash) {
    return Sketch(std::forward<State>(initial), hash);
  }
};

template <class Sketch>
using state_of = std::remove_cvref_t<decltype(access::state(std::declval<Sketch&>()))>;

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

/// `Derived` has `estimate()` and, if it can be merged into, `fault merge_or_refuse(other)`.
template <class Derived>
class estimator_interface {
 public:
  /// The estimate, rounded and clamped.
  [[nodiscard]] std::uint64_t count() const { return rounded_count(self().estimate()); }

  /// Adds all that `other` has seen. Refuses another size or hasher, and then changes nothing.
  template <mergeable_into<Derived> Other = Derived>
  void merge(const Other& other) {
    fail_on(detail::merge_into(self(), other));
  }

  /// As `merge`, but returns the reason for a refusal.
  template <mergeable_into<Derived> Other = Derived>
  [[nodiscard]] std::error_code try_merge(const Other& other) {
    return code_of(detail::merge_into(self(), other));
  }

  /// The same as `merge`.
  template <mergeable_into<Derived> Other>
  Derived& operator|=(const Other& other) {
    merge(other);
    return self();
  }

  /// A copy of `sketch` into which `other` was merged.
  template <mergeable_into<Derived> Other>
  [[nodiscard]] friend Derived operator|(const Derived& sketch, const Other& other) {
    Derived merged(sketch);
    merged.merge(other);
    return merged;
  }

  /// Exchanges the two, allocators included, so that it copies nothing and cannot fail.
  constexpr void swap(Derived& other) noexcept {
    if (&self() == &other) return;
    Derived ours(std::move(self()));
    reconstruct(self(), std::move(other));
    reconstruct(other, std::move(ours));
  }

  friend constexpr void swap(Derived& a, Derived& b) noexcept { a.swap(b); }

 protected:
  [[nodiscard]] constexpr Derived& self() noexcept { return static_cast<Derived&>(*this); }
  [[nodiscard]] constexpr const Derived& self() const noexcept {
    return static_cast<const Derived&>(*this);
  }
};

}  // namespace cardinality::detail
