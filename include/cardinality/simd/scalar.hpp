#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include <cardinality/hash/little_endian.hpp>

namespace cardinality::detail::simd {

/// What `lookup` indexes.
using byte_table = std::array<std::uint8_t, 16>;

/// The portable instruction set, with one lane. It defines what every other one must do, and runs
/// the end of an array that is shorter than their vectors.
struct scalar {
  static constexpr std::string_view name = "scalar";

  /// Whether `lookup` on a vector is about one instruction.
  static constexpr bool shuffles_bytes = false;

  /// A bit for each of four little-endian 32-bit numbers: whether it is zero, or differs from `key`
  /// only in its `Ignored` low bits.
  template <int Ignored>
  static unsigned zero_or_alike(const std::byte* four, std::uint32_t key) noexcept {
    unsigned bits = 0;
    for (std::size_t i = 0; i < 4; ++i) {
      const std::uint64_t number = load_little(four + 4 * i, 4);
      bits |= (number == 0 || (number ^ key) >> Ignored == 0 ? 1U : 0U) << i;
    }
    return bits;
  }

  /// Puts `number` in front of four such numbers, of which the last is lost.
  static void push_front(std::byte* four, std::uint32_t number) noexcept {
    const std::uint64_t front = load_little(four, 8);
    store_little(four + 8, load_little(four + 8, 8) << 32 | front >> 32, 8);
    store_little(four, front << 32 | number, 8);
  }

  /// Lanes of 64 bits. Arithmetic wraps.
  struct words {
    static constexpr std::size_t lanes = 1;
    std::uint64_t bits;

    static words load(const void* from) noexcept {
      words loaded{};
      std::memcpy(&loaded.bits, from, sizeof loaded.bits);
      return loaded;
    }
    void store(void* to) const noexcept { std::memcpy(to, &bits, sizeof bits); }

    /// As `load` and `store`, with the least significant byte first on any machine.
    static words load_little(const std::byte* from) noexcept {
      return {detail::load_little(from, 8)};
    }
    void store_little(std::byte* to) const noexcept { detail::store_little(to, bits, 8); }

    /// The same for six bytes to a lane. What a load leaves in the other two is unspecified.
    static words load_six(const std::byte* from) noexcept {
      return {detail::load_little(from, 4) | detail::load_little(from + 4, 2) << 32};
    }
    void store_six(std::byte* to) const noexcept {
      detail::store_little(to, bits, 4);
      detail::store_little(to + 4, bits >> 32, 2);
    }

    /// Stores side by side the lanes that have no bit of `mask`, and whose own bit of `wanted` is
    /// set, and returns their number. It may write a whole vector.
    std::size_t store_unmasked(std::uint64_t* to, words mask, unsigned wanted) const noexcept {
      *to = bits;
      return ((bits & mask.bits) == 0 ? 1U : 0U) & wanted;
    }

    friend words operator+(words a, words b) noexcept { return {a.bits + b.bits}; }
    friend words operator*(words a, words b) noexcept { return {a.bits * b.bits}; }
    friend words operator-(words a, words b) noexcept { return {a.bits - b.bits}; }
    friend words operator&(words a, words b) noexcept { return {a.bits & b.bits}; }
    friend words operator|(words a, words b) noexcept { return {a.bits | b.bits}; }
    friend words operator<<(words a, int shift) noexcept { return {a.bits << shift}; }
    friend words operator^(words a, words b) noexcept { return {a.bits ^ b.bits}; }
    friend words operator>>(words a, int shift) noexcept { return {a.bits >> shift}; }

    /// The number of set bits in each lane.
    friend words ones(words a) noexcept { return {static_cast<unsigned>(std::popcount(a.bits))}; }
  };

  /// Lanes of 8 bits, unsigned. Arithmetic wraps.
  struct bytes {
    static constexpr std::size_t lanes = 1;
    std::uint8_t bits;

    static bytes load(const std::byte* from) noexcept { return {static_cast<std::uint8_t>(*from)}; }
    void store(std::byte* to) const noexcept { *to = std::byte{bits}; }

    friend constexpr bytes operator-(bytes a, bytes b) noexcept {
      return {static_cast<std::uint8_t>(a.bits - b.bits)};
    }
    friend constexpr bytes operator|(bytes a, bytes b) noexcept {
      return {static_cast<std::uint8_t>(a.bits | b.bits)};
    }
    friend constexpr bytes larger(bytes a, bytes b) noexcept { return a.bits < b.bits ? b : a; }
    friend constexpr bytes smaller(bytes a, bytes b) noexcept { return b.bits < a.bits ? b : a; }

    /// 255 in each lane where the two agree, and 0 elsewhere.
    friend constexpr bytes equal(bytes a, bytes b) noexcept {
      return {static_cast<std::uint8_t>(a.bits == b.bits ? 255 : 0)};
    }

    /// `table[lane]` for each lane, or 0 where the lane is 16 or more.
    friend constexpr bytes lookup(const byte_table& table, bytes index) noexcept {
      return {index.bits < table.size() ? table[index.bits] : std::uint8_t{0}};
    }

    /// Words whose lanes add up to the sum of the bytes.
    friend words widening_sum(bytes a) noexcept { return {a.bits}; }
  };
};

/// Bytes whose `lookup` is slow, and which offer arithmetic in its place. `sse2` documents that.
template <class Bytes>
concept unshuffled_bytes = requires(Bytes a) {
  a & a;
  excess(a, a);
  mean(a, a);
  sum_of_powers(a);
};

}  // namespace cardinality::detail::simd
