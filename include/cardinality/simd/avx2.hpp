#pragma once

#include <cardinality/detail/targets.hpp>
#include <cardinality/simd/avx2_wides.hpp>

#if defined(__AVX2__) || defined(CARDINALITY_DETAIL_DISPATCH)
#define CARDINALITY_DETAIL_HAS_AVX2

#include <immintrin.h>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <cardinality/simd/scalar.hpp>
#include <cardinality/simd/sse2.hpp>

namespace cardinality::detail::simd {

/// For each choice of four words, the order of their 32-bit halves that puts the chosen ones first.
alignas(32) inline constexpr auto avx2_compress_orders = [] {
  std::array<std::array<std::uint32_t, 8>, 16> orders{};
  for (std::size_t chosen = 0; chosen < orders.size(); ++chosen) {
    std::size_t next = 0;
    for (std::uint32_t half = 0; half < 8; ++half) {
      if ((chosen >> (half / 2) & 1) != 0) orders[chosen][next++] = half;
    }
  }
  return orders;
}();

CARDINALITY_DETAIL_BEGIN_TARGET(CARDINALITY_DETAIL_AVX2_FEATURES)

// The user-provided copy constructors force vectors to be passed in memory, so a call is correct
// even if the caller was compiled without AVX. The operators are free functions, since GCC does not
// apply the target pragma to friends.
namespace avx2_vectors {

struct words {
  static constexpr std::size_t lanes = 4;
  __m256i bits;

  words(__m256i value) noexcept : bits(value) {}
  explicit words(std::uint64_t each) noexcept
      : bits(_mm256_set1_epi64x(static_cast<long long>(each))) {}
  words(const words& other) noexcept : bits(other.bits) {}  // NOLINT(modernize-use-equals-default)
  words& operator=(const words&) = default;

  static words load(const void* from) noexcept {
    return _mm256_loadu_si256(static_cast<const __m256i*>(from));
  }
  void store(void* to) const noexcept { _mm256_storeu_si256(static_cast<__m256i*>(to), bits); }

  static words load_little(const std::byte* from) noexcept { return load(from); }
  void store_little(std::byte* to) const noexcept { store(to); }

  static words load_six(const std::byte* from) noexcept {
    // Bytes 0 to 15 and 8 to 23, since a shuffle stays within its half.
    const __m256i halves = _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(from + 8),
                                               reinterpret_cast<const __m128i*>(from));
    return _mm256_shuffle_epi8(
        halves, _mm256_setr_epi64x(0x050403020100, 0x0b0a09080706, 0x090807060504, 0x0f0e0d0c0b0a));
  }
  void store_six(std::byte* to) const noexcept {
    const __m256i halves = _mm256_shuffle_epi8(
        bits, _mm256_setr_epi64x(0x0908050403020100, 0x0d0c0b0a, 0x0908050403020100, 0x0d0c0b0a));
    const __m256i joined =
        _mm256_permutevar8x32_epi32(halves, _mm256_setr_epi32(0, 1, 2, 4, 2, 4, 5, 6));
    _mm256_storeu2_m128i(reinterpret_cast<__m128i*>(to + 8), reinterpret_cast<__m128i*>(to),
                         joined);
  }

  std::size_t store_unmasked(std::uint64_t* to, words mask, unsigned wanted) const noexcept {
    const __m256i unmasked =
        _mm256_cmpeq_epi64(_mm256_and_si256(bits, mask.bits), _mm256_setzero_si256());
    const auto kept =
        static_cast<unsigned>(_mm256_movemask_pd(_mm256_castsi256_pd(unmasked))) & wanted;
    const words order = load(avx2_compress_orders[kept].data());
    words(_mm256_permutevar8x32_epi32(bits, order.bits)).store(to);
    return static_cast<std::size_t>(std::popcount(kept));
  }
};

inline words operator+(words a, words b) noexcept { return _mm256_add_epi64(a.bits, b.bits); }
inline words operator-(words a, words b) noexcept { return _mm256_sub_epi64(a.bits, b.bits); }
inline words operator&(words a, words b) noexcept { return _mm256_and_si256(a.bits, b.bits); }
inline words operator|(words a, words b) noexcept { return _mm256_or_si256(a.bits, b.bits); }
inline words operator<<(words a, int shift) noexcept { return _mm256_slli_epi64(a.bits, shift); }
inline words operator^(words a, words b) noexcept { return _mm256_xor_si256(a.bits, b.bits); }
inline words operator>>(words a, int shift) noexcept { return _mm256_srli_epi64(a.bits, shift); }
inline words operator*(words a, words b) noexcept {
  const __m256i cross = _mm256_add_epi64(_mm256_mul_epu32((a >> 32).bits, b.bits),
                                         _mm256_mul_epu32(a.bits, (b >> 32).bits));
  return _mm256_add_epi64(_mm256_mul_epu32(a.bits, b.bits), _mm256_slli_epi64(cross, 32));
}
inline words ones(words a) noexcept {
  const wides low = ones_in_low_nibbles(a.bits);
  const wides high = ones_in_low_nibbles((a >> 4).bits);
  return _mm256_sad_epu8((low + high).bits, _mm256_setzero_si256());
}

struct bytes {
  static constexpr std::size_t lanes = 32;
  __m256i bits;

  bytes(__m256i value) noexcept : bits(value) {}
  explicit bytes(std::uint8_t each) noexcept : bits(_mm256_set1_epi8(static_cast<char>(each))) {}
  bytes(const bytes& other) noexcept : bits(other.bits) {}  // NOLINT(modernize-use-equals-default)
  bytes& operator=(const bytes&) = default;

  static bytes load(const std::byte* from) noexcept { return words::load(from).bits; }
  void store(std::byte* to) const noexcept { words(bits).store(to); }
};

inline bytes operator-(bytes a, bytes b) noexcept { return _mm256_sub_epi8(a.bits, b.bits); }
inline bytes operator|(bytes a, bytes b) noexcept { return _mm256_or_si256(a.bits, b.bits); }
inline bytes larger(bytes a, bytes b) noexcept { return _mm256_max_epu8(a.bits, b.bits); }
inline bytes smaller(bytes a, bytes b) noexcept { return _mm256_min_epu8(a.bits, b.bits); }
inline bytes equal(bytes a, bytes b) noexcept { return _mm256_cmpeq_epi8(a.bits, b.bits); }
inline bytes lookup(const byte_table& table, bytes index) noexcept {
  const __m128i entries = _mm_loadu_si128(reinterpret_cast<const __m128i*>(table.data()));
  // The shuffle gives 0 where an index has its top bit, which adding 112 sets from 16 up.
  return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries),
                             _mm256_adds_epu8(index.bits, _mm256_set1_epi8(112)));
}
inline words widening_sum(bytes a) noexcept {
  return _mm256_sad_epu8(a.bits, _mm256_setzero_si256());
}

}  // namespace avx2_vectors

CARDINALITY_DETAIL_END_TARGET

/// 256 bits on x86. `scalar` documents the operations.
struct avx2 {
  static constexpr std::string_view name = "avx2";
  static constexpr bool shuffles_bytes = true;

  template <int Ignored>
  static unsigned zero_or_alike(const std::byte* four, std::uint32_t key) noexcept {
    return sse2::zero_or_alike<Ignored>(four, key);
  }
  static void push_front(std::byte* four, std::uint32_t number) noexcept {
    sse2::push_front(four, number);
  }

  using words = avx2_vectors::words;
  using bytes = avx2_vectors::bytes;
  using wides = avx2_vectors::wides;
};

}  // namespace cardinality::detail::simd

#endif
