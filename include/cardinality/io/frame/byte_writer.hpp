#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/hash/little_endian.hpp>

namespace cardinality::detail {

constexpr std::size_t varint_size(std::uint64_t value) noexcept {
  return static_cast<std::size_t>(70 - std::countl_zero(value | 1)) / 7;
}

/// Writes into a buffer that is known to be large enough. Without a buffer it only counts, so that
/// one function both measures and writes.
class byte_writer {
 public:
  byte_writer() = default;
  explicit byte_writer(std::span<std::byte> buffer) noexcept : buffer_(buffer.data()) {}

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  /// Appends `length` bytes, which `fill(span)` provides.
  template <class Fill>
  void block(std::size_t length, Fill fill) {
    if (buffer_ != nullptr) fill(std::span(buffer_ + size_, length));
    size_ += length;
  }

  /// Appends the `length` low bytes of `value`, least significant first.
  void little(std::uint64_t value, std::size_t length) noexcept {
    if (buffer_ != nullptr) store_little(buffer_ + size_, value, length);
    size_ += length;
  }

  /// Appends `value` as unsigned LEB128.
  void varint(std::uint64_t value) noexcept {
    for (; value >= 128; value >>= 7) little(value | 128, 1);
    little(value, 1);
  }

 private:
  std::byte* buffer_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace cardinality::detail
