#pragma once

// Another system's hasher decides for itself what an item is.

#include <concepts>

#include <cardinality/hash/hashed_item.hpp>
#include <cardinality/hash/item.hpp>

namespace cardinality::detail {

template <class H>
concept foreign_hasher = H::foreign;

/// An item that another system's hasher takes, directly or through its `item_key`, or a
/// `hashed_item`.
template <class T, class Hasher>
concept foreign_item =
    std::same_as<T, hashed_item> || (!keyed_item<T> && std::invocable<const Hasher&, const T&>) ||
    (keyed_item<T> && std::invocable<const Hasher&, const key_of<T>&>);

template <foreign_hasher Hasher, foreign_item<Hasher> Item>
auto foreign_hash(const Hasher& hash, const Item& value) {
  if constexpr (std::same_as<Item, hashed_item>) {
    return value.hash;
  } else if constexpr (keyed_item<Item>) {
    return hash(item_key<Item>{}(value));
  } else {
    return hash(value);
  }
}

}  // namespace cardinality::detail
