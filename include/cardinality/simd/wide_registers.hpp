#pragma once

// Kernels for registers of 28 bits, packed as one little-endian string of bits.

#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

#include <cardinality/detail/targets.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/simd/wides.hpp>

namespace cardinality::detail::simd {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Two registers fill seven bytes, so each lies within four of them.
inline std::uint32_t load_28_bits(const std::byte* packed, std::size_t index) noexcept {
  const std::size_t bit = 28 * index;
  return static_cast<std::uint32_t>(load_little(packed + bit / 8, 4)) >> bit % 8 & 0xfffffff;
}

inline void store_28_bits(std::byte* packed, std::size_t index, std::uint32_t value) noexcept {
  const std::size_t bit = 28 * index;
  const std::uint32_t rise = (value - load_28_bits(packed, index)) << bit % 8;
  store_little(packed + bit / 8,
               static_cast<std::uint32_t>(load_little(packed + bit / 8, 4)) + rise, 4);
}

/// Stores register 2 * `pair` and the one after it.
inline void store_two_of_28_bits(std::byte* packed, std::size_t pair, std::uint32_t first,
                                 std::uint32_t second) noexcept {
  store_little(packed + 7 * pair, first, 4);
  store_little(packed + 7 * pair + 3, first >> 24 | second << 4, 4);
}

/// Unpacks registers, whose number is a multiple of eight, into four little-endian bytes each.
template <instruction_set Isa = narrow>
void unpack_28_bits(std::span<const std::byte> packed, std::byte* spread) noexcept {
  run<Isa>([=]<class Set>(Set) {
    if constexpr (has_wides<Set>) {
      for_each_wide<Set>(packed, [next = spread](auto some, std::size_t) mutable {
        some.store(next);
        next += 4 * Set::wides::lanes;
      });
    } else {
      for (std::size_t pair = 0; pair < packed.size() / 7; ++pair) {
        store_little(spread + 8 * pair, load_28_bits(&packed[7 * pair], 0), 4);
        store_little(spread + 8 * pair + 4, load_28_bits(&packed[7 * pair], 1), 4);
      }
    }
  });
}

/// The inverse of `unpack_28_bits`.
template <instruction_set Isa = narrow>
void pack_28_bits(std::span<const std::byte> spread, std::byte* packed) noexcept {
  run<Isa>([=]<class Set>(Set) {
    if constexpr (has_wides<Set>) {
      for (std::size_t at = 0; at < spread.size(); at += 4 * Set::wides::lanes) {
        Set::wides::load(&spread[at]).store_28(packed + at / 8 * 7);
      }
    } else {
      for (std::size_t at = 0; at < spread.size(); at += 8) {
        const std::uint64_t both = load_little(&spread[at], 8);
        store_two_of_28_bits(packed, at / 8, static_cast<std::uint32_t>(both),
                             static_cast<std::uint32_t>(both >> 32));
      }
    }
  });
}

/// Sets each register of `target` to `combine(target[i], source[i])`. The number of registers is a
/// multiple of eight. `combine` takes two registers, or two vectors of wides.
template <class Combine>
void combine_28_bits(std::span<std::byte> target, std::span<const std::byte> source,
                     Combine combine) noexcept {
  run<narrow>([to = target.data(), source, combine]<class Set>(Set) {
    if constexpr (has_wides<Set>) {
      for_each_wide<Set>(source, [=](auto theirs, std::size_t at) {
        combine(Set::wides::load_28(to + at), theirs).store_28(to + at);
      });
    } else {
      const auto united = [=](std::size_t i) {
        return combine(load_28_bits(to, i), load_28_bits(source.data(), i));
      };
      for (std::size_t pair = 0; pair < source.size() / 7; ++pair) {
        store_two_of_28_bits(to, pair, united(2 * pair), united(2 * pair + 1));
      }
    }
  });
}

/// The sum of `weight(register)` over all registers, whose number is a multiple of eight and at
/// most 2^24. `weight` takes a register or a vector of wides, and gives values below 256.
template <instruction_set Isa = narrow, class Weight>
std::uint64_t sum_28_bits(std::span<const std::byte> packed, Weight weight) noexcept {
  return run<Isa>([=]<class Set>(Set) {
    std::uint64_t sum = 0;
    if constexpr (has_wides<Set>) {
      typename Set::wides sums{0U};
      for_each_wide<Set>(packed, [&](auto some, std::size_t) { sums = sums + weight(some); });
      for (const std::uint32_t lane : lanes_of(sums)) sum += lane;
    } else {
      for (std::size_t pair = 0; pair < packed.size(); pair += 7) {
        sum += weight(load_28_bits(&packed[pair], 0)) + weight(load_28_bits(&packed[pair], 1));
      }
    }
    return sum;
  });
}

template <instruction_set Isa = narrow>
std::size_t count_nonzero_28_bits(std::span<const std::byte> packed) noexcept {
  return static_cast<std::size_t>(sum_28_bits<Isa>(packed, []<class Value>(Value value) {
    if constexpr (std::is_class_v<Value>) {
      return smaller(value, Value{1U});
    } else {
      return value != 0 ? 1U : 0U;
    }
  }));
}

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail::simd
