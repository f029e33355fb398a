#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/hash/seeded_hasher.hpp>
#include <cardinality/hash/splitmix64.hpp>

namespace cardinality {

/// 64-bit FNV-1a, then SplitMix64's finaliser, without which regular keys would ruin the estimate.
/// Constructed from a seed, whose finalised value is xored into the offset basis.
class fnv1a_hasher : public detail::seeded_hasher<fnv1a_hasher, detail::hasher_kind::fnv1a> {
 public:
  using seeded_hasher::seeded_hasher;

  /// The finalised FNV-1a hash of `bytes`.
  [[nodiscard]] constexpr std::uint64_t hash_bytes(
      std::span<const std::byte> bytes) const noexcept {
    std::uint64_t state = 0xcbf29ce484222325 ^ detail::splitmix64_finalize(seed());
    for (const std::byte each : bytes) {
      state = (state ^ static_cast<std::uint64_t>(each)) * 0x100000001b3;
    }
    return detail::splitmix64_finalize(state);
  }
};

}  // namespace cardinality
