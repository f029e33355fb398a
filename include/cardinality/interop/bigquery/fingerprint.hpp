#pragma once

// Google's Fingerprint2011, which has a method for each of three ranges of length.

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/hash/little_endian.hpp>
#include <cardinality/interop/detail/murmur2.hpp>

namespace cardinality::detail {

class fingerprint_2011 {
 public:
  constexpr explicit fingerprint_2011(std::span<const std::byte> bytes) noexcept
      : bytes_(bytes), length_(bytes.size()) {}

  [[nodiscard]] constexpr std::uint64_t value() const noexcept {
    std::uint64_t mixed = 0;
    if (length_ <= 32) {
      mixed = murmur2_64(bytes_, first_key ^ second_key ^ third_key);
    } else {
      mixed = length_ <= 64 ? of_medium() : of_long();
    }
    const std::uint64_t hash =
        join(mixed + (length_ >= 9 ? before_end(8) : first_key), length_ >= 8 ? at(0) : first_key);
    return hash < 2 ? hash - 2 : hash;
  }

 private:
  using word_pair = std::array<std::uint64_t, 2>;

  static constexpr std::uint64_t first_key = 0xa5b85c5e198ed849;
  static constexpr std::uint64_t second_key = 0x8d58ac26afe12e47;
  static constexpr std::uint64_t third_key = 0xc47b6e9e3a970ed3;

  [[nodiscard]] constexpr std::uint64_t at(std::size_t offset) const noexcept {
    return load_little(&bytes_[offset], 8);
  }
  [[nodiscard]] constexpr std::uint64_t before_end(std::size_t distance) const noexcept {
    return at(length_ - distance);
  }

  static constexpr std::uint64_t join(std::uint64_t x, std::uint64_t y) noexcept {
    return murmur2_fold((x ^ murmur2_fold((x ^ y) * murmur2_factor)) * murmur2_factor) *
           murmur2_factor;
  }

  /// The sum of four words, and a mixture of their rotations.
  static constexpr word_pair digest(std::uint64_t a, std::uint64_t b, std::uint64_t c,
                                    std::uint64_t d) noexcept {
    return {a + b + c + d, std::rotr(a, 37) + std::rotr(a + b, 7) + std::rotr(a + b + c, 31) +
                               std::rotr(a + d, 52)};
  }

  [[nodiscard]] constexpr std::uint64_t of_medium() const noexcept {
    const word_pair front =
        digest(at(0) + (length_ + before_end(16)) * first_key, at(8), at(16), at(24));
    const word_pair back =
        digest(at(16) + before_end(32), before_end(24), before_end(16), before_end(8));
    const std::uint64_t crossed =
        murmur2_fold((front[0] + back[1]) * third_key + (back[0] + front[1]) * first_key);
    return murmur2_fold(crossed * first_key + front[1]) * third_key;
  }

  /// Mixes the 32 bytes from `offset` on into two words.
  [[nodiscard]] constexpr word_pair step(std::size_t offset, std::uint64_t a,
                                         std::uint64_t b) const noexcept {
    const std::uint64_t one = a + at(offset);
    const std::uint64_t three = one + at(offset + 8) + at(offset + 16);
    const std::uint64_t last = at(offset + 24);
    return {three + last, one + std::rotr(three, 23) + std::rotr(b + one + last, 51)};
  }

  [[nodiscard]] constexpr std::uint64_t of_long() const noexcept {
    const std::uint64_t start = before_end(16) ^ second_key;
    word_pair left = step(length_ - 64, length_, start);
    word_pair right = step(length_ - 32, length_ * second_key, first_key);
    std::uint64_t z = (before_end(56) ^ first_key) + murmur2_fold(left[1]) * second_key;
    std::uint64_t x = std::rotr(z + at(0), 39) * second_key;
    std::uint64_t y = std::rotr(start, 33) * second_key;
    for (std::size_t offset = 0; offset + 64 < length_; offset += 64) {
      const std::uint64_t next_x = std::rotr(z ^ right[0], 33);
      z = (std::rotr(x + y + left[0] + at(offset + 16), 37) * second_key) ^ right[1];
      y = (std::rotr(y + left[1] + at(offset + 48), 42) * second_key) ^ left[0];
      x = next_x;
      left = step(offset, left[1] * second_key, z + right[0]);
      right = step(offset + 32, x + right[1], y);
    }
    return join(join(left[0], right[0]) + murmur2_fold(y) * second_key + z,
                join(left[1], right[1]) + x);
  }

  std::span<const std::byte> bytes_;
  std::size_t length_;
};

}  // namespace cardinality::detail
