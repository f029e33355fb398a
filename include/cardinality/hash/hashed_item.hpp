#pragma once

#include <cstdint>
#include <type_traits>

#include <cardinality/concepts.hpp>
#include <cardinality/hash/item.hpp>

namespace cardinality {

/// Stands for the item that has this hash, as `hash_item` or `hash_items` gave it with the hasher
/// of the sketch. Adding it is `add_hash`.
struct hashed_item {
  std::uint64_t hash = 0;
};

template <>
struct detail::own_hash<hashed_item> : std::true_type {
  template <hasher Hasher>
  static constexpr std::uint64_t of(const Hasher& /*unused*/, hashed_item ready) noexcept {
    return ready.hash;
  }
};

}  // namespace cardinality
