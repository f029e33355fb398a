#pragma once

// What estimators do to registers, for any storage. Each function takes the fastest route that the
// storage offers, and needs no more than `size`, `get` and `set`.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <type_traits>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/bytes_at.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/simd/combine.hpp>
#include <cardinality/simd/reduce.hpp>
#include <cardinality/simd/six_bits.hpp>
#include <cardinality/simd/tally.hpp>
#include <cardinality/simd/walks.hpp>
#include <cardinality/simd/wide_registers.hpp>
#include <cardinality/storage/traits.hpp>

namespace cardinality::detail {

/// How many registers are handled at a time where they must first be copied out.
inline constexpr std::size_t piece_size = 4096;

/// Registers that are fetched one at a time leave little for the widest vectors to gain.
template <register_array S>
using kernels_for = std::conditional_t<block_storage<S>, simd::native, simd::narrow>;

/// A new storage of `size` zeros that takes its memory from where `model` does.
template <remakeable_storage S>
constexpr S storage_like(const S& model, std::size_t size) {
  if constexpr (remakeable_by_allocator<S>) {
    return S(size, model.get_allocator());
  } else {
    return S(size);
  }
}

/// The memory of a dense or packed storage.
template <class S>
  requires block_storage<std::remove_const_t<S>>
auto memory_of(S& storage) noexcept {
  if constexpr (contiguous_storage<std::remove_const_t<S>>) {
    return storage.bytes();
  } else {
    return storage.packed_bytes();
  }
}

/// Whether a storage has lost its registers. The `size()` of packed ones would take a division.
template <register_array S>
constexpr bool is_moved_from(const S& storage) {
  if constexpr (block_storage<S> && !contiguous_storage<S>) {
    return storage.packed_bytes().empty();
  } else {
    return storage.size() == 0;
  }
}

/// The address of a register, for a prefetch. It is null if the storage does not expose its memory.
template <register_array S>
const void* place_of_register(const S& storage, std::size_t index) noexcept {
  if constexpr (block_storage<S>) {
    constexpr std::size_t packed_bits = six_bit_storage<S> ? 6 : 28;
    constexpr std::size_t bits = contiguous_storage<S> ? 8 : packed_bits;
    return is_moved_from(storage) ? nullptr : memory_of(storage).data() + index * bits / 8;
  } else {
    return nullptr;
  }
}

inline fault moved_from() {
  return failure(errc::invalid_argument,
                 "the sketch was moved from; clear() it or assign to it first");
}

template <register_array S>
fault missing_registers(const S& storage) {
  return is_moved_from(storage) ? moved_from() : fault();
}

/// Cold and noinline, so that the rest of an insert is small enough for compilers to inline.
[[noreturn]] CARDINALITY_DETAIL_COLD inline void fail_as_moved_from() { fail(moved_from()); }

template <register_array S>
constexpr void require_registers(const S& storage) {
  if (is_moved_from(storage)) [[unlikely]]
    fail_as_moved_from();
}

/// Replaces one register by `change` of it. Unless threads share it, the store is branchless, since
/// a test for a change would often be mispredicted while the sketch has few items.
template <register_array S, class Change>
constexpr void update_register(S& storage, std::size_t index, Change change) {
  if constexpr (concurrent_storage<S>) {
    storage.update(index, change);
  } else {
    storage.set(index, change(storage.get(index)));
  }
}

/// Replaces one register by `combine` of it and `value`.
template <register_array S, class Combine>
constexpr void offer(S& storage, std::size_t index, register_of<S> value, Combine combine) {
  detail::update_register(storage, index,
                          [=](register_of<S> held) { return combine(held, value); });
}

/// Calls `visit(bytes, offset)` with pieces of the six-bit registers in `packed`, one to a byte.
template <class Visit>
void for_each_unpacked_piece(std::span<const std::byte> packed, Visit visit) {
  std::array<std::byte, piece_size> buffer;
  const std::size_t size = packed.size() / 3 * 4;
  for (std::size_t offset = 0; offset < size; offset += piece_size) {
    const auto piece =
        writable_bytes_at(buffer.data(), std::min<std::size_t>(piece_size, size - offset));
    simd::unpack_six_bits(packed.subspan(offset / 4 * 3), piece);
    visit(std::span<const std::byte>(piece), offset);
  }
}

/// Calls `visit(bytes, offset)` with all the registers in order, in one or more pieces.
template <register_array S, class Visit>
void for_each_piece(const S& storage, Visit visit) {
  if constexpr (contiguous_storage<S>) {
    visit(storage.bytes(), std::size_t{0});
  } else if constexpr (six_bit_storage<S>) {
    for_each_unpacked_piece(storage.packed_bytes(), visit);
  } else {
    std::array<std::byte, piece_size> buffer;
    for (std::size_t offset = 0; offset < storage.size(); offset += piece_size) {
      const auto piece =
          std::span(buffer).first(std::min<std::size_t>(piece_size, storage.size() - offset));
      simd::for_each_index(piece.size(), [&storage, piece, offset](std::size_t i) {
        piece[i] = std::byte{storage.get(offset + i)};
      });
      visit(std::span<const std::byte>(piece), offset);
    }
  }
}

/// Offers each of `values` to its register, the first of them to the one at `offset`.
template <register_array S, class Combine>
void offer_piece(S& storage, std::span<const std::byte> values, std::size_t offset,
                 Combine combine) {
  if constexpr (contiguous_storage<S>) {
    simd::combine(storage.bytes().subspan(offset), values, combine);
  } else if constexpr (six_bit_storage<S>) {
    static_assert(std::same_as<Combine, keep_larger>);
    std::array<std::byte, piece_size / 4 * 3> buffer;
    for (std::size_t done = 0; done < values.size(); done += piece_size) {
      const auto piece =
          values.subspan(done, std::min<std::size_t>(piece_size, values.size() - done));
      const auto packed = std::span(buffer).first(piece.size() / 4 * 3);
      simd::pack_six_bits(piece, packed);
      simd::merge_six_bits(storage.packed_bytes().subspan((offset + done) / 4 * 3), packed);
    }
  } else {
    simd::for_each_index(values.size(), [&storage, values, offset, combine](std::size_t i) {
      offer(storage, offset + i, static_cast<std::uint8_t>(values[i]), combine);
    });
  }
}

/// Offers each register of `source` to the same register of `target`.
template <register_array Target, register_array Source, class Combine>
void offer_all(Target& target, const Source& source, Combine combine) {
  if constexpr (six_bit_storage<Target> && six_bit_storage<Source>) {
    static_assert(std::same_as<Combine, keep_larger>);
    simd::merge_six_bits(target.packed_bytes(), source.packed_bytes());
  } else if constexpr (wide_register_storage<Source>) {
    simd::combine_28_bits(target.packed_bytes(), source.packed_bytes(), combine);
  } else {
    for_each_piece(source, [&](std::span<const std::byte> piece, std::size_t offset) {
      offer_piece(target, piece, offset, combine);
    });
  }
}

/// Sets the storage to `size` zero registers. It reuses its memory, unless it was moved from.
template <register_array S>
constexpr void reset(S& storage, std::size_t size) {
  if constexpr (remakeable_storage<S> && !std::is_trivially_copyable_v<S>) {
    if (storage.size() != size) {
      storage = storage_like(storage, size);
      return;
    }
  }
  if constexpr (block_storage<S>) {
    if (!std::is_constant_evaluated()) {
      const auto memory = memory_of(storage);
      std::fill(memory.begin(), memory.end(), std::byte{0});
      return;
    }
  }
  for (std::size_t i = 0; i < storage.size(); ++i) storage.set(i, 0);
}

template <register_array A, register_array B>
constexpr bool same_registers(const A& a, const B& b) {
  if (a.size() != b.size()) return false;
  if constexpr ((contiguous_storage<A> && contiguous_storage<B>) ||
                (bit_packed_storage<A> && bit_packed_storage<B>)) {
    if (!std::is_constant_evaluated() && a.size() > 0) {
      return std::memcmp(memory_of(a).data(), memory_of(b).data(), memory_of(a).size()) == 0;
    }
  }
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a.get(i) != b.get(i)) return false;
  }
  return true;
}

template <register_array S>
std::uint64_t count_set_bits(const S& storage) {
  std::uint64_t set = 0;
  for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t) {
    set += simd::count_ones<kernels_for<S>>(piece);
  });
  return set;
}

/// The lowest of the registers, after `change`, which maps a byte vector to another and 0 to 0.
template <register_storage S, class Change = std::identity>
std::uint8_t lowest_register(const S& storage, Change change = {}) {
  if (storage.size() == 0 || storage.get(0) == 0) return 0;
  std::uint8_t lowest = 255;
  for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t) {
    lowest = std::min<std::uint8_t>(lowest, simd::extremes<simd::narrow>(piece, change).lowest);
  });
  return lowest;
}

template <register_array S>
histogram histogram_of(const S& storage) {
  histogram counts{};
  for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t) {
    simd::tally<kernels_for<S>>(piece, counts);
  });
  return counts;
}

}  // namespace cardinality::detail
