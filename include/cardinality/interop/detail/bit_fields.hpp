#pragma once

// Fields of any width, packed with the most significant bit first.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/io/frame/byte_writer.hpp>

namespace cardinality::detail {

constexpr std::uint64_t bytes_for_fields(std::uint64_t count, std::uint64_t width) noexcept {
  return (count * width + 7) / 8;
}

/// Field `index` of `bytes`, which are long enough.
inline std::uint64_t read_field(std::span<const std::byte> bytes, std::uint64_t index,
                                unsigned width) noexcept {
  std::uint64_t value = 0;
  for (std::uint64_t bit = index * width; width > 0;) {
    const auto unread = static_cast<unsigned>(8 - bit % 8);
    const unsigned taken = std::min<unsigned>(width, unread);
    const auto byte = static_cast<unsigned>(bytes[static_cast<std::size_t>(bit / 8)]);
    value = value << taken | (byte >> (unread - taken) & ((1U << taken) - 1));
    bit += taken;
    width -= taken;
  }
  return value;
}

/// Appends fields to a writer. `finish` fills the last byte with zeros.
class field_writer {
 public:
  field_writer(byte_writer& out, unsigned width) noexcept : out_(out), width_(width) {}

  void put(std::uint64_t value) noexcept {
    for (unsigned left = width_; left > 0;) {
      const unsigned taken = std::min<unsigned>(left, free_);
      left -= taken;
      free_ -= taken;
      byte_ |= (value >> left & ((1U << taken) - 1)) << free_;
      if (free_ == 0) finish();
    }
  }

  void finish() noexcept {
    if (free_ < 8) out_.little(byte_, 1);
    byte_ = 0;
    free_ = 8;
  }

 private:
  byte_writer& out_;
  unsigned width_;
  std::uint64_t byte_ = 0;
  unsigned free_ = 8;
};

}  // namespace cardinality::detail
