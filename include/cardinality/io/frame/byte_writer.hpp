#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include <cardinality/hash/little_endian.hpp>

namespace cardinality::detail {

constexpr std::size_t varint_size(std::uint64_t value) noexcept {
  return static_cast<std::size_t>(70 - std::countl_zero(value | 1)) / 7;
}

inline constexpr std::size_t longest_varint = varint_size(~std::uint64_t{0});

/// Writes into a buffer while that has room, and counts the bytes in any case. So the same code can
/// measure a sketch and write it.
class byte_writer {
 public:
  byte_writer() = default;
  explicit byte_writer(std::span<std::byte> buffer) noexcept
      : buffer_(buffer.data()), room_(buffer.size()) {}

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  /// The lowest version of the format that has all that was written.
  [[nodiscard]] std::uint8_t version() const noexcept { return version_; }
  void require_version(std::uint8_t version) noexcept { version_ = std::max(version_, version); }

  /// Lets `write(writer)` write a coded form of version 2. If that takes fewer than `limit` bytes,
  /// it keeps them and returns true. It never touches more than `limit` bytes.
  template <class Write>
  bool code_if_shorter(std::size_t limit, Write write) {
    byte_writer attempt = *this;
    if (size_ + limit < room_) attempt.room_ = size_ + limit;
    write(attempt);
    if (attempt.size_ - size_ >= limit) return false;
    size_ = attempt.size_;
    require_version(2);
    return true;
  }

  /// Appends `length` bytes, which `fill(span)` provides.
  template <class Fill>
  void block(std::size_t length, Fill fill) {
    if (length > 0 && size_ + length <= room_) fill(std::span(buffer_ + size_, length));
    size_ += length;
  }

  void bytes(std::span<const std::byte> from) noexcept {
    block(from.size(),
          [from](std::span<std::byte> to) { std::memcpy(to.data(), from.data(), to.size()); });
  }

  /// Appends the `length` low bytes of `value`, at least one, with the least significant first.
  void little(std::uint64_t value, std::size_t length) noexcept {
    if (size_ + length <= room_) store_little(buffer_ + size_, value, length);
    size_ += length;
  }

  /// The same for a `length` from 0 to 7. Where there is room, it may overwrite the bytes after
  /// them.
  void little_with_slack(std::uint64_t value, std::size_t length) noexcept {
    if (size_ + 8 <= room_) [[likely]] {
      store_little(buffer_ + size_, value, 8);
      size_ += length;
      return;
    }
    const auto all = little_bytes(value);
    bytes(std::span(all).first(length));
  }

  /// Appends `value` as unsigned LEB128.
  void varint(std::uint64_t value) noexcept {
    for (; value >= 128; value >>= 7) little(value | 128, 1);
    little(value, 1);
  }

 private:
  std::byte* buffer_ = nullptr;
  std::size_t room_ = 0;
  std::size_t size_ = 0;
  std::uint8_t version_ = 1;
};

}  // namespace cardinality::detail
