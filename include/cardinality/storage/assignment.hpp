#pragma once

// How the parts of a sketch are assigned and swapped. Allocators are treated as standard containers
// treat them, with the strong exception guarantee.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>

namespace cardinality::detail {

template <class A>
concept allocator = std::copy_constructible<A> && requires(A source, std::size_t count) {
  source.deallocate(source.allocate(count), count);
};

template <allocator A, class T>
using rebound = typename std::allocator_traits<A>::template rebind_alloc<T>;

/// Whether a move assignment can always take over the source's memory.
template <allocator A>
inline constexpr bool always_moves =
    std::allocator_traits<A>::is_always_equal::value ||
    std::allocator_traits<A>::propagate_on_container_move_assignment::value;

/// Destroys `target` and move-constructs it from `source`, so that it takes the source's allocator.
template <std::move_constructible T>
constexpr void reconstruct(T& target, std::type_identity_t<T>&& source) noexcept {
  std::destroy_at(&target);
  std::construct_at(&target, std::move(source));
}

template <class T>
concept has_allocator = requires(const T& value) { value.get_allocator(); };

/// Can be copied into memory from any allocator of its type.
template <class T>
concept allocator_aware = std::is_nothrow_move_constructible_v<T> &&
                          requires(const T& value) { T(value, value.get_allocator()); };

template <allocator_aware T, class Source>
void assign_or_keep(T& target, Source&& source) {
  using traits = std::allocator_traits<decltype(target.get_allocator())>;
  constexpr bool moving = !std::is_lvalue_reference_v<Source>;
  constexpr bool propagating = moving ? traits::propagate_on_container_move_assignment::value
                                      : traits::propagate_on_container_copy_assignment::value;
  const auto chosen = propagating ? source.get_allocator() : target.get_allocator();
  T fresh = moving && chosen == source.get_allocator() ? T(std::forward<Source>(source))
                                                       : T(source, chosen);
  reconstruct(target, std::move(fresh));
}

/// Calls `undo` if `attempt` throws. It uses a scope guard and no `catch`, so it compiles without
/// exceptions.
template <std::invocable Attempt, std::invocable Undo>
constexpr void attempt_or_undo(Attempt attempt, Undo undo) {
  struct guard {
    Undo* pending;
    constexpr ~guard() {
      if (pending != nullptr) (*pending)();
    }
  };
  guard unless_done{&undo};
  attempt();
  unless_done.pending = nullptr;
}

/// Selects the constructor that holds what a function returns. Copy elision is guaranteed, so
/// nothing as large as a `fixed_storage` passes through the stack.
inline constexpr struct from_call_t {
} from_call;

/// A `value` and a `label` that belongs to it, such as a state and its hasher. An assignment or a
/// move changes both or neither. Here the label cannot throw, so it simply comes second.
template <class T, std::copyable Label>
struct labelled {
  constexpr labelled() : value(), label() {}

  template <class... Arguments>
  constexpr labelled(Label initial, std::in_place_t /*unused*/, Arguments&&... arguments)
      : value(std::forward<Arguments>(arguments)...), label(std::move(initial)) {}

  template <std::invocable Make>
  constexpr labelled(Label initial, from_call_t /*unused*/, Make make)
      : value(make()), label(std::move(initial)) {}

  T value;
  [[no_unique_address]] Label label;
};

template <class Label>
concept throwing_label =
    !std::is_nothrow_copy_assignable_v<Label> || !std::is_nothrow_move_assignable_v<Label> ||
    !std::is_nothrow_move_constructible_v<Label>;

/// Has no assignment of its own, and gets `assign_or_keep` from `labelled`.
template <class T>
concept assigned_by_owner = !std::is_copy_assignable_v<T> && allocator_aware<T>;

template <class T>
inline constexpr bool moves_quietly = std::is_nothrow_move_assignable_v<T>;

template <assigned_by_owner T>
inline constexpr bool moves_quietly<T> = always_moves<decltype(std::declval<T>().get_allocator())>;

/// For a label that may throw, or a value with no assignment of its own. The label is assigned
/// first, and is restored if the value's assignment throws.
template <class T, std::copyable Label>
  requires throwing_label<Label> || assigned_by_owner<T>
struct labelled<T, Label> {
  constexpr labelled() : label(), value() {}

  template <class... Arguments>
  constexpr labelled(Label initial, std::in_place_t /*unused*/, Arguments&&... arguments)
      : label(std::move(initial)), value(std::forward<Arguments>(arguments)...) {}

  template <std::invocable Make>
  constexpr labelled(Label initial, from_call_t /*unused*/, Make make)
      : label(std::move(initial)), value(make()) {}

  labelled(const labelled&) = default;
  labelled(labelled&&) = default;  // NOLINT(performance-noexcept-move-constructor): as the label's.
  ~labelled() = default;

  constexpr labelled& operator=(const labelled& other) {
    if (this != &other) assign(other.label, other.value);
    return *this;
  }

  // NOLINTNEXTLINE(performance-noexcept-move-constructor): it throws where either part does.
  constexpr labelled& operator=(labelled&& other) noexcept(moves_quietly<Label> &&
                                                           moves_quietly<T>) {
    if constexpr (moves_quietly<Label> && moves_quietly<T>) {
      assign(std::move(other.label), std::move(other.value));
    } else {
      assign(other.label, std::move(other.value));
    }
    return *this;
  }

  [[no_unique_address]] Label label;
  T value;

 private:
  template <class Value>
  constexpr void assign(Label next_label, Value&& next_value) {
    Label previous = std::move(label);
    label = std::move(next_label);
    attempt_or_undo(
        [&] {
          if constexpr (assigned_by_owner<T>) {
            assign_or_keep(value, std::forward<Value>(next_value));
          } else {
            value = std::forward<Value>(next_value);
          }
        },
        [&] { label = std::move(previous); });
  }
};

/// A sketch in `fixed_storage` may be larger than the stack, so it must never be a temporary there.
template <class T>
concept large_object = sizeof(T) > 4096;

template <class T>
concept has_own_swap = requires(T& a, T& b) { a.swap(b); };

/// Exchanges the two by moves that carry their allocators along, so that nothing is copied.
template <std::move_constructible T>
constexpr void swap_by_moves(T& a, T& b) noexcept {
  if (&a == &b) return;
  T kept(std::move(a));
  reconstruct(a, std::move(b));
  reconstruct(b, std::move(kept));
}

/// Exchanges the two by their own `swap`, byte by byte if they are large, or else by moves.
template <std::move_constructible T>
constexpr void swap_parts(T& a, T& b) noexcept {
  if constexpr (has_own_swap<T>) {
    a.swap(b);
  } else if (large_object<T> && std::is_trivially_copyable_v<T> && !std::is_constant_evaluated()) {
    auto* const first = reinterpret_cast<std::byte*>(&a);
    if (&a != &b) std::swap_ranges(first, first + sizeof(T), reinterpret_cast<std::byte*>(&b));
  } else {
    swap_by_moves(a, b);
  }
}

/// Calls `use(make())`. What `make` returns lives on the heap if it is too large for a stack.
template <std::invocable Make, class Use>
void with_temporary(Make make, Use use) {
  using made = std::invoke_result_t<Make>;
  if constexpr (sizeof(made) > 65536) {
    // NOLINTNEXTLINE(modernize-make-unique): that would pass it through the stack.
    use(*std::unique_ptr<made>(new made(make())));
  } else {
    use(make());
  }
}

}  // namespace cardinality::detail
