#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include <cardinality/hash/little_endian.hpp>

namespace cardinality::detail {

/// A view of a bit for each row, lowest first, which is set if the row has a value.
class validity_bits {
 public:
  /// Without a bitmap, every row has a value.
  validity_bits() = default;
  validity_bits(const void* bytes, std::size_t first_bit) noexcept
      : bytes_(static_cast<const std::byte*>(bytes)), first_bit_(first_bit) {}

  [[nodiscard]] bool always_set() const noexcept { return bytes_ == nullptr; }

  [[nodiscard]] bool operator[](std::size_t row) const noexcept {
    const std::size_t bit = first_bit_ + row;
    return always_set() || (static_cast<unsigned>(bytes_[bit / 8]) >> bit % 8 & 1) != 0;
  }

  /// The bits from this row on.
  [[nodiscard]] validity_bits from(std::size_t row) const noexcept {
    return {bytes_, first_bit_ + row};
  }

  /// The bits of `count` rows from `row` on, but at most 64. It reads no byte beyond them.
  [[nodiscard]] std::uint64_t word_at(std::size_t row, std::size_t count) const noexcept {
    if (count >= 64 && !always_set()) {
      const std::byte* const first = bytes_ + (first_bit_ + row) / 8;
      const std::size_t shift = (first_bit_ + row) % 8;
      const std::uint64_t low = load_little(first, 8);
      return shift == 0 ? low : low >> shift | load_little(first + 8, 1) << (64 - shift);
    }
    std::uint64_t word = 0;
    for (std::size_t i = 0; i < std::min<std::size_t>(count, 64); ++i)
      word |= std::uint64_t{(*this)[row + i]} << i;
    return word;
  }

  /// Whether the first `count` rows all have a value.
  [[nodiscard]] bool are_all_set(std::size_t count) const noexcept {
    for (std::size_t row = 0; row < count && !always_set(); row += 64) {
      const std::size_t length = std::min<std::size_t>(count - row, 64);
      if (word_at(row, length) != ~std::uint64_t{0} >> (64 - length)) return false;
    }
    return true;
  }

 private:
  const std::byte* bytes_ = nullptr;
  std::size_t first_bit_ = 0;
};

}  // namespace cardinality::detail
