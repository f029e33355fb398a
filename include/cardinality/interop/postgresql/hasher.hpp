#pragma once

#include <bit>
#include <concepts>
#include <cstdint>

#include <cardinality/hash/item.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/hash/murmur3_hasher.hpp>

namespace cardinality::postgresql {

/// The `hll_hash_*` functions, with their seed. A sketch's bytes do not record it.
class hasher {
 public:
  /// Marks this as another system's hasher.
  static constexpr bool foreign = true;

  /// A hasher with the server's default seed, 0.
  constexpr hasher() noexcept = default;
  /// A hasher with this `seed`, the second argument of the `hll_hash_*` functions.
  constexpr explicit hasher(std::uint32_t seed) noexcept : seed_(seed) {}

  /// The seed of MurmurHash3.
  [[nodiscard]] constexpr std::uint32_t seed() const noexcept { return seed_; }

  /// As `hll_hash_text` and `hll_hash_bytea`.
  template <detail::bytes_item Text>
  [[nodiscard]] std::uint64_t operator()(const Text& text) const {
    return detail::murmur3_128(detail::bytes_of(text), seed_)[0];
  }

  /// As the function for the SQL type of that width: `bool`, `int16_t`, `int32_t` and `int64_t` are
  /// boolean, smallint, integer and bigint, and one value hashes differently in each.
  template <detail::integer_item Integer>
  [[nodiscard]] std::uint64_t operator()(Integer number) const {
    return (*this)(detail::little_bytes<sizeof(Integer)>(detail::word_of(number)));
  }

  /// As `hll_hash_any` of a real or a double precision, which goes by the bits.
  template <detail::one_of<float, double> Real>
  [[nodiscard]] std::uint64_t operator()(Real number) const {
    using bits = std::conditional_t<sizeof(Real) == 4, std::uint32_t, std::uint64_t>;
    return (*this)(std::bit_cast<bits>(number));
  }

  /// Whether both have the same seed.
  friend constexpr bool operator==(hasher, hasher) = default;

 private:
  std::uint32_t seed_ = 0;
};

}  // namespace cardinality::postgresql
