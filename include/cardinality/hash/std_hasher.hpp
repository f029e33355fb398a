#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include <cardinality/hash/seeded_hasher.hpp>
#include <cardinality/hash/splitmix64.hpp>

namespace cardinality {

/// `std::hash`, then SplitMix64. It differs between standard libraries, so its sketches cannot be
/// serialized, and where `size_t` has 32 bits it suits no more than about ten million texts.
/// Constructed from a seed.
class std_hasher : public detail::seeded_hasher<std_hasher, detail::hasher_kind::std_hash> {
 public:
  using seeded_hasher::seeded_hasher;

  static constexpr bool portable = false;

  /// The `std::hash` of `bytes` as a string, mixed with the seed.
  [[nodiscard]] std::uint64_t hash_bytes(std::span<const std::byte> bytes) const noexcept {
    const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    return mix(std::hash<std::string_view>()(text));
  }

  /// The `std::hash` of `word`, mixed with the seed. Where `size_t` has 32 bits, it mixes `word`
  /// itself.
  [[nodiscard]] std::uint64_t hash_word(std::uint64_t word) const noexcept {
    // A 32-bit std::hash would lose half of the word.
    return mix(sizeof(std::size_t) < sizeof word ? word : std::hash<std::uint64_t>()(word));
  }

 private:
  [[nodiscard]] std::uint64_t mix(std::uint64_t hash) const noexcept {
    return detail::splitmix64(seed())(hash);
  }
};

}  // namespace cardinality
