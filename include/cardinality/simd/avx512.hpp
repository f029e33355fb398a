#pragma once

#include <cardinality/detail/targets.hpp>

// The tests emulate the intrinsics on processors that lack them, and then define this themselves.
#if (defined(__AVX512F__) && defined(__AVX512BW__) && defined(__AVX512DQ__)) || \
    defined(CARDINALITY_DETAIL_DISPATCH)
#define CARDINALITY_DETAIL_HAS_AVX512
#include <immintrin.h>
#endif

#ifdef CARDINALITY_DETAIL_HAS_AVX512

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <cardinality/simd/scalar.hpp>
#include <cardinality/simd/sse2.hpp>

namespace cardinality::detail::simd {

CARDINALITY_DETAIL_BEGIN_TARGET(CARDINALITY_DETAIL_AVX512_FEATURES)

// These types follow the design of those in `avx2.hpp`. Some intrinsics appear in their masked form
// with every lane enabled: the instruction is the same, and GCC 12 warns of an uninitialised value
// in the plain form.
namespace avx512_vectors {

struct words {
  static constexpr std::size_t lanes = 8;
  __m512i bits;

  words(__m512i value) noexcept : bits(value) {}
  explicit words(std::uint64_t each) noexcept
      : bits(_mm512_set1_epi64(static_cast<long long>(each))) {}
  words(const words& other) noexcept : bits(other.bits) {}  // NOLINT(modernize-use-equals-default)
  words& operator=(const words&) = default;

  static words load(const void* from) noexcept { return _mm512_loadu_si512(from); }
  void store(void* to) const noexcept { _mm512_storeu_si512(to, bits); }

  static words load_little(const std::byte* from) noexcept { return load(from); }
  void store_little(std::byte* to) const noexcept { store(to); }

  static words load_six(const std::byte* from) noexcept {
    // Each lane takes the four 16-bit pieces from piece 3 * lane on.
    const __m512i order = _mm512_setr_epi64(
        0x0003000200010000, 0x0006000500040003, 0x0009000800070006, 0x000c000b000a0009,
        0x000f000e000d000c, 0x001200110010000f, 0x0015001400130012, 0x0018001700160015);
    return _mm512_permutexvar_epi16(order, _mm512_maskz_loadu_epi64(0x3f, from));
  }
  void store_six(std::byte* to) const noexcept {
    // Every fourth 16-bit piece is left out.
    const __m512i order =
        _mm512_setr_epi64(0x0004000200010000, 0x0009000800060005, 0x000e000d000c000a,
                          0x0014001200110010, 0x0019001800160015, 0x001e001d001c001a, 0, 0);
    // Two plain stores, since a masked store would stall a later load of the bytes that it skips.
    const __m512i packed = _mm512_permutexvar_epi16(order, bits);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(to),
                        _mm512_maskz_extracti64x4_epi64(0xf, packed, 0));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(to + 32),
                     _mm512_maskz_extracti32x4_epi32(0xf, packed, 2));
  }

  std::size_t store_unmasked(std::uint64_t* to, words mask, unsigned wanted) const noexcept {
    const auto kept = static_cast<std::uint8_t>(_mm512_testn_epi64_mask(bits, mask.bits) & wanted);
    words(_mm512_maskz_compress_epi64(kept, bits)).store(to);
    return static_cast<std::size_t>(std::popcount(static_cast<unsigned>(kept)));
  }
};

inline words operator+(words a, words b) noexcept { return _mm512_add_epi64(a.bits, b.bits); }
inline words operator*(words a, words b) noexcept { return _mm512_mullo_epi64(a.bits, b.bits); }
inline words operator-(words a, words b) noexcept { return _mm512_sub_epi64(a.bits, b.bits); }
inline words operator&(words a, words b) noexcept { return _mm512_and_si512(a.bits, b.bits); }
inline words operator|(words a, words b) noexcept { return _mm512_or_si512(a.bits, b.bits); }
inline words operator<<(words a, std::uint8_t shift) noexcept {
  return _mm512_maskz_slli_epi64(0xff, a.bits, shift);
}
inline words operator^(words a, words b) noexcept { return _mm512_xor_si512(a.bits, b.bits); }
inline words operator>>(words a, std::uint8_t shift) noexcept {
  return _mm512_maskz_srli_epi64(0xff, a.bits, shift);
}
inline words ones(words a) noexcept {
  const __m512i of_nibble = _mm512_set4_epi64(0x0403030203020201, 0x0302020102010100,
                                              0x0403030203020201, 0x0302020102010100);
  const words nibbles{0x0f0f0f0f0f0f0f0f};
  const words low = _mm512_shuffle_epi8(of_nibble, (a & nibbles).bits);
  const words high = _mm512_shuffle_epi8(of_nibble, (a >> 4 & nibbles).bits);
  return _mm512_sad_epu8((low + high).bits, _mm512_setzero_si512());
}

struct bytes {
  static constexpr std::size_t lanes = 64;
  __m512i bits;

  bytes(__m512i value) noexcept : bits(value) {}
  explicit bytes(std::uint8_t each) noexcept : bits(_mm512_set1_epi8(static_cast<char>(each))) {}
  bytes(const bytes& other) noexcept : bits(other.bits) {}  // NOLINT(modernize-use-equals-default)
  bytes& operator=(const bytes&) = default;

  static bytes load(const std::byte* from) noexcept { return words::load(from).bits; }
  void store(std::byte* to) const noexcept { words(bits).store(to); }
};

inline bytes operator-(bytes a, bytes b) noexcept { return _mm512_sub_epi8(a.bits, b.bits); }
inline bytes operator|(bytes a, bytes b) noexcept { return _mm512_or_si512(a.bits, b.bits); }
inline bytes larger(bytes a, bytes b) noexcept { return _mm512_max_epu8(a.bits, b.bits); }
inline bytes smaller(bytes a, bytes b) noexcept { return _mm512_min_epu8(a.bits, b.bits); }
inline bytes equal(bytes a, bytes b) noexcept {
  return _mm512_movm_epi8(_mm512_cmpeq_epi8_mask(a.bits, b.bits));
}
inline bytes lookup(const byte_table& table, bytes index) noexcept {
  const __m128i entries = _mm_loadu_si128(reinterpret_cast<const __m128i*>(table.data()));
  // The shuffle gives 0 where an index has its top bit, which adding 112 sets from 16 up.
  return _mm512_shuffle_epi8(_mm512_maskz_broadcast_i32x4(0xffff, entries),
                             _mm512_adds_epu8(index.bits, _mm512_set1_epi8(112)));
}
inline words widening_sum(bytes a) noexcept {
  return _mm512_sad_epu8(a.bits, _mm512_setzero_si512());
}

}  // namespace avx512_vectors

CARDINALITY_DETAIL_END_TARGET

/// 512 bits on x86, with the F, BW and DQ extensions. `scalar` documents the operations.
struct avx512 {
  static constexpr std::string_view name = "avx512";
  static constexpr bool shuffles_bytes = true;

  template <int Ignored>
  static unsigned zero_or_alike(const std::byte* four, std::uint32_t key) noexcept {
    return sse2::zero_or_alike<Ignored>(four, key);
  }
  static void push_front(std::byte* four, std::uint32_t number) noexcept {
    sse2::push_front(four, number);
  }

  using words = avx512_vectors::words;
  using bytes = avx512_vectors::bytes;
};

}  // namespace cardinality::detail::simd

#endif
