#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>

#include <cardinality/columns/detail/columns.hpp>
#include <cardinality/columns/detail/hash_rows.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/hash/foreign_hash.hpp>
#include <cardinality/hash/item.hpp>

namespace cardinality {

/// Sets `hashes[i]` to `hash_item(hash, items[i])`, with SIMD for numbers. It refuses ranges of
/// unequal lengths, and then writes nothing. A NULL has no hash, so no row may be one.
template <hasher Hasher, detail::item_column Items>
  requires item_range<Items>
void hash_items(const Hasher& hash, Items&& items, std::span<std::uint64_t> hashes) {
  detail::common_length(items, hashes, "hashes");
  detail::hash_next<detail::simd::native>(hash, std::ranges::begin(items), hashes);
}

/// Sets `hashes[i]` to another system's hash of `items[i]`, if that has 64 bits. It refuses ranges
/// of unequal lengths.
template <detail::foreign_hasher Hasher, detail::item_column Items>
  requires item_range<Items> &&
           requires(const Hasher& hash, std::ranges::range_value_t<Items> value) {
             { detail::foreign_hash(hash, value) } -> std::same_as<std::uint64_t>;
           }
void hash_items(const Hasher& hash, Items&& items, std::span<std::uint64_t> hashes) {
  detail::common_length(items, hashes, "hashes");
  const auto to_hash = [&hash](const std::ranges::range_value_t<Items>& value) {
    return detail::foreign_hash(hash, value);
  };
  detail::write_words(std::ranges::begin(items), to_hash, hashes);
}

}  // namespace cardinality
