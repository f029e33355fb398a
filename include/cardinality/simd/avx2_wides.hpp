#pragma once

#include <cardinality/detail/targets.hpp>
#include <cardinality/hash/little_endian.hpp>

#if defined(__AVX2__) || defined(CARDINALITY_DETAIL_DISPATCH)

#include <immintrin.h>

#include <array>
#include <cstddef>
#include <cstdint>

namespace cardinality::detail::simd::avx2_vectors {

CARDINALITY_DETAIL_BEGIN_TARGET(CARDINALITY_DETAIL_AVX2_FEATURES)

/// `wides.hpp` documents the operations, and `avx2.hpp` the copy constructor.
struct wides {
  static constexpr std::size_t lanes = 8;
  __m256i bits;

  wides(__m256i value) noexcept : bits(value) {}
  explicit wides(std::uint32_t each) noexcept : bits(_mm256_set1_epi32(static_cast<int>(each))) {}
  wides(const wides& other) noexcept : bits(other.bits) {}  // NOLINT(modernize-use-equals-default)
  wides& operator=(const wides&) = default;

  static wides load(const void* from) noexcept {
    return _mm256_loadu_si256(static_cast<const __m256i*>(from));
  }
  void store(void* to) const noexcept { _mm256_storeu_si256(static_cast<__m256i*>(to), bits); }

  template <int High>
  static wides load_halves(const std::uint64_t* from) noexcept {
    const __m256 halves =
        _mm256_shuffle_ps(_mm256_castsi256_ps(load(from).bits),
                          _mm256_castsi256_ps(load(from + 4).bits), High ? 0xdd : 0x88);
    return _mm256_castps_si256(halves);
  }

  static constexpr std::size_t word_in(std::size_t lane) noexcept {
    return (lane & 1) | (lane & 2) << 1 | (lane & 4) >> 1;
  }

  /// The gather instruction is no faster than this, and QEMU 7.2 runs it wrongly.
  static wides gather(const std::array<std::byte*, lanes>& places) noexcept {
    const auto at = [&](std::size_t i) { return static_cast<int>(load_little(places[i], 4)); };
    return _mm256_setr_epi32(at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7));
  }

  static wides load_28(const std::byte* from) noexcept {
    // Bytes 0 to 15 and 12 to 27, since a shuffle stays within its half.
    const __m256i halves = _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(from + 12),
                                               reinterpret_cast<const __m128i*>(from));
    const __m256i spread =
        _mm256_shuffle_epi8(halves, _mm256_setr_epi64x(0x0605040303020100, 0x0d0c0b0a0a090807,
                                                       0x0807060505040302, 0x0f0e0d0c0c0b0a09));
    return _mm256_srli_epi32(_mm256_sllv_epi32(spread, _mm256_set1_epi64x(4)), 4);
  }

  void store_28(std::byte* to) const noexcept {
    const __m256i pairs = _mm256_srli_epi64(_mm256_sllv_epi32(bits, _mm256_set1_epi64x(4)), 4);
    // Bytes 0 to 7 and 6 to 13 in the low half, and 14 to 27 at the top of the high one.
    const __m256i ordered =
        _mm256_shuffle_epi8(pairs, _mm256_setr_epi64x(0x0806050403020100, 0x0e0d0c0b0a090806,
                                                      0x0504030201000000, 0x0e0d0c0b0a090806));
    const __m128i low = _mm256_castsi256_si128(ordered);
    _mm_storeu_si128(reinterpret_cast<__m128i*>(to + 12), _mm256_extracti128_si256(ordered, 1));
    _mm_storel_epi64(reinterpret_cast<__m128i*>(to), low);
    _mm_storel_epi64(reinterpret_cast<__m128i*>(to + 6), _mm_unpackhi_epi64(low, low));
  }
};

inline wides operator+(wides a, wides b) noexcept { return _mm256_add_epi32(a.bits, b.bits); }
inline wides operator-(wides a, wides b) noexcept { return _mm256_sub_epi32(a.bits, b.bits); }
inline wides operator&(wides a, wides b) noexcept { return _mm256_and_si256(a.bits, b.bits); }
inline wides operator|(wides a, wides b) noexcept { return _mm256_or_si256(a.bits, b.bits); }
inline wides operator^(wides a, wides b) noexcept { return _mm256_xor_si256(a.bits, b.bits); }
inline wides operator<<(wides a, wides by) noexcept { return _mm256_sllv_epi32(a.bits, by.bits); }
inline wides operator>>(wides a, wides by) noexcept { return _mm256_srlv_epi32(a.bits, by.bits); }
inline wides operator<<(wides a, int by) noexcept { return _mm256_slli_epi32(a.bits, by); }
inline wides operator>>(wides a, int by) noexcept { return _mm256_srli_epi32(a.bits, by); }
inline wides larger(wides a, wides b) noexcept { return _mm256_max_epu32(a.bits, b.bits); }
inline wides smaller(wides a, wides b) noexcept { return _mm256_min_epu32(a.bits, b.bits); }

inline wides highest_bit(wides a) noexcept {
  return (wides(_mm256_castps_si256(_mm256_cvtepi32_ps(a.bits))) >> 23) - wides{127U};
}

inline bool has_zero(wides a) noexcept {
  return _mm256_movemask_epi8(_mm256_cmpeq_epi32(a.bits, _mm256_setzero_si256())) != 0;
}

inline bool has_repeat(wides a) noexcept {
  const wides other_half = _mm256_permute2x128_si256(a.bits, a.bits, 1);
  const wides next = _mm256_shuffle_epi32(a.bits, 0x39);
  const wides opposite = _mm256_shuffle_epi32(a.bits, 0x4e);
  const wides within = smaller(a ^ next, a ^ opposite);
  const wides across = smaller(other_half ^ a, smaller(other_half ^ next, other_half ^ opposite));
  return has_zero(smaller(within, across));
}

inline wides ones_in_low_nibbles(wides a) noexcept {
  const __m256i of_nibble = _mm256_set_epi64x(0x0403030203020201, 0x0302020102010100,
                                              0x0403030203020201, 0x0302020102010100);
  return _mm256_shuffle_epi8(of_nibble, (a & wides{0x0f0f0f0f}).bits);
}

CARDINALITY_DETAIL_END_TARGET

}  // namespace cardinality::detail::simd::avx2_vectors

#endif
