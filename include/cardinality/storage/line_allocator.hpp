#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>

#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

/// Stands in for `std::allocator`, and aligns a long array to a cache line, since a vector load
/// that straddles two lines costs double. For short arrays, aligned allocation costs more than it
/// gains.
template <class T>
struct line_allocator {
  using value_type = T;

  line_allocator() = default;
  template <class U>
  explicit line_allocator(const std::allocator<U>& /*standard*/) noexcept {}
  template <class U>
  line_allocator(const line_allocator<U>& /*other*/) noexcept {}

  template <class U>
  explicit operator std::allocator<U>() const noexcept {
    return {};
  }

  [[nodiscard]] static T* allocate(std::size_t count) {
    if (count < long_array) return std::allocator<T>().allocate(count);
    return static_cast<T*>(::operator new(count * sizeof(T), line));
  }

  static void deallocate(T* array, std::size_t count) noexcept {
    if (count < long_array) {
      std::allocator<T>().deallocate(array, count);
    } else {
      ::operator delete(array, line);
    }
  }

  friend bool operator==(const line_allocator&, const line_allocator&) = default;

 private:
  static constexpr std::size_t long_array = 4096 / sizeof(T);
  static constexpr std::align_val_t line{64};
};

/// `Allocator` rebound to `T`, with `line_allocator` in place of `std::allocator`.
template <allocator Allocator, class T>
using line_allocator_for =
    std::conditional_t<std::same_as<rebound<Allocator, T>, std::allocator<T>>, line_allocator<T>,
                       rebound<Allocator, T>>;

/// Bytes for an owner of many blocks, which keeps a plain pointer to each and only one allocator.
template <allocator Allocator>
std::byte* allocate_bytes(const Allocator& source, std::size_t count) {
  return std::to_address(line_allocator_for<Allocator, std::byte>(source).allocate(count));
}

template <allocator Allocator>
void deallocate_bytes(const Allocator& source, std::byte& first, std::size_t count) noexcept {
  using byte_allocator = line_allocator_for<Allocator, std::byte>;
  using pointer = typename std::allocator_traits<byte_allocator>::pointer;
  byte_allocator(source).deallocate(std::pointer_traits<pointer>::pointer_to(first), count);
}

}  // namespace cardinality::detail
