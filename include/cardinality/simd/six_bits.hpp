#pragma once

// Kernels for registers of six bits, packed as one little-endian string of bits. A 64-bit lane
// holds eight of them, in its low six bytes. Packed arrays are whole multiples of six bytes.

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/targets.hpp>
#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/simd/walks.hpp>

namespace cardinality::detail::simd {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Spreads the registers of `packed` over the bytes of `registers`.
template <instruction_set Isa = native>
void unpack_six_bits(std::span<const std::byte> packed, std::span<std::byte> registers) noexcept {
  return run_on<Isa>(registers.size(), [=]<class Set>(Set) {
    for_each_long_step<Set, Set::words::lanes>(
        registers.size() / 8, [=]<class Step>(Step, std::size_t i) {
          using words = typename Step::words;
          words x = words::load_six(&packed[6 * i]);
          x = (x & words{0x0000000000ffffff}) | ((x << 8) & words{0x00ffffff00000000});
          x = (x & words{0x00000fff00000fff}) | ((x << 4) & words{0x0fff00000fff0000});
          x = (x & words{0x003f003f003f003f}) | ((x << 2) & words{0x3f003f003f003f00});
          x.store_little(&registers[8 * i]);
        });
  });
}

/// Packs `registers`, which are all below 64.
template <instruction_set Isa = native>
void pack_six_bits(std::span<const std::byte> registers, std::span<std::byte> packed) noexcept {
  return run_on<Isa>(registers.size(), [=]<class Set>(Set) {
    for_each_long_step<Set, Set::words::lanes>(
        registers.size() / 8, [=]<class Step>(Step, std::size_t i) {
          using words = typename Step::words;
          words x = words::load_little(&registers[8 * i]);
          x = (x & words{0x003f003f003f003f}) | ((x >> 2) & words{0x0fc00fc00fc00fc0});
          x = (x & words{0x00000fff00000fff}) | ((x >> 4) & words{0x00fff00000fff000});
          x = (x & words{0x0000000000ffffff}) | ((x >> 8) & words{0x0000ffffff000000});
          x.store_six(&packed[6 * i]);
        });
  });
}

/// Keeps in `target` the larger of each pair of registers. It compares them while packed (SWAR).
template <instruction_set Isa = native>
void merge_six_bits(std::span<std::byte> target, std::span<const std::byte> source) noexcept {
  return run_on<Isa>(source.size() / 3 * 4, [=]<class Set>(Set) {
    const auto merged = [=]<class Step>(Step, std::size_t i) {
      using words = typename Step::words;
      const words top_bits{0x820820820820};
      const words a = words::load_six(&target[6 * i]);
      const words b = words::load_six(&source[6 * i]);
      // With a's top bits set and b's cleared, no subtraction borrows from the next register, and
      // each top bit says whether the low five bits of a are at least those of b.
      const words low_wins = (a | top_bits) - (b & words{0x7df7df7df7df});
      const words differing = a ^ b;
      const words a_wins = (low_wins ^ ((low_wins ^ a) & differing)) & top_bits;
      const words from_a = a_wins | (a_wins - (a_wins >> 5));
      return b ^ (differing & from_a);
    };
    transform_vectors<Set, Set::words::lanes>(
        source.size() / 6, merged,
        [=](auto words, std::size_t i) { words.store_six(&target[6 * i]); });
  });
}

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail::simd
