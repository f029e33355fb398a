#pragma once

// Memory as bytes, and bytes as numbers.

#include <cstddef>
#include <cstring>
#include <span>

namespace cardinality::detail {

/// Like `std::as_bytes`, but from a pointer, since each instantiation of `std::span` is slow to
/// compile.
inline std::span<const std::byte> bytes_at(const void* first, std::size_t size) noexcept {
  return {static_cast<const std::byte*>(first), size};
}

inline std::span<std::byte> writable_bytes_at(void* first, std::size_t size) noexcept {
  return {static_cast<std::byte*>(first), size};
}

/// Element `index` of an array that need not be aligned.
template <class T>
T load_element(const void* array, std::size_t index) noexcept {
  T value;
  std::memcpy(&value, static_cast<const std::byte*>(array) + index * sizeof value, sizeof value);
  return value;
}

template <class T>
void store_element(void* array, std::size_t index, T value) noexcept {
  std::memcpy(static_cast<std::byte*>(array) + index * sizeof value, &value, sizeof value);
}

}  // namespace cardinality::detail
