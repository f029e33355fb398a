#pragma once

#include <concepts>
#include <cstddef>
#include <cstring>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/detail/fault.hpp>
#include <cardinality/storage/assignment.hpp>
#include <cardinality/storage/line_allocator.hpp>

namespace cardinality::detail {

/// An array that is sized once, at run time, and starts as zeros. A failed assignment leaves it
/// unchanged, and a move leaves the source with no elements. A `std::vector` would make a program
/// instantiate dozens of functions for each type.
template <class T, allocator Allocator>
  requires std::is_trivially_destructible_v<T>
class heap_array {
  using element_allocator = line_allocator_for<Allocator, T>;
  using pointer = typename std::allocator_traits<element_allocator>::pointer;

 public:
  heap_array(std::size_t size, const Allocator& source) : source_(source) {
    obtain(size);
    if constexpr (std::is_trivially_copyable_v<T>) {
      if (size > 0) std::memset(static_cast<void*>(data()), 0, size * sizeof(T));
    } else {
      std::uninitialized_value_construct_n(data(), size);
    }
  }

  heap_array(const heap_array& other, const Allocator& source) : source_(source) {
    obtain(other.size());
    copy_from(other);
  }

  heap_array(const heap_array& other)
      : heap_array(other, std::allocator_traits<Allocator>::select_on_container_copy_construction(
                              other.get_allocator())) {}

  heap_array(heap_array&& other) noexcept
      : source_(other.source_), first_(other.first_), size_(other.size_) {
    other.first_ = nullptr;
    other.size_ = 0;
  }

  ~heap_array() {
    if (size_ > 0) source_.deallocate(first_, size_);
  }

  heap_array& operator=(const heap_array& other) {
    if (this == &other) return *this;
    if (size() == other.size() && get_allocator() == other.get_allocator()) {
      copy_from(other);
    } else {
      assign_or_keep(*this, other);
    }
    return *this;
  }

  // NOLINTNEXTLINE(performance-noexcept-move-constructor): unequal allocators force a copy.
  heap_array& operator=(heap_array&& other) noexcept(always_moves<Allocator>) {
    assign_or_keep(*this, std::move(other));
    return *this;
  }

  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] T& operator[](std::size_t index) noexcept { return data()[index]; }
  [[nodiscard]] const T& operator[](std::size_t index) const noexcept { return data()[index]; }
  [[nodiscard]] T* data() noexcept { return std::to_address(first_); }
  [[nodiscard]] const T* data() const noexcept { return std::to_address(first_); }
  [[nodiscard]] std::span<T> view() noexcept { return {data(), size()}; }
  [[nodiscard]] std::span<const T> view() const noexcept { return {data(), size()}; }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept { return size() * sizeof(T); }
  [[nodiscard]] Allocator get_allocator() const noexcept { return Allocator(source_); }

 private:
  void obtain(std::size_t size) {
    if (size > std::allocator_traits<element_allocator>::max_size(source_)) fail_as_too_long();
    if (size > 0) first_ = source_.allocate(size);
    size_ = size;
  }

  void copy_from(const heap_array& other) noexcept {
    if constexpr (std::is_trivially_copyable_v<T>) {
      if (size_ > 0) std::memcpy(data(), other.data(), size_ * sizeof(T));
    } else {
      std::uninitialized_copy_n(other.data(), size_, data());
    }
  }

  [[no_unique_address]] element_allocator source_;
  pointer first_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace cardinality::detail
