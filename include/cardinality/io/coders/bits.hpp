#pragma once

// Strings of bits, with the lowest bit of each byte first, and the Rice codes of gaps.

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/io/frame/byte_writer.hpp>

namespace cardinality::detail {

/// What is left of `bytes` from `first` on, which is less than eight.
CARDINALITY_DETAIL_NOINLINE inline std::uint64_t bytes_from(std::span<const std::byte> bytes,
                                                            std::size_t first) noexcept {
  return first < bytes.size() ? load_little_padded(bytes.subspan(first)) : 0;
}

CARDINALITY_DETAIL_NOINLINE inline void take_bits(byte_reader& in, std::uint64_t count,
                                                  const char* what) {
  const auto bytes = in.take((count + 7) / 8, what);
  in.expect(bytes.empty() || count % 8 == 0 || (bytes.back() >> count % 8) == std::byte{0}, what,
            " end in bits that are not clear");
}

struct long_rice_code {
  std::uint64_t number;
  std::uint64_t end;
};

/// Reads a Rice code a bit at a time. One of over 64 bits ends beyond the bytes.
CARDINALITY_DETAIL_COLD inline long_rice_code read_long_rice(std::span<const std::byte> bytes,
                                                             std::uint64_t position,
                                                             unsigned shift) noexcept {
  const std::uint64_t size = 8 * std::uint64_t{bytes.size()};
  const auto next_bit = [&] {
    const std::uint64_t at = position++;
    return at >= size
               ? 1
               : static_cast<std::uint64_t>(bytes[static_cast<std::size_t>(at / 8)]) >> at % 8 & 1;
  };
  std::uint64_t high = 0;
  while (next_bit() == 0) ++high;
  if (high > ~std::uint64_t{0} >> shift) return {0, size + 1};
  std::uint64_t number = high << shift;
  for (unsigned low = 0; low < shift; ++low) number |= next_bit() << low;
  return {number, position};
}

CARDINALITY_DETAIL_BEGIN_KERNELS

/// The lowest `count` bits, for a count below 64.
constexpr std::uint64_t low_bits_of(std::uint64_t bits, unsigned count) noexcept {
  return bits & ((std::uint64_t{1} << count) - 1);
}

/// How many low bits the Rice code of a gap should have, if `count` places are taken at random
/// among so many `places`.
constexpr unsigned rice_shift(std::uint64_t places, std::uint64_t count) noexcept {
  return static_cast<unsigned>(std::bit_width((places - count / 2) / count / 2));
}

/// Appends bits to a `byte_writer`. It holds a copy of that, which can stay in registers.
class bit_writer {
 public:
  explicit bit_writer(const byte_writer& out) noexcept : out_(out) {}

  /// Up to 56 bits, which are all that `bits` has. Whether they fill a byte cannot be predicted, so
  /// it takes no branch on that.
  void put(std::uint64_t bits, unsigned count) noexcept {
    pending_ |= bits << filled_;
    filled_ += count;
    out_.little_with_slack(pending_, filled_ / 8);
    pending_ >>= filled_ & 56;
    filled_ %= 8;
  }

  /// So many zeros, and a one.
  void unary(std::uint64_t zeros) noexcept {
    for (; zeros >= 32; zeros -= 32) put(0, 32);
    put(std::uint64_t{1} << zeros, static_cast<unsigned>(zeros) + 1);
  }

  /// `number >> shift` in unary, and then its low bits.
  void rice(std::uint64_t number, unsigned shift) noexcept {
    const std::uint64_t high = number >> shift;
    const std::uint64_t low = low_bits_of(number, shift);
    if (high < 32 && high + shift < 32) {
      put((2 * low + 1) << high, static_cast<unsigned>(high) + 1 + shift);
      return;
    }
    unary(high);
    put(low & 0xffffffff, shift < 32 ? shift : 32);
    if (shift > 32) put(low >> 32, shift - 32);
  }

  /// The same as `rice` and then `unary`.
  void rice_and_unary(std::uint64_t number, unsigned shift, unsigned zeros) noexcept {
    const std::uint64_t high = number >> shift;
    if (high + shift + zeros + 2 > 56) [[unlikely]] {
      rice(number, shift);
      unary(zeros);
      return;
    }
    put((2 * low_bits_of(number, shift) + 1 + (std::uint64_t{2} << (shift + zeros))) << high,
        static_cast<unsigned>(high) + shift + zeros + 2);
  }

  /// Fills the last byte with zeros, and returns the `byte_writer` as it is after that.
  [[nodiscard]] byte_writer finish() noexcept {
    if (filled_ > 0) out_.little(pending_, 1);
    return out_;
  }

 private:
  byte_writer out_;
  std::uint64_t pending_ = 0;
  unsigned filled_ = 0;
};

/// Reads bits from the rest of a `byte_reader`. Beyond the end they are zeros, and `finish`
/// refuses.
class bit_reader {
 public:
  /// It starts after `first_bit` bits of them.
  explicit bit_reader(const byte_reader& in, std::uint64_t first_bit = 0) noexcept
      : bytes_(in.rest()), position_(first_bit) {}

  /// Between two calls of it there are 57 bits to `take`.
  void refill() noexcept {
    const auto first = static_cast<std::size_t>(position_ / 8);
    if (first + 8 <= bytes_.size()) [[likely]] {
      window_ = load_little(bytes_.data() + first, 8);
    } else {
      window_ = bytes_from(bytes_, first);
    }
    window_ >>= position_ % 8;
    window_end_ = position_ + window_size;
  }

  std::uint64_t take(unsigned count) noexcept {
    const std::uint64_t bits = low_bits_of(window_, count);
    window_ >>= count;
    position_ += count;
    return bits;
  }

  /// The number of a Rice code, or of a unary one if the shift is 0. It refills by itself.
  std::uint64_t rice(unsigned shift) noexcept {
    if (position_ + zeros() + shift >= window_end_) {
      refill();
      if (zeros() + shift >= window_size) [[unlikely]] {
        const long_rice_code code = read_long_rice(bytes_, position_, shift);
        position_ = code.end;
        return code.number;
      }
    }
    const unsigned high = zeros();
    take(high + 1);
    return std::uint64_t{high} << shift | take(shift);
  }

  /// Takes from `in` the bytes that were read, whose spare bits must be clear.
  void finish(byte_reader& in, const char* what) const { take_bits(in, position_, what); }

 private:
  static constexpr unsigned window_size = 57;

  [[nodiscard]] unsigned zeros() const noexcept {
    return static_cast<unsigned>(std::countr_zero(window_));
  }

  std::span<const std::byte> bytes_;
  std::uint64_t position_;
  std::uint64_t window_ = 0;
  std::uint64_t window_end_ = 0;
};

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail
