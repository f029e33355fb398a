#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>

namespace cardinality::detail {

// At -O3, GCC 12 loses track of the length of a short literal and warns of a read that never runs.
#ifdef __GNUC__
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Warray-bounds"
#endif

/// Reads `size` bytes, at most eight, with the least significant first.
constexpr std::uint64_t load_little(const std::byte* from, std::size_t size) noexcept {
  std::uint64_t value = 0;
  if (std::endian::native == std::endian::little && !std::is_constant_evaluated()) {
    std::memcpy(&value, from, size);
  } else {
    for (std::size_t i = 0; i < size; ++i) value |= static_cast<std::uint64_t>(from[i]) << (8 * i);
  }
  return value;
}

#ifdef __GNUC__
#pragma GCC diagnostic pop
#endif

/// Reads the first eight bytes, or as many as there are.
constexpr std::uint64_t load_little_padded(std::span<const std::byte> from) noexcept {
  if (from.size() >= 8) return load_little(from.data(), 8);
  // Overlapping loads replace a loop. A byte that two loads share lands in the same place in both.
  const auto at = [&from](std::size_t place, std::size_t size) {
    return load_little(from.data() + place, size) << 8 * place;
  };
  if (from.size() >= 4) return at(0, 4) | at(from.size() - 4, 4);
  return from.empty() ? 0 : at(0, 1) | at(from.size() / 2, 1) | at(from.size() - 1, 1);
}

/// Writes the `size` low bytes of `value`, with the least significant first.
constexpr void store_little(std::byte* to, std::uint64_t value, std::size_t size) noexcept {
  if (std::endian::native == std::endian::little && !std::is_constant_evaluated()) {
    std::memcpy(to, &value, size);
  } else {
    for (std::size_t i = 0; i < size; ++i) to[i] = static_cast<std::byte>(value >> (8 * i));
  }
}

template <std::size_t Size = 8>
constexpr std::array<std::byte, Size> little_bytes(std::uint64_t value) noexcept {
  std::array<std::byte, Size> bytes{};
  store_little(bytes.data(), value, Size);
  return bytes;
}

}  // namespace cardinality::detail
