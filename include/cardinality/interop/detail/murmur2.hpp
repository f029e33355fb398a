#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/hash/little_endian.hpp>

namespace cardinality::detail {

inline constexpr std::uint64_t murmur2_factor = 0xc6a4a7935bd1e995;

constexpr std::uint64_t murmur2_fold(std::uint64_t x) noexcept { return x ^ (x >> 47); }

/// Austin Appleby's MurmurHash64A.
constexpr std::uint64_t murmur2_64(std::span<const std::byte> bytes, std::uint64_t seed) noexcept {
  constexpr std::uint64_t factor = murmur2_factor;
  std::uint64_t hash = seed ^ (bytes.size() * factor);
  for (; bytes.size() >= 8; bytes = bytes.subspan(8)) {
    hash = (hash ^ (murmur2_fold(load_little(bytes.data(), 8) * factor) * factor)) * factor;
  }
  if (!bytes.empty()) hash = (hash ^ load_little_padded(bytes)) * factor;
  return murmur2_fold(murmur2_fold(hash) * factor);
}

}  // namespace cardinality::detail
