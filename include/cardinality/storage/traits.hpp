#pragma once

// What a storage may offer beyond `register_storage`.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/concepts.hpp>

namespace cardinality {

/// A storage whose registers have all eight bits, as bitmaps and UltraLogLog need.
template <class S>
concept byte_register_storage = register_storage<S> && !requires { requires S::register_bits < 8; };

/// A storage that gets its memory from an allocator: dense, packed or atomic.
template <class S>
concept allocating_storage = register_storage<S> && requires(const S& storage, std::size_t size) {
  { storage.get_allocator() } -> std::same_as<typename S::allocator_type>;
  S(size, storage.get_allocator());
  S(storage, storage.get_allocator());
};

namespace detail {

/// A `register_storage`, or a similar type with wider registers.
template <class S>
concept register_array = requires(S storage, const S& view, std::size_t index) {
  { view.size() } -> std::same_as<std::size_t>;
  storage.set(index, view.get(index));
};

/// Keeps one register in each byte of an array, which the kernels can work on in place.
template <class S>
concept contiguous_storage = register_storage<S> && requires(S storage, const S& view) {
  { storage.bytes() } -> std::same_as<std::span<std::byte>>;
  { view.bytes() } -> std::same_as<std::span<const std::byte>>;
};

/// Keeps its registers as one little-endian string of bits, just as they are stored.
template <class S>
concept bit_packed_storage = requires(S storage) { storage.packed_bytes(); };

/// Keeps its registers as the kernels in `six_bits.hpp` do.
template <class S>
concept six_bit_storage = register_storage<S> && bit_packed_storage<S>;

/// Keeps its registers as the kernels in `wide_registers.hpp` do.
template <class S>
concept wide_register_storage = !register_storage<S> && bit_packed_storage<S>;

/// Keeps its registers in one block of memory, in either way.
template <class S>
concept block_storage = contiguous_storage<S> || bit_packed_storage<S>;

/// Updates a register atomically, since other threads may be changing it too.
template <class S>
concept concurrent_storage =
    register_storage<S> && requires(S storage, std::uint8_t (*change)(std::uint8_t)) {
      storage.update(std::size_t{0}, change);
    };

/// Another of its type can be made from its allocator.
template <class S>
concept remakeable_by_allocator =
    requires(const S& model, std::size_t size) { S(size, model.get_allocator()); };

/// Another of its type can be made without asking the user for anything.
template <class S>
concept remakeable_storage =
    register_array<S> && (std::constructible_from<S, std::size_t> || remakeable_by_allocator<S>);

/// May start with registers that are not zero, and so must be checked.
template <class S>
concept adopting_storage = register_storage<S> && S::adopts_contents;

/// Has room for `capacity` registers at most.
template <class S>
concept bounded_storage = requires { std::size_t{S::capacity}; };

/// Keeps its registers inside the object, which may therefore be too large for the stack.
template <class S>
concept inline_storage = std::is_trivially_copyable_v<S> && bounded_storage<S>;

/// True for our own storages on the heap. Only their sketch changes the registers, and those stay
/// where they are when it is moved.
template <class S>
inline constexpr bool private_heap_storage = false;

template <register_array S>
using register_of = decltype(std::declval<const S&>().get(0));

/// How many registers a default-constructed sketch has: all of a fixed storage, or else `usual`.
template <register_array S>
constexpr std::size_t default_register_count(std::size_t usual) noexcept {
  if constexpr (bounded_storage<S>) {
    return S::capacity;
  } else {
    return usual;
  }
}

}  // namespace detail

/// A storage whose memory can hold a table before it holds registers: dense or packed.
template <class S>
concept growable_storage =
    allocating_storage<S> && (detail::contiguous_storage<S> || detail::six_bit_storage<S>);

}  // namespace cardinality
