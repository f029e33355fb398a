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

/// The portable instruction set, with one lane. It is the reference for all the others, and handles
/// the tail of an array that does not fill one of their vectors.
struct scalar {
  static constexpr std::string_view name = "scalar";

  /// Whether `lookup` on a vector is about one instruction.
  static constexpr bool shuffles_bytes = false;

  /// Returns a bit for each of the four little-endian 32-bit numbers at `four`. The bit is set if
  /// the number is zero, or equals `key` in all but its `Ignored` low bits.
  template <int Ignored>
  static unsigned zero_or_alike(const std::byte* four, std::uint32_t key) noexcept {
    unsigned bits = 0;
    for (std::size_t i = 0; i < 4; ++i) {
      const std::uint64_t number = load_little(four + 4 * i, 4);
      bits |= (number == 0 || (number ^ key) >> Ignored == 0 ? 1U : 0U) << i;
    }
    return bits;
  }

  /// Inserts `number` before the four numbers at `four`, and drops the last of them.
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

    /// A compress-store: writes to `to`, without gaps, each lane that has no bit of `mask` and
    /// whose bit in `wanted` is set. Returns how many those are. It may overwrite a whole vector at
    /// `to`.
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

/// Byte vectors that have no shuffle instruction. Their `lookup` is slow, so they offer arithmetic
/// to use instead, which `sse2` documents.
template <class Bytes>
concept unshuffled_bytes = requires(Bytes a) {
  a & a;
  excess(a, a);
  mean(a, a);
  sum_of_powers(a);
};

}  // namespace cardinality::detail::simd
