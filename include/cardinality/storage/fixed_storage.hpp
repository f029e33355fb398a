#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/fault.hpp>
#include <cardinality/storage/register_byte.hpp>

namespace cardinality {

/// Room for 2^Precision one-byte registers inside the object: no heap, trivially copyable, and
/// usable in constant expressions. A sketch uses all of it by default, and may be given a smaller
/// size.
template <int Precision>
  requires(3 <= Precision && Precision <= 24)
class fixed_storage {
 public:
  static constexpr std::size_t capacity = std::size_t{1} << Precision;

  /// Holds `size` registers, all zero. It refuses more than `capacity`.
  constexpr explicit fixed_storage(std::size_t size) : size_(static_cast<std::uint32_t>(size)) {
    if (size > capacity) {
      detail::fail(errc::precision_out_of_range, "the sketch needs ", size,
                   " bytes but fixed_storage<", Precision, "> has ", capacity);
    }
  }

  /// The number of registers.
  [[nodiscard]] constexpr std::size_t size() const noexcept { return size_; }

  /// The value of register `index`, which must be below `size()`.
  [[nodiscard]] constexpr std::uint8_t get(std::size_t index) const noexcept {
    return static_cast<std::uint8_t>(registers_[index]);
  }

  /// Sets register `index`, which must be below `size()`, to `value`.
  constexpr void set(std::size_t index, std::uint8_t value) noexcept {
    registers_[index] = detail::register_byte{value};
  }

  /// The registers as an array of bytes, so that the SIMD kernels can work in place.
  [[nodiscard]] std::span<std::byte> bytes() noexcept {
    return std::as_writable_bytes(std::span(registers_.data(), size_));
  }
  [[nodiscard]] std::span<const std::byte> bytes() const noexcept {
    return std::as_bytes(std::span(registers_.data(), size_));
  }

  /// Always 0, since it owns no heap memory.
  [[nodiscard]] static constexpr std::size_t allocated_bytes() noexcept { return 0; }

 private:
  std::array<detail::register_byte, capacity> registers_{};
  std::uint32_t size_;
};

}  // namespace cardinality
