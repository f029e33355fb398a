#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include <cardinality/storage/assignment.hpp>
#include <cardinality/storage/line_allocator.hpp>

namespace cardinality::detail {

/// An array that is sized once, at run time, and starts as zeros. A failed assignment leaves it
/// unchanged, and a move leaves the source with no elements.
template <class T, allocator Allocator>
class heap_array {
  using element_allocator =
      std::conditional_t<std::same_as<rebound<Allocator, T>, std::allocator<T>>, line_allocator<T>,
                         rebound<Allocator, T>>;

 public:
  heap_array(std::size_t size, const Allocator& source)
      : elements_(size, element_allocator(source)) {}
  heap_array(const heap_array& other, const Allocator& source)
      : elements_(other.elements_, element_allocator(source)) {}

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
  [[nodiscard]] T* data() noexcept { return elements_.data(); }
  [[nodiscard]] const T* data() const noexcept { return elements_.data(); }
  [[nodiscard]] std::span<T> view() noexcept { return elements_; }
  [[nodiscard]] std::span<const T> view() const noexcept { return elements_; }

  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return elements_.capacity() * sizeof(T);
  }

  [[nodiscard]] Allocator get_allocator() const noexcept {
    return Allocator(elements_.get_allocator());
  }

 private:
  std::vector<T, element_allocator> elements_;
};

}  // namespace cardinality::detail
