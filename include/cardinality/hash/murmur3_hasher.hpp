#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/hash/little_endian.hpp>
#include <cardinality/hash/seeded_hasher.hpp>

namespace cardinality {
namespace detail {

/// Both halves of Austin Appleby's MurmurHash3 x64 128.
constexpr std::array<std::uint64_t, 2> murmur3_128(std::span<const std::byte> bytes,
                                                   std::uint64_t seed) noexcept {
  constexpr std::uint64_t first_factor = 0x87c37b91114253d5;
  constexpr std::uint64_t second_factor = 0x4cf5ad432745937f;
  const auto first_lane = [](std::span<const std::byte> from) {
    return std::rotl(load_little_padded(from) * first_factor, 31) * second_factor;
  };
  const auto second_lane = [](std::span<const std::byte> from) {
    return std::rotl(load_little_padded(from) * second_factor, 33) * first_factor;
  };
  const auto finalize = [](std::uint64_t x) {
    x = (x ^ (x >> 33)) * 0xff51afd7ed558ccd;
    x = (x ^ (x >> 33)) * 0xc4ceb9fe1a85ec53;
    return x ^ (x >> 33);
  };

  const std::uint64_t length = bytes.size();
  std::uint64_t a = seed;
  std::uint64_t b = seed;
  for (; bytes.size() >= 16; bytes = bytes.subspan(16)) {
    a = 5 * (std::rotl(a ^ first_lane(bytes), 27) + b) + 0x52dce729;
    b = 5 * (std::rotl(b ^ second_lane(bytes.subspan(8)), 31) + a) + 0x38495ab5;
  }
  a ^= first_lane(bytes) ^ length;
  b ^= (bytes.size() > 8 ? second_lane(bytes.subspan(8)) : 0) ^ length;
  a += b;
  b = finalize(b + a);
  a = finalize(a) + b;
  return {a, a + b};
}

}  // namespace detail

/// The first half of MurmurHash3 x64 128; a number is its eight little-endian bytes. Constructed
/// from a seed. Where that equals the length of a short item, as 8 does for a number, the hash is
/// always even. The estimators allow for that, at the cost of a third more error in `exaloglog`.
class murmur3_hasher : public detail::seeded_hasher<murmur3_hasher, detail::hasher_kind::murmur3> {
 public:
  using seeded_hasher::seeded_hasher;

  /// The first 64 bits of the MurmurHash3 of `bytes`, with the seed.
  [[nodiscard]] constexpr std::uint64_t hash_bytes(
      std::span<const std::byte> bytes) const noexcept {
    return detail::murmur3_128(bytes, seed())[0];
  }
};

}  // namespace cardinality
