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

/// Loads the fewer than eight bytes from `first` to the end, padded with zeros.
CARDINALITY_DETAIL_NOINLINE inline std::uint64_t bytes_from(std::span<const std::byte> bytes,
                                                            std::size_t first) noexcept {
  return first < bytes.size() ? load_little_padded(bytes.subspan(first)) : 0;
}

/// Consumes the bytes that hold `count` bits, and refuses them unless their padding bits are zero.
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

/// Reads a Rice code a bit at a time. If its number overflows 64 bits, the `end` returned lies
/// beyond the bytes, so that the reader refuses it.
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

/// The Rice parameter, or number of low bits, for the gaps between `count` random positions among
/// `places`.
constexpr unsigned rice_shift(std::uint64_t places, std::uint64_t count) noexcept {
  return static_cast<unsigned>(std::bit_width((places - count / 2) / count / 2));
}

/// Appends bits to a `byte_writer`. It works on a copy of the writer, which the compiler can keep
/// in CPU registers.
class bit_writer {
 public:
  explicit bit_writer(const byte_writer& out) noexcept : out_(out) {}

  /// Appends the low `count` bits of `bits`. `count` is at most 56, and the other bits must be
  /// zero. It does not branch on whether a byte has filled up, since that cannot be predicted.
  void put(std::uint64_t bits, unsigned count) noexcept {
    pending_ |= bits << filled_;
    filled_ += count;
    out_.little_with_slack(pending_, filled_ / 8);
    pending_ >>= filled_ & 56;
    filled_ %= 8;
  }

  /// Appends `zeros` zero bits, and then a one.
  void unary(std::uint64_t zeros) noexcept {
    for (; zeros >= 32; zeros -= 32) put(0, 32);
    put(std::uint64_t{1} << zeros, static_cast<unsigned>(zeros) + 1);
  }

  /// Appends the Rice code of `number`: `number >> shift` in unary, and then its low `shift` bits.
  void rice(std::uint64_t number, unsigned shift) noexcept {
    const std::uint64_t high = number >> shift;
    const std::uint64_t low = low_bits_of(number, shift);
    if (high < 56 && high + shift < 56) {
      put((2 * low + 1) << high, static_cast<unsigned>(high) + 1 + shift);
      return;
    }
    unary(high);
    put(low_bits_of(low, 56), shift < 56 ? shift : 56);
    if (shift > 56) put(low >> 56, shift - 56);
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

/// Reads bits from the rest of a `byte_reader`. Reading past the end is safe, and makes `finish`
/// record a fault.
class bit_reader {
 public:
  /// Starts `first_bit` bits into the rest of `in`.
  explicit bit_reader(const byte_reader& in, std::uint64_t first_bit = 0) noexcept
      : bytes_(in.rest()), position_(first_bit) {}

  /// Loads the next bits. After it, `take` may consume up to 57.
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

  /// Reads a Rice code, which is a unary code if `shift` is 0. It refills by itself.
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

  /// Advances `in` past the bytes that were read. It refuses an overrun, and padding bits that are
  /// not zero.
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
