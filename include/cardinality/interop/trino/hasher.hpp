#pragma once

#include <bit>
#include <cstdint>

#include <cardinality/hash/item.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/hash/murmur3_hasher.hpp>

namespace cardinality::trino {

/// The hash of `approx_set`: the first half of MurmurHash3 x64 128, with no seed.
struct hasher {
  /// Marks this as another system's hasher.
  static constexpr bool foreign = true;

  /// Always 0, since Trino uses no seed.
  [[nodiscard]] static constexpr std::uint64_t seed() noexcept { return 0; }

  /// The hash of a varchar's UTF-8 bytes.
  template <detail::bytes_item Text>
  [[nodiscard]] std::uint64_t operator()(const Text& text) const {
    return detail::murmur3_128(detail::bytes_of(text), 0)[0];
  }

  /// The hash of an integer of any width, as a bigint.
  template <detail::sql_integer Integer>
  [[nodiscard]] std::uint64_t operator()(Integer number) const {
    return (*this)(detail::little_bytes(detail::word_of(number)));
  }

  /// The hash of a double, or of a real widened to one. All NaNs are one item, and 0.0 and -0.0 are
  /// two.
  template <detail::one_of<float, double> Real>
  [[nodiscard]] std::uint64_t operator()(Real number) const {
    const std::uint64_t word = detail::word_of(number);
    return (*this)(word == 0 ? std::bit_cast<std::uint64_t>(static_cast<double>(number)) : word);
  }

  /// Always true, since Trino uses no seed.
  friend constexpr bool operator==(hasher, hasher) = default;
};

}  // namespace cardinality::trino
