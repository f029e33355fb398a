#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/hash/little_endian.hpp>
#include <cardinality/hash/seeded_hasher.hpp>
#include <cardinality/hash/splitmix64.hpp>

namespace cardinality {

/// SplitMix64 for everything. Numbers hash as with `default_hasher`. Constructed from a seed.
class splitmix64_hasher
    : public detail::seeded_hasher<splitmix64_hasher, detail::hasher_kind::splitmix64> {
 public:
  using seeded_hasher::seeded_hasher;

  /// Starts from the hash of 2^63 plus the length, and hashes in one little-endian word at a time.
  [[nodiscard]] constexpr std::uint64_t hash_bytes(
      std::span<const std::byte> bytes) const noexcept {
    // The offset keeps the empty text from being the same item as the number 0.
    std::uint64_t state = hash_word(0x8000000000000000 + bytes.size());
    for (std::size_t i = 0; i < bytes.size(); i += 8) {
      state = hash_word(state ^ detail::load_little_padded(bytes.subspan(i)));
    }
    return state;
  }

  /// The SplitMix64 hash of `word`, with the seed.
  [[nodiscard]] constexpr std::uint64_t hash_word(std::uint64_t word) const noexcept {
    return detail::splitmix64(seed())(word);
  }
};

template <>
inline constexpr bool detail::hashes_words_by_splitmix64<splitmix64_hasher> = true;

}  // namespace cardinality
