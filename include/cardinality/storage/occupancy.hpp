#pragma once

// Finds the registers that are not zero, in any storage.

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/simd/reduce.hpp>
#include <cardinality/simd/wide_registers.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

/// A mask with a bit for each of up to 64 bytes, set if the byte is not zero. It tests eight bytes
/// at a time with SWAR.
CARDINALITY_DETAIL_NOINLINE inline std::uint64_t nonzero_bits(
    std::span<const std::byte> bytes) noexcept {
  const auto of_eight = [](std::uint64_t eight) {
    constexpr std::uint64_t sevens = 0x7f7f7f7f7f7f7f7f;
    const std::uint64_t top_bits = (((eight & sevens) + sevens) | eight) & ~sevens;
    return top_bits * 0x0002040810204081 >> 56;
  };
  std::uint64_t bits = 0;
  for (std::size_t at = bytes.size(); at % 8 != 0;)
    bits = 2 * bits + (bytes[--at] != std::byte{0} ? 1 : 0);
  for (std::size_t word = bytes.size() / 8; word-- > 0;) {
    bits = bits << 8 | of_eight(load_little(&bytes[8 * word], 8));
  }
  return bits;
}

/// Calls `visit(first, occupied, value_at)` for up to 64 registers at a time, in order. Bit i of
/// `occupied` says that `value_at(i)`, which is register `first + i`, is not zero. A branch for
/// each register could not be predicted.
template <register_array S, class Visit>
void for_each_occupancy(const S& storage, Visit visit) {
  if constexpr (sizeof(register_of<S>) == 1) {
    for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t offset) {
      for (std::size_t first = 0; first < piece.size(); first += 64) {
        const auto some = piece.subspan(first, std::min<std::size_t>(64, piece.size() - first));
        visit(offset + first, nonzero_bits(some),
              [some](std::size_t i) { return static_cast<std::uint8_t>(some[i]); });
      }
    });
  } else {
    for (std::size_t first = 0; first < storage.size(); first += 64) {
      std::uint64_t occupied = 0;
      for (std::size_t pair = std::min<std::size_t>(storage.size(), first + 64) / 2;
           pair-- > first / 2;) {
        occupied = 4 * occupied + (storage.get(2 * pair + 1) != 0 ? 2 : 0) +
                   (storage.get(2 * pair) != 0 ? 1 : 0);
      }
      visit(first, occupied, [&storage, first](std::size_t i) { return storage.get(first + i); });
    }
  }
}

/// Calls `visit(index, value)` with each register that is not zero, in order.
template <register_array S, class Visit>
constexpr void for_each_occupied(const S& storage, Visit visit) {
  if (std::is_constant_evaluated()) {
    for (std::size_t index = 0; index < storage.size(); ++index) {
      if (const auto value = storage.get(index); value != 0) visit(index, value);
    }
    return;
  }
  for_each_occupancy(storage, [&](std::size_t first, std::uint64_t occupied, auto value_at) {
    for (; occupied != 0; occupied &= occupied - 1) {
      const auto i = static_cast<std::size_t>(std::countr_zero(occupied));
      visit(first + i, value_at(i));
    }
  });
}

/// How many registers are not zero.
template <register_array S>
constexpr std::size_t count_occupied(const S& storage) {
  if constexpr (wide_register_storage<S>) {
    return simd::count_nonzero_28_bits(storage.packed_bytes());
  } else {
    std::size_t occupied = 0;
    if constexpr (sizeof(register_of<S>) == 1) {
      if (!std::is_constant_evaluated()) {
        for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t) {
          occupied += piece.size() - simd::count<kernels_for<S>>(piece, 0);
        });
        return occupied;
      }
    }
    for (std::size_t i = 0; i < storage.size(); ++i) occupied += storage.get(i) != 0 ? 1U : 0U;
    return occupied;
  }
}

}  // namespace cardinality::detail
