#pragma once

#if defined(__SSE2__) || defined(_M_X64) || (defined(_M_IX86_FP) && _M_IX86_FP >= 2)
#define CARDINALITY_DETAIL_HAS_SSE2

#include <emmintrin.h>

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include <cardinality/simd/scalar.hpp>

namespace cardinality::detail::simd {

/// 128 bits, on every x86-64 processor. `scalar` documents the operations.
struct sse2 {
  static constexpr std::string_view name = "sse2";
  static constexpr bool shuffles_bytes = false;

  template <int Ignored>
  static unsigned zero_or_alike(const std::byte* four, std::uint32_t key) noexcept {
    const __m128i numbers = _mm_loadu_si128(reinterpret_cast<const __m128i*>(four));
    const __m128i alike = _mm_cmpeq_epi32(_mm_srli_epi32(numbers, Ignored),
                                          _mm_set1_epi32(static_cast<int>(key >> Ignored)));
    const __m128i zero = _mm_cmpeq_epi32(numbers, _mm_setzero_si128());
    return static_cast<unsigned>(_mm_movemask_ps(_mm_castsi128_ps(_mm_or_si128(alike, zero))));
  }

  static void push_front(std::byte* four, std::uint32_t number) noexcept {
    const __m128i rest = _mm_slli_si128(words::load(four).bits, 4);
    words(_mm_or_si128(rest, _mm_cvtsi32_si128(static_cast<int>(number)))).store(four);
  }

  struct words {
    static constexpr std::size_t lanes = 2;
    __m128i bits;

    words(__m128i value) noexcept : bits(value) {}
    explicit words(std::uint64_t each) noexcept
        : bits(_mm_set1_epi64x(static_cast<long long>(each))) {}

    static words load(const void* from) noexcept {
      return _mm_loadu_si128(static_cast<const __m128i*>(from));
    }
    void store(void* to) const noexcept { _mm_storeu_si128(static_cast<__m128i*>(to), bits); }

    static words load_little(const std::byte* from) noexcept { return load(from); }
    void store_little(std::byte* to) const noexcept { store(to); }

    static words load_six(const std::byte* from) noexcept {
      const __m128i first = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(from));
      const __m128i last = _mm_loadl_epi64(reinterpret_cast<const __m128i*>(from + 4));
      return _mm_unpacklo_epi64(first, _mm_srli_epi64(last, 16));
    }
    void store_six(std::byte* to) const noexcept {
      const __m128i second = _mm_slli_epi64(_mm_srli_si128(bits, 8), 16);
      const __m128i last = _mm_or_si128(second, _mm_srli_epi64(_mm_slli_epi64(bits, 16), 48));
      _mm_storel_epi64(reinterpret_cast<__m128i*>(to), bits);
      _mm_storel_epi64(reinterpret_cast<__m128i*>(to + 4), last);
    }

    std::size_t store_unmasked(std::uint64_t* to, words mask, unsigned wanted) const noexcept {
      const __m128i halves = _mm_cmpeq_epi32(_mm_and_si128(bits, mask.bits), _mm_setzero_si128());
      const __m128i both = _mm_and_si128(halves, _mm_slli_epi64(halves, 32));
      const auto kept = static_cast<std::size_t>(_mm_movemask_pd(_mm_castsi128_pd(both))) & wanted;
      store(to);
      _mm_storel_epi64(reinterpret_cast<__m128i*>(to + (kept & 1)), _mm_srli_si128(bits, 8));
      return kept - (kept >> 1);
    }

    friend words operator+(words a, words b) noexcept { return _mm_add_epi64(a.bits, b.bits); }
    friend words operator*(words a, words b) noexcept {
      const __m128i cross = _mm_add_epi64(_mm_mul_epu32((a >> 32).bits, b.bits),
                                          _mm_mul_epu32(a.bits, (b >> 32).bits));
      return _mm_add_epi64(_mm_mul_epu32(a.bits, b.bits), _mm_slli_epi64(cross, 32));
    }
    friend words operator-(words a, words b) noexcept { return _mm_sub_epi64(a.bits, b.bits); }
    friend words operator&(words a, words b) noexcept { return _mm_and_si128(a.bits, b.bits); }
    friend words operator|(words a, words b) noexcept { return _mm_or_si128(a.bits, b.bits); }
    friend words operator<<(words a, int shift) noexcept { return _mm_slli_epi64(a.bits, shift); }
    friend words operator^(words a, words b) noexcept { return _mm_xor_si128(a.bits, b.bits); }
    friend words operator>>(words a, int shift) noexcept { return _mm_srli_epi64(a.bits, shift); }
    friend words ones(words a) noexcept {
      const words pairs = a - (a >> 1 & words{0x5555555555555555});
      const words nibbles =
          (pairs & words{0x3333333333333333}) + (pairs >> 2 & words{0x3333333333333333});
      const words octets = (nibbles + (nibbles >> 4)) & words{0x0f0f0f0f0f0f0f0f};
      return _mm_sad_epu8(octets.bits, _mm_setzero_si128());
    }
  };

  struct bytes {
    static constexpr std::size_t lanes = 16;
    __m128i bits;

    bytes(__m128i value) noexcept : bits(value) {}
    explicit bytes(std::uint8_t each) noexcept : bits(_mm_set1_epi8(static_cast<char>(each))) {}

    static bytes load(const std::byte* from) noexcept { return words::load(from).bits; }
    void store(std::byte* to) const noexcept { words(bits).store(to); }

    friend bytes operator-(bytes a, bytes b) noexcept { return _mm_sub_epi8(a.bits, b.bits); }
    friend bytes operator|(bytes a, bytes b) noexcept { return _mm_or_si128(a.bits, b.bits); }
    friend bytes larger(bytes a, bytes b) noexcept { return _mm_max_epu8(a.bits, b.bits); }
    friend bytes smaller(bytes a, bytes b) noexcept { return _mm_min_epu8(a.bits, b.bits); }
    friend bytes equal(bytes a, bytes b) noexcept { return _mm_cmpeq_epi8(a.bits, b.bits); }
    friend bytes lookup(const byte_table& table, bytes index) noexcept {
      // Not a loop, which compilers leave rolled at -O2: then they cannot fold in a constant table.
      return [&]<std::uint8_t... Entry>(std::integer_sequence<std::uint8_t, Entry...>) {
        return (smaller(equal(index, bytes{Entry}), bytes{table[Entry]}) | ...);
      }(std::make_integer_sequence<std::uint8_t, 16>());
    }
    friend words widening_sum(bytes a) noexcept {
      return _mm_sad_epu8(a.bits, _mm_setzero_si128());
    }

    friend bytes operator&(bytes a, bytes b) noexcept { return _mm_and_si128(a.bits, b.bits); }

    /// The top bit of each lane, the first lane's lowest.
    friend unsigned top_bits(bytes a) noexcept {
      return static_cast<unsigned>(_mm_movemask_epi8(a.bits));
    }

    /// a - b, or 0 where b is the larger.
    friend bytes excess(bytes a, bytes b) noexcept { return _mm_subs_epu8(a.bits, b.bits); }

    /// (a + b + 1) / 2.
    friend bytes mean(bytes a, bytes b) noexcept { return _mm_avg_epu8(a.bits, b.bits); }

    static constexpr int highest_power = 29;

    /// Words whose lanes add up to the sum of 2^byte, for bytes up to `highest_power`.
    friend words sum_of_powers(bytes a) noexcept {
      // SSE2 has no per-lane shift, so 2^byte comes from making the byte the exponent of a float.
      const auto power = [](__m128i at_bit_23) {
        const __m128i exponent = _mm_and_si128(at_bit_23, _mm_set1_epi32(0x7f800000));
        return _mm_cvttps_epi32(_mm_castsi128_ps(exponent));
      };
      const __m128i biased = _mm_add_epi8(a.bits, _mm_set1_epi8(127));
      const words fours = _mm_add_epi32(
          _mm_add_epi32(power(_mm_slli_epi32(biased, 23)), power(_mm_slli_epi32(biased, 15))),
          _mm_add_epi32(power(_mm_slli_epi32(biased, 7)), power(_mm_srli_epi32(biased, 1))));
      return (fours & words{0xffffffff}) + (fours >> 32);
    }
  };
};

}  // namespace cardinality::detail::simd

#endif
