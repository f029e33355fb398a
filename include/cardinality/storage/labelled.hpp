#pragma once

#include <concepts>
#include <type_traits>
#include <utility>

#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

/// A `value` and a `label` that belongs to it, such as a state and its hasher. An assignment or a
/// move changes both or neither. Here the label cannot throw, so it simply comes second.
template <class T, std::copyable Label>
struct labelled : assignable<T> {
  /// What follows the label is for `assignable`.
  template <class... Arguments>
  constexpr explicit labelled(Label initial, Arguments&&... arguments)
      : assignable<T>(std::forward<Arguments>(arguments)...), label(std::move(initial)) {}

  [[no_unique_address]] Label label;
};

template <class Label>
concept throwing_label =
    !std::is_nothrow_copy_assignable_v<Label> || !std::is_nothrow_move_assignable_v<Label> ||
    !std::is_nothrow_move_constructible_v<Label>;

template <class Label>
struct leading_label {
  Label label;
};

/// A label that can throw goes first, and is put back if the value then fails.
template <class T, std::copyable Label>
  requires throwing_label<Label>
struct labelled<T, Label> : leading_label<Label>, assignable<T> {
  template <class... Arguments>
  constexpr explicit labelled(Label initial, Arguments&&... arguments)
      : leading_label<Label>{std::move(initial)},
        assignable<T>(std::forward<Arguments>(arguments)...) {}
  labelled(const labelled&) = default;
  labelled(labelled&&) = default;  // NOLINT(performance-noexcept-move-constructor): as the label's.
  ~labelled() = default;

  constexpr labelled& operator=(const labelled& other) {
    if (this != &other) assign(other.label, static_cast<const assignable<T>&>(other));
    return *this;
  }

  // NOLINTNEXTLINE(performance-noexcept-move-constructor): it throws where either part does.
  constexpr labelled& operator=(labelled&& other) noexcept(moves_quietly) {
    if constexpr (moves_quietly) {
      this->label = std::move(other.label);
      assignable<T>::operator=(std::move(other));
    } else {
      assign(other.label, static_cast<assignable<T>&&>(other));
    }
    return *this;
  }

 private:
  static constexpr bool moves_quietly =
      std::is_nothrow_move_assignable_v<Label> && std::is_nothrow_move_assignable_v<assignable<T>>;

  template <class Value>
  constexpr void assign(Label next_label, Value&& next_value) {
    Label previous = std::move(this->label);
    this->label = std::move(next_label);
    attempt_or_undo([&] { assignable<T>::operator=(std::forward<Value>(next_value)); },
                    [&] { this->label = std::move(previous); });
  }
};

}  // namespace cardinality::detail
