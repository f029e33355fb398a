#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/hash/seeded_hasher.hpp>
#include <cardinality/hash/xxhash.hpp>

namespace cardinality {

/// XXH3-64 for everything; a number is its eight little-endian bytes. Constructed from a seed.
class xxh3_hasher : public detail::seeded_hasher<xxh3_hasher, detail::hasher_kind::xxh3> {
 public:
  using seeded_hasher::seeded_hasher;

  /// The XXH3-64 hash of `bytes`, with the seed.
  [[nodiscard]] std::uint64_t hash_bytes(std::span<const std::byte> bytes) const noexcept {
    return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed());
  }
};

}  // namespace cardinality
