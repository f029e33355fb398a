#pragma once

// What estimators do to registers, for any storage. Each function takes the fastest route that the
// storage offers, and needs no more than `size`, `get` and `set`.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/simd/combine.hpp>
#include <cardinality/simd/reduce.hpp>
#include <cardinality/simd/summary.hpp>

namespace cardinality::detail {

/// Keeps one register in each byte of an array, which the kernels can work on in place.
template <class S>
concept contiguous_storage = register_storage<S> && requires(S storage, const S& view) {
  { storage.bytes() } -> std::same_as<std::span<std::byte>>;
  { view.bytes() } -> std::same_as<std::span<const std::byte>>;
};

template <register_storage S>
using register_of = decltype(std::declval<const S&>().get(0));

/// A new storage of `size` zeros that takes its memory from where `model` does.
template <register_storage S>
constexpr S storage_like(const S& model, std::size_t size) {
  if constexpr (requires { S(size, model.get_allocator()); }) {
    return S(size, model.get_allocator());
  } else {
    return S(size);
  }
}

/// Refuses a storage whose registers were moved away.
template <register_storage S>
constexpr void require_registers(const S& storage) {
  if (storage.size() == 0) [[unlikely]] {
    fail(errc::invalid_argument, "the sketch was moved from; clear() it or assign to it first");
  }
}

/// Replaces one register by `combine` of it and `value`. It stores even if nothing changes, since a
/// branch here is mispredicted for as long as the sketch is young.
template <register_storage S, class Combine>
constexpr void offer(S& storage, std::size_t index, register_of<S> value, Combine combine) {
  storage.set(index, combine(storage.get(index), value));
}

/// Calls `visit(bytes, offset)` with all the registers in order, in one or more pieces.
template <register_storage S, class Visit>
void for_each_piece(const S& storage, Visit visit) {
  if constexpr (contiguous_storage<S>) {
    visit(storage.bytes(), std::size_t{0});
  } else {
    std::array<std::byte, 2048> buffer;
    for (std::size_t offset = 0; offset < storage.size(); offset += buffer.size()) {
      const auto piece =
          std::span(buffer).first(std::min<std::size_t>(buffer.size(), storage.size() - offset));
      for (std::size_t i = 0; i < piece.size(); ++i) piece[i] = std::byte{storage.get(offset + i)};
      visit(std::span<const std::byte>(piece), offset);
    }
  }
}

/// Offers each of `values` to its register, the first of them to the one at `offset`.
template <register_storage S, class Combine>
void offer_piece(S& storage, std::span<const std::byte> values, std::size_t offset,
                 Combine combine) {
  if constexpr (contiguous_storage<S>) {
    simd::combine(storage.bytes().subspan(offset), values, combine);
  } else {
    for (std::size_t i = 0; i < values.size(); ++i) {
      offer(storage, offset + i, static_cast<std::uint8_t>(values[i]), combine);
    }
  }
}

/// Offers each register of `source` to the same register of `target`.
template <register_storage Target, register_storage Source, class Combine>
void offer_all(Target& target, const Source& source, Combine combine) {
  require_registers(target);
  for_each_piece(source, [&](std::span<const std::byte> piece, std::size_t offset) {
    offer_piece(target, piece, offset, combine);
  });
}

/// Leaves `size` zeros, in the memory that the storage has unless that was moved away.
template <register_storage S>
constexpr void reset(S& storage, std::size_t size) {
  if (storage.size() != size) {
    storage = storage_like(storage, size);
  } else if constexpr (contiguous_storage<S>) {
    std::ranges::fill(storage.bytes(), std::byte{0});
  } else {
    for (std::size_t i = 0; i < size; ++i) storage.set(i, 0);
  }
}

template <register_storage A, register_storage B>
constexpr bool same_registers(const A& a, const B& b) {
  if (a.size() != b.size()) return false;
  if constexpr (contiguous_storage<A> && contiguous_storage<B>) {
    if (!std::is_constant_evaluated()) return std::ranges::equal(a.bytes(), b.bytes());
  }
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a.get(i) != b.get(i)) return false;
  }
  return true;
}

template <register_storage S>
constexpr std::size_t count_occupied(const S& storage) {
  std::size_t occupied = 0;
  for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t) {
    occupied += piece.size() - simd::count(piece, 0);
  });
  return occupied;
}

template <register_storage S>
register_of<S> lowest_register(const S& storage) {
  std::uint8_t lowest = 255;
  for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t) {
    lowest = std::min<std::uint8_t>(lowest, simd::extremes(piece).lowest);
  });
  return storage.size() == 0 ? 0 : lowest;
}

template <register_storage S>
histogram histogram_of(const S& storage) {
  histogram counts{};
  for_each_piece(
      storage, [&](std::span<const std::byte> piece, std::size_t) { simd::tally(piece, counts); });
  return counts;
}

}  // namespace cardinality::detail
