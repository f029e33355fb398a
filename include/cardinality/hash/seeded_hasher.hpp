#pragma once

#include <cstdint>

#include <cardinality/concepts.hpp>
#include <cardinality/hash/item.hpp>

namespace cardinality::detail {

/// The library's hash functions. Stored sketches hold these numbers.
enum class hasher_kind : std::uint8_t { standard = 1, xxh3, splitmix64, fnv1a, murmur3, std_hash };

/// Whether MurmurHash3 gives some items only even hashes. It does if the seed is their length, and
/// they have only zeros after their eighth byte and no sixteenth: its two lanes then end up equal.
constexpr bool is_weak_murmur3_seed(std::uint64_t seed) noexcept { return 0 < seed && seed < 16; }

constexpr bool may_favour_even_hashes(hasher_identity hash) noexcept {
  return hash.kind == static_cast<std::uint32_t>(hasher_kind::murmur3) &&
         is_weak_murmur3_seed(hash.seed);
}

/// The CRTP base class of the library's hashers: a seed, an identity, and a call operator.
template <class Derived, hasher_kind Kind>
class seeded_hasher {
 public:
  /// A hasher with the seed 0.
  constexpr seeded_hasher() noexcept = default;

  /// A hasher with this `seed`.
  constexpr explicit seeded_hasher(std::uint64_t seed) noexcept : seed_(seed) {}

  /// The seed that it was constructed with.
  [[nodiscard]] constexpr std::uint64_t seed() const noexcept { return seed_; }

  /// Its kind and seed, which `merge` and `deserialize` compare.
  [[nodiscard]] constexpr hasher_identity identity() const noexcept {
    return {static_cast<std::uint32_t>(Kind), seed_};
  }

  /// The hash of an item: `hash_item(*this, value)`.
  template <item Item>
  [[nodiscard]] constexpr std::uint64_t operator()(const Item& value) const {
    return cardinality::hash_item(static_cast<const Derived&>(*this), value);
  }

 private:
  std::uint64_t seed_ = 0;
};

}  // namespace cardinality::detail
