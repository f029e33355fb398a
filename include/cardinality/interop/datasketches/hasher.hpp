#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <type_traits>

#include <cardinality/hash/item.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/hash/murmur3_hasher.hpp>

namespace cardinality::datasketches {

/// MurmurHash3 x64 128 as DataSketches applies it. A number is widened to 64 bits by its value, as
/// in Java.
class hasher {
 public:
  /// Marks this as another system's hasher.
  static constexpr bool foreign = true;

  /// Both halves of the hash, or nothing for an item that DataSketches skips.
  using result_type = std::optional<std::array<std::uint64_t, 2>>;

  /// A hasher with DataSketches' default seed, 9001.
  constexpr hasher() noexcept = default;
  /// A hasher with this `seed`.
  constexpr explicit hasher(std::uint64_t seed) noexcept : seed_(seed) {}

  /// The seed of MurmurHash3.
  [[nodiscard]] constexpr std::uint64_t seed() const noexcept { return seed_; }

  /// The hash of a text or of bytes. An empty text gives no hash, and so is skipped.
  template <detail::bytes_item Text>
  [[nodiscard]] result_type operator()(const Text& text) const {
    const auto bytes = detail::bytes_of(text);
    return bytes.empty() ? result_type() : detail::murmur3_128(bytes, seed_);
  }

  /// The hash of a number's 64 bits, least significant byte first.
  template <detail::word_item Number>
  [[nodiscard]] result_type operator()(Number number) const {
    return detail::murmur3_128(detail::little_bytes(detail::word_of(number)), seed_);
  }

  /// Whether both have the same seed.
  friend constexpr bool operator==(hasher, hasher) = default;

 private:
  std::uint64_t seed_ = 9001;
};

}  // namespace cardinality::datasketches
