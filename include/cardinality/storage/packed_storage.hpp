#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include <cardinality/storage/heap_array.hpp>
#include <cardinality/storage/register_byte.hpp>
#include <cardinality/storage/traits.hpp>

namespace cardinality {

/// Six bits for each register, on the heap: a quarter less memory than `dense_storage`.
template <detail::allocator Allocator = std::allocator<std::byte>>
class packed_storage {
 public:
  using allocator_type = Allocator;
  static constexpr int register_bits = 6;

  /// Allocates `size` registers, all zero. `size` must be a multiple of 8.
  explicit packed_storage(std::size_t size, const Allocator& allocator = Allocator())
      : bytes_(size / 4 * 3, allocator) {}

  /// A copy whose memory comes from `allocator`.
  packed_storage(const packed_storage& other, const Allocator& allocator)
      : bytes_(other.bytes_, allocator) {}

  /// The number of registers.
  [[nodiscard]] std::size_t size() const noexcept { return bytes_.size() / 3 * 4; }

  /// The value of register `index`, which must be below `size()`.
  [[nodiscard]] std::uint8_t get(std::size_t index) const noexcept {
    const auto [first, shift] = locate(index);
    return static_cast<std::uint8_t>(pair_at(first) >> shift & 63);
  }

  /// Sets register `index`, which must be below `size()`, to `value`, which must be below 64.
  void set(std::size_t index, std::uint8_t value) noexcept {
    const auto [first, shift] = locate(index);
    const unsigned pair = (pair_at(first) & ~(63U << shift)) | unsigned{value} << shift;
    bytes_[first] = static_cast<detail::register_byte>(pair & 0xff);
    bytes_[first + 1] = static_cast<detail::register_byte>(pair >> 8);
  }

  /// The registers as one little-endian string of bits.
  [[nodiscard]] std::span<std::byte> packed_bytes() noexcept {
    return std::as_writable_bytes(bytes_.view());
  }
  [[nodiscard]] std::span<const std::byte> packed_bytes() const noexcept {
    return std::as_bytes(bytes_.view());
  }

  /// The bytes of heap memory that it owns.
  [[nodiscard]] std::size_t allocated_bytes() const noexcept { return bytes_.allocated_bytes(); }

  /// The allocator that its memory comes from.
  [[nodiscard]] Allocator get_allocator() const noexcept { return bytes_.get_allocator(); }

 private:
  struct place {
    std::size_t first;
    std::size_t shift;
  };

  /// Two bytes that hold the register, both within its group of three, and where in them it starts.
  static place locate(std::size_t index) noexcept {
    const std::size_t first = index / 2 + index / 4;
    return {first, 6 * index - 8 * first};
  }

  [[nodiscard]] unsigned pair_at(std::size_t first) const noexcept {
    return static_cast<unsigned>(bytes_[first]) | static_cast<unsigned>(bytes_[first + 1]) << 8;
  }

  detail::heap_array<detail::register_byte, Allocator> bytes_;
};

template <class Allocator>
inline constexpr bool detail::private_heap_storage<packed_storage<Allocator>> = true;

}  // namespace cardinality
