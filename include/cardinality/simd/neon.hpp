#pragma once

#if (defined(__aarch64__) && defined(__ARM_NEON) && !defined(__ARM_BIG_ENDIAN)) || defined(_M_ARM64)
#define CARDINALITY_DETAIL_HAS_NEON

#include <arm_neon.h>

#include <cstddef>
#include <cstdint>
#include <string_view>

#include <cardinality/simd/scalar.hpp>

namespace cardinality::detail::simd {

/// 128 bits on little-endian AArch64. `scalar` documents the operations.
struct neon {
  static constexpr std::string_view name = "neon";
  static constexpr bool shuffles_bytes = true;

  template <int Ignored>
  static unsigned zero_or_alike(const std::byte* four, std::uint32_t key) noexcept {
    const uint32x4_t numbers = vreinterpretq_u32_u8(bytes::load(four).bits);
    const uint32x4_t alike =
        vcltq_u32(veorq_u32(numbers, vdupq_n_u32(key)), vdupq_n_u32(1U << Ignored));
    const uint32x4_t weights = vcombine_u32(vcreate_u32(0x200000001), vcreate_u32(0x800000004));
    return vaddvq_u32(vandq_u32(vorrq_u32(alike, vceqzq_u32(numbers)), weights));
  }

  static void push_front(std::byte* four, std::uint32_t number) noexcept {
    auto* const bytes = reinterpret_cast<std::uint8_t*>(four);
    vst1q_u8(bytes, vextq_u8(vreinterpretq_u8_u32(vdupq_n_u32(number)), vld1q_u8(bytes), 12));
  }

  struct words {
    static constexpr std::size_t lanes = 2;
    uint64x2_t bits;

    words(uint64x2_t value) noexcept : bits(value) {}
    explicit words(std::uint64_t each) noexcept : bits(vdupq_n_u64(each)) {}

    static words load(const void* from) noexcept {
      return vreinterpretq_u64_u8(vld1q_u8(static_cast<const std::uint8_t*>(from)));
    }
    void store(void* to) const noexcept {
      vst1q_u8(static_cast<std::uint8_t*>(to), vreinterpretq_u8_u64(bits));
    }

    static words load_little(const std::byte* from) noexcept { return load(from); }
    void store_little(std::byte* to) const noexcept { store(to); }

    static words load_six(const std::byte* from) noexcept {
      const auto* const first = reinterpret_cast<const std::uint8_t*>(from);
      const uint64x1_t last = vreinterpret_u64_u8(vld1_u8(first + 4));
      return vcombine_u64(vreinterpret_u64_u8(vld1_u8(first)), vshr_n_u64(last, 16));
    }
    void store_six(std::byte* to) const noexcept {
      auto* const first = reinterpret_cast<std::uint8_t*>(to);
      const uint64x1_t last =
          vsli_n_u64(vshr_n_u64(vget_low_u64(bits), 32), vget_high_u64(bits), 16);
      vst1_u8(first, vreinterpret_u8_u64(vget_low_u64(bits)));
      vst1_u8(first + 4, vreinterpret_u8_u64(last));
    }

    std::size_t store_unmasked(std::uint64_t* to, words mask, unsigned wanted) const noexcept {
      const uint64x2_t unmasked = vceqzq_u64(vandq_u64(bits, mask.bits));
      const std::size_t first = vgetq_lane_u64(unmasked, 0) & wanted & 1;
      store(to);
      to[first] = vgetq_lane_u64(bits, 1);
      return first + (vgetq_lane_u64(unmasked, 1) & wanted >> 1 & 1);
    }

    friend words operator+(words a, words b) noexcept { return vaddq_u64(a.bits, b.bits); }
    friend words operator*(words a, words b) noexcept {
      const uint32x4_t cross =
          vmulq_u32(vreinterpretq_u32_u64(a.bits), vrev64q_u32(vreinterpretq_u32_u64(b.bits)));
      return vmlal_u32(vshlq_n_u64(vpaddlq_u32(cross), 32), vmovn_u64(a.bits), vmovn_u64(b.bits));
    }
    friend words operator-(words a, words b) noexcept { return vsubq_u64(a.bits, b.bits); }
    friend words operator&(words a, words b) noexcept { return vandq_u64(a.bits, b.bits); }
    friend words operator|(words a, words b) noexcept { return vorrq_u64(a.bits, b.bits); }
    friend words operator<<(words a, int shift) noexcept {
      return vshlq_u64(a.bits, vdupq_n_s64(shift));
    }
    friend words operator^(words a, words b) noexcept { return veorq_u64(a.bits, b.bits); }
    friend words operator>>(words a, int shift) noexcept {
      return vshlq_u64(a.bits, vdupq_n_s64(-shift));
    }
    friend words ones(words a) noexcept {
      return vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vcntq_u8(vreinterpretq_u8_u64(a.bits)))));
    }
  };

  struct bytes {
    static constexpr std::size_t lanes = 16;
    uint8x16_t bits;

    bytes(uint8x16_t value) noexcept : bits(value) {}
    explicit bytes(std::uint8_t each) noexcept : bits(vdupq_n_u8(each)) {}

    static bytes load(const std::byte* from) noexcept {
      return vld1q_u8(reinterpret_cast<const std::uint8_t*>(from));
    }
    void store(std::byte* to) const noexcept {
      vst1q_u8(reinterpret_cast<std::uint8_t*>(to), bits);
    }

    friend bytes operator-(bytes a, bytes b) noexcept { return vsubq_u8(a.bits, b.bits); }
    friend bytes operator|(bytes a, bytes b) noexcept { return vorrq_u8(a.bits, b.bits); }
    friend bytes larger(bytes a, bytes b) noexcept { return vmaxq_u8(a.bits, b.bits); }
    friend bytes smaller(bytes a, bytes b) noexcept { return vminq_u8(a.bits, b.bits); }
    friend bytes equal(bytes a, bytes b) noexcept { return vceqq_u8(a.bits, b.bits); }
    friend bytes lookup(const byte_table& table, bytes index) noexcept {
      return vqtbl1q_u8(vld1q_u8(table.data()), index.bits);
    }
    friend words widening_sum(bytes a) noexcept {
      return vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(a.bits)));
    }
  };

  /// `wides.hpp` documents these.
  struct wides {
    static constexpr std::size_t lanes = 4;
    uint32x4_t bits;

    wides(uint32x4_t value) noexcept : bits(value) {}
    explicit wides(std::uint32_t each) noexcept : bits(vdupq_n_u32(each)) {}

    static wides load(const void* from) noexcept {
      return vreinterpretq_u32_u64(words::load(from).bits);
    }
    void store(void* to) const noexcept { words(vreinterpretq_u64_u32(bits)).store(to); }

    static wides load_28(const std::byte* from) noexcept {
      const auto* const first = reinterpret_cast<const std::uint8_t*>(from);
      const uint8x16_t order =
          vcombine_u8(vcreate_u8(0x0605040303020100), vcreate_u8(0x0f0e0d0c0c0b0a09));
      const uint8x16_t spread = vqtbl1q_u8(vcombine_u8(vld1_u8(first), vld1_u8(first + 6)), order);
      return (wides(vreinterpretq_u32_u8(spread)) << four_in_even_lanes()) >> 4;
    }

    void store_28(std::byte* to) const noexcept {
      auto* const first = reinterpret_cast<std::uint8_t*>(to);
      const uint64x2_t pairs =
          vshrq_n_u64(vreinterpretq_u64_u32((*this << four_in_even_lanes()).bits), 4);
      const uint8x16_t order =
          vcombine_u8(vcreate_u8(0x0806050403020100), vcreate_u8(0x0e0d0c0b0a090806));
      const uint8x16_t ordered = vqtbl1q_u8(vreinterpretq_u8_u64(pairs), order);
      vst1_u8(first, vget_low_u8(ordered));
      vst1_u8(first + 6, vget_high_u8(ordered));
    }

    friend wides operator+(wides a, wides b) noexcept { return vaddq_u32(a.bits, b.bits); }
    friend wides operator-(wides a, wides b) noexcept { return vsubq_u32(a.bits, b.bits); }
    friend wides operator&(wides a, wides b) noexcept { return vandq_u32(a.bits, b.bits); }
    friend wides operator|(wides a, wides b) noexcept { return vorrq_u32(a.bits, b.bits); }
    friend wides operator^(wides a, wides b) noexcept { return veorq_u32(a.bits, b.bits); }
    friend wides operator<<(wides a, wides by) noexcept { return vshlq_u32(a.bits, count(by)); }
    friend wides operator>>(wides a, wides by) noexcept {
      return vshlq_u32(a.bits, vnegq_s32(count(by)));
    }
    friend wides operator>>(wides a, int by) noexcept {
      return vshlq_u32(a.bits, vdupq_n_s32(-by));
    }
    friend wides larger(wides a, wides b) noexcept { return vmaxq_u32(a.bits, b.bits); }
    friend wides smaller(wides a, wides b) noexcept { return vminq_u32(a.bits, b.bits); }
    friend wides ones_in_low_nibbles(wides a) noexcept {
      return vreinterpretq_u32_u8(vcntq_u8(vreinterpretq_u8_u32((a & wides{0x0f0f0f0f}).bits)));
    }

   private:
    static wides four_in_even_lanes() noexcept { return vreinterpretq_u32_u64(vdupq_n_u64(4)); }

    /// The shift instruction reads only the low byte of a count, as a signed number, so clamp it.
    static int32x4_t count(wides by) noexcept {
      return vreinterpretq_s32_u32(vminq_u32(by.bits, vdupq_n_u32(32)));
    }
  };
};

}  // namespace cardinality::detail::simd

#endif
