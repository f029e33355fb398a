#pragma once

#include <cstdint>

#include <cardinality/hash/item.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/interop/bigquery/fingerprint.hpp>

namespace cardinality::bigquery {

/// The hash of HLL_COUNT.INIT: Fingerprint2011, which has no seed. BigQuery has no sketches of
/// floating-point numbers.
struct hasher {
  /// Marks this as another system's hasher.
  static constexpr bool foreign = true;

  /// Always 0, since the hash has no seed.
  [[nodiscard]] static constexpr std::uint64_t seed() noexcept { return 0; }

  /// The hash of a STRING, as UTF-8, or of BYTES.
  template <detail::bytes_item Text>
  [[nodiscard]] std::uint64_t operator()(const Text& text) const {
    return detail::fingerprint_2011(detail::bytes_of(text)).value();
  }

  /// The hash of an integer of any width, as an INT64.
  template <detail::sql_integer Integer>
  [[nodiscard]] std::uint64_t operator()(Integer number) const {
    return (*this)(detail::little_bytes(detail::word_of(number)));
  }

  /// Always true, since the hash has no seed.
  friend constexpr bool operator==(hasher, hasher) = default;
};

}  // namespace cardinality::bigquery
