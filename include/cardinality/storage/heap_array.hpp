#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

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

/// Assigns as a standard container does, allocators included, but changes nothing if it throws.
/// `T` has `get_allocator()`, and a copy constructor that also takes an allocator.
template <class T, class Source>
void assign_or_keep(T& target, Source&& source) {
  using traits = std::allocator_traits<decltype(target.get_allocator())>;
  constexpr bool moving = !std::is_lvalue_reference_v<Source>;
  constexpr bool propagating = moving ? traits::propagate_on_container_move_assignment::value
                                      : traits::propagate_on_container_copy_assignment::value;
  const auto chosen = propagating ? source.get_allocator() : target.get_allocator();
  T fresh = moving && chosen == source.get_allocator() ? T(std::forward<Source>(source))
                                                       : T(source, chosen);
  std::destroy_at(&target);
  std::construct_at(&target, std::move(fresh));
}

/// An array that is sized once, at run time, and starts as zeros. A failed assignment leaves it
/// unchanged, and a move leaves the source with no elements.
template <class T, allocator Allocator>
class heap_array {
 public:
  heap_array(std::size_t size, const Allocator& source)
      : elements_(size, rebound<Allocator, T>(source)) {}
  heap_array(const heap_array& other, const Allocator& source)
      : elements_(other.elements_, rebound<Allocator, T>(source)) {}

  heap_array(const heap_array&) = default;
  heap_array(heap_array&&) noexcept = default;
  ~heap_array() = default;

  heap_array& operator=(const heap_array& other) {
    if (this == &other) return *this;
    if (size() == other.size() && get_allocator() == other.get_allocator()) {
      std::ranges::copy(other.elements_, elements_.begin());
    } else {
      assign_or_keep(elements_, other.elements_);
    }
    return *this;
  }

  // NOLINTNEXTLINE(performance-noexcept-move-constructor): unequal allocators force a copy.
  heap_array& operator=(heap_array&& other) noexcept(always_moves<Allocator>) {
    assign_or_keep(elements_, std::move(other.elements_));
    return *this;
  }

  [[nodiscard]] std::size_t size() const noexcept { return elements_.size(); }
  [[nodiscard]] T& operator[](std::size_t index) noexcept { return elements_[index]; }
  [[nodiscard]] const T& operator[](std::size_t index) const noexcept { return elements_[index]; }
  [[nodiscard]] std::span<T> view() noexcept { return elements_; }
  [[nodiscard]] std::span<const T> view() const noexcept { return elements_; }

  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return elements_.capacity() * sizeof(T);
  }

  [[nodiscard]] Allocator get_allocator() const noexcept {
    return Allocator(elements_.get_allocator());
  }

 private:
  std::vector<T, rebound<Allocator, T>> elements_;
};

}  // namespace cardinality::detail
