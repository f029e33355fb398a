#pragma once

// What one would write from the papers, without the library.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace bench::textbook {

using registers = std::array<std::uint8_t, 16384>;

inline std::uint64_t splitmix64(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

inline std::uint8_t rank_of(std::uint64_t hash) {
  return static_cast<std::uint8_t>(std::countl_zero(hash << 14 | 1 << 13) + 1);
}

inline void add_to_hyperloglog(registers& sketch, std::uint64_t hash) {
  sketch[hash >> 50] = std::max(sketch[hash >> 50], rank_of(hash));
}

/// An UltraLogLog register as a bit for each rank that it has seen, and back.
inline std::uint64_t unpack(std::uint8_t value) {
  return value == 0 ? 0 : std::uint64_t{4U | (value & 3U)} << (value / 4 - 2);
}
inline std::uint8_t pack(std::uint64_t seen) {
  const int top = 63 - std::countl_zero(seen);
  return seen == 0 ? 0
                   : static_cast<std::uint8_t>(4 * top + static_cast<int>(seen >> (top - 2) & 3));
}

}  // namespace bench::textbook
