#pragma once

// Assignment that treats allocators as standard containers do, and changes nothing if it throws.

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

/// Makes `target` what a move construction from `source` would, with the source's allocator.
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

/// Selects the constructor that holds what a function returns. Nothing is moved, so nothing as
/// large as a `fixed_storage` passes through the stack.
inline constexpr struct from_call_t {
} from_call;

/// Holds a `T`, and gives it `assign_or_keep` as its assignment if it has none of its own.
template <class T>
struct assignable {
  template <class... Arguments>
  constexpr explicit assignable(std::in_place_t /*unused*/, Arguments&&... arguments)
      : value(std::forward<Arguments>(arguments)...) {}
  template <std::invocable Make>
  constexpr assignable(from_call_t /*unused*/, Make make) : value(make()) {}

  T value;
};

template <allocator_aware T>
  requires(!std::is_copy_assignable_v<T>)
struct assignable<T> {
  template <class... Arguments>
  explicit assignable(std::in_place_t /*unused*/, Arguments&&... arguments)
      : value(std::forward<Arguments>(arguments)...) {}
  template <std::invocable Make>
  assignable(from_call_t /*unused*/, Make make) : value(make()) {}
  assignable(const assignable&) = default;
  assignable(assignable&&) noexcept = default;
  ~assignable() = default;

  assignable& operator=(const assignable& other) {
    if (this != &other) assign_or_keep(value, other.value);
    return *this;
  }

  // NOLINTNEXTLINE(performance-noexcept-move-constructor): unequal allocators force a copy.
  assignable& operator=(assignable&& other) noexcept(
      always_moves<decltype(std::declval<T>().get_allocator())>) {
    assign_or_keep(value, std::move(other.value));
    return *this;
  }

  T value;
};

/// Calls `undo` if `attempt` throws. It needs no `catch`, so it compiles without exceptions.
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

}  // namespace cardinality::detail
