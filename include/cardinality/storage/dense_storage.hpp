#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include <cardinality/detail/bytes_at.hpp>
#include <cardinality/storage/heap_array.hpp>
#include <cardinality/storage/register_byte.hpp>
#include <cardinality/storage/traits.hpp>

namespace cardinality {

/// One byte for each register, on the heap. The default, and the fastest.
template <detail::allocator Allocator = std::allocator<std::byte>>
class dense_storage {
 public:
  using allocator_type = Allocator;

  /// Allocates `size` registers, all zero.
  explicit dense_storage(std::size_t size, const Allocator& allocator = Allocator())
      : registers_(size, allocator) {}

  /// A copy whose memory comes from `allocator`.
  dense_storage(const dense_storage& other, const Allocator& allocator)
      : registers_(other.registers_, allocator) {}

  /// The number of registers.
  [[nodiscard]] std::size_t size() const noexcept { return registers_.size(); }

  /// The value of register `index`, which must be below `size()`.
  [[nodiscard]] std::uint8_t get(std::size_t index) const noexcept {
    return static_cast<std::uint8_t>(registers_[index]);
  }

  /// Sets register `index`, which must be below `size()`, to `value`.
  void set(std::size_t index, std::uint8_t value) noexcept {
    registers_[index] = detail::register_byte{value};
  }

  /// The registers as an array of bytes, so that the SIMD kernels can work in place.
  [[nodiscard]] std::span<std::byte> bytes() noexcept {
    return detail::writable_bytes_at(registers_.data(), size());
  }
  [[nodiscard]] std::span<const std::byte> bytes() const noexcept {
    return detail::bytes_at(registers_.data(), size());
  }

  /// The bytes of heap memory that it owns.
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return registers_.allocated_bytes();
  }

  /// The allocator that its memory comes from.
  [[nodiscard]] Allocator get_allocator() const noexcept { return registers_.get_allocator(); }

 private:
  detail::heap_array<detail::register_byte, Allocator> registers_;
};

template <class Allocator>
inline constexpr bool detail::private_heap_storage<dense_storage<Allocator>> = true;

}  // namespace cardinality
