#pragma once

// A sketch in `fixed_storage` may be larger than the stack, so it must never be a temporary there.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>

#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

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
    use(std::make_unique<assignable<made>>(from_call, make)->value);
  } else {
    use(make());
  }
}

}  // namespace cardinality::detail
