#pragma once

// The buffers that users have, where the library's calls take `std::byte`.

#include <concepts>
#include <cstddef>
#include <iterator>
#include <span>
#include <type_traits>

#include <cardinality/detail/bytes_at.hpp>
#include <cardinality/hash/item.hpp>

namespace cardinality::detail {

/// A contiguous range of `char`, `uint8_t` or the like, such as a `std::string`.
template <class Buffer>
concept char_buffer =
    !std::convertible_to<Buffer, std::span<const std::byte>> &&
    std::ranges::contiguous_range<Buffer> && std::ranges::sized_range<Buffer> &&
    one_of<std::ranges::range_value_t<Buffer>, char, signed char, unsigned char, char8_t>;

template <class Buffer>
concept writable_char_buffer = char_buffer<Buffer> && requires(Buffer buffer) {
  static_cast<void*>(std::ranges::data(buffer));
};

template <char_buffer Buffer>
std::span<const std::byte> bytes_in(const Buffer& buffer) noexcept {
  return bytes_at(std::ranges::data(buffer), std::ranges::size(buffer));
}

}  // namespace cardinality::detail
