#pragma once

// Vectors for registers of 28 bits, which are packed as one little-endian string of bits.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/targets.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/simd/walks.hpp>

namespace cardinality::detail::simd {

/// A set that can shift each lane by its own count has `wides`: unsigned lanes of 32 bits, with
/// `+`, `-`, `&`, `|`, `^`, `larger`, `smaller`, `load` and `store`, and
///   load_28, store_28        which touch exactly 3.5 bytes for each lane
///   <<, >>                   by lanes, which give 0 from a count of 32 up; >> also by an int
///   ones_in_low_nibbles(a)   in each byte, how many of its low four bits are set
/// The other sets work a register at a time. AVX-512 builds use those of AVX2, through `narrow`.
template <class Set>
concept has_wides = requires { typename Set::wides; };

/// Wides that have enough lanes to insert with also have << by an int, and
///   load_halves<High>(words) the low or the high half of as many words
///   word_in(lane)            which of those words a lane then has
///   gather(places)           the four bytes at each address
///   highest_bit(a)           the position of that bit, for lanes from 1 to below 2^24
///   has_zero, has_repeat     whether some lane is 0, and whether two are equal
template <class Set>
concept has_many_wides = has_wides<Set> && Set::wides::lanes >= 8;

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Calls `visit(registers, offset in bytes)` with each vector of a multiple of eight registers.
template <has_wides Set, class Visit>
void for_each_wide(std::span<const std::byte> packed, Visit visit) {
  for (std::size_t at = 0; at < packed.size(); at += Set::wides::lanes / 2 * 7) {
    visit(Set::wides::load_28(packed.data() + at), at);
  }
}

/// The lanes of a vector of wides.
template <class Wides>
std::array<std::uint32_t, Wides::lanes> lanes_of(Wides wides) noexcept {
  std::array<std::uint32_t, Wides::lanes> lanes;
  wides.store(lanes.data());
  return lanes;
}

/// Adds each lane of `amounts` to the four little-endian bytes at its address.
template <class Wides>
void add_at(const std::array<std::byte*, Wides::lanes>& places, Wides amounts) noexcept {
  const auto added = lanes_of(amounts);
  for_each_index(Wides::lanes, [&](std::size_t lane) {
    store_little(places[lane], load_little(places[lane], 4) + added[lane], 4);
  });
}

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail::simd
