#pragma once

// As `std::as_bytes`, with no span of the elements between: each type of span is slow to compile.

#include <cstddef>
#include <span>

namespace cardinality::detail {

inline std::span<const std::byte> bytes_at(const void* first, std::size_t size) noexcept {
  return {static_cast<const std::byte*>(first), size};
}

inline std::span<std::byte> writable_bytes_at(void* first, std::size_t size) noexcept {
  return {static_cast<std::byte*>(first), size};
}

}  // namespace cardinality::detail
