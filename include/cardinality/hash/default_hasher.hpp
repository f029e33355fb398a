#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/hash/seeded_hasher.hpp>
#include <cardinality/hash/splitmix64.hpp>
#include <cardinality/hash/xxhash.hpp>

namespace cardinality {

/// XXH3-64 for bytes, and SplitMix64, which vectorises, for numbers. Constructed from a seed.
class default_hasher : public detail::seeded_hasher<default_hasher, detail::hasher_kind::standard> {
 public:
  using seeded_hasher::seeded_hasher;

  /// The XXH3-64 hash of `bytes`, with the seed.
  [[nodiscard]] std::uint64_t hash_bytes(std::span<const std::byte> bytes) const noexcept {
    return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed());
  }

  /// The SplitMix64 hash of `word`, with the seed.
  [[nodiscard]] constexpr std::uint64_t hash_word(std::uint64_t word) const noexcept {
    return detail::splitmix64(seed())(word);
  }
};

template <>
inline constexpr bool detail::hashes_words_by_splitmix64<default_hasher> = true;

}  // namespace cardinality
