#pragma once

#include <cstdint>

#include <cardinality/hash/item.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/interop/bigquery/fingerprint.hpp>

namespace cardinality::bigquery {

/// The hash of HLL_COUNT.INIT: Fingerprint2011, which has no seed. BigQuery has no sketches of
/// floating-point numbers.
struct hasher {
  static constexpr bool foreign = true;

  [[nodiscard]] static constexpr std::uint64_t seed() noexcept { return 0; }

  /// A STRING, as UTF-8, or BYTES.
  template <detail::bytes_item Text>
  [[nodiscard]] std::uint64_t operator()(const Text& text) const {
    return detail::fingerprint_2011(detail::bytes_of(text)).value();
  }

  /// Every integer is an INT64.
  template <detail::sql_integer Integer>
  [[nodiscard]] std::uint64_t operator()(Integer number) const {
    return (*this)(detail::little_bytes(detail::word_of(number)));
  }

  friend constexpr bool operator==(hasher, hasher) = default;
};

}  // namespace cardinality::bigquery
