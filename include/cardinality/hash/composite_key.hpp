#pragma once

// Items for a database, whose columns are known only at run time.

#include <concepts>
#include <cstdint>
#include <iterator>
#include <span>
#include <tuple>
#include <variant>

#include <cardinality/concepts.hpp>
#include <cardinality/hash/item.hpp>

namespace cardinality {

/// Stands for the item that has this hash, as `hash_item` or `hash_items` gave it with the hasher
/// of the sketch. Adding it is `add_hash`.
struct hashed_item {
  std::uint64_t hash;

  template <hasher Hasher>
  [[nodiscard]] constexpr std::uint64_t hash_with(const Hasher& /*unused*/) const noexcept {
    return hash;
  }
};

template <>
inline constexpr bool detail::hashes_itself<hashed_item> = true;

namespace detail {

template <class T>
inline constexpr bool is_variant_of_items = false;

template <class... Alternatives>
inline constexpr bool is_variant_of_items<std::variant<Alternatives...>> =
    ((item<Alternatives> || std::same_as<Alternatives, std::monostate>) && ...);

template <class T>
concept key_column = item<T> || is_variant_of_items<T>;

}  // namespace detail

/// A view of some values as one item, which is the same as the tuple of them. Each is an item, or a
/// `std::variant` of items. There `std::monostate` may stand for NULL, and is the empty tuple.
template <detail::key_column Column>
class composite_key {
 public:
  constexpr explicit composite_key(std::span<const Column> columns) noexcept : columns_(columns) {}

  /// The same as `hash_item(hash, *this)`.
  template <hasher Hasher>
  [[nodiscard]] constexpr std::uint64_t hash_with(const Hasher& hash) const {
    const auto hash_of = [&hash]<class Value>(const Value& value) {
      if constexpr (item<Value>) {
        return cardinality::hash_item(hash, value);
      } else {
        return cardinality::hash_item(hash, std::tuple<>());
      }
    };
    std::uint64_t state = columns_.size();
    for (const Column& column : columns_) {
      if constexpr (item<Column>) {
        state = detail::chained(hash, state, hash_of(column));
      } else {
        state = detail::chained(hash, state, std::visit(hash_of, column));
      }
    }
    return state;
  }

 private:
  std::span<const Column> columns_;
};

template <std::ranges::contiguous_range Columns>
composite_key(const Columns&) -> composite_key<std::ranges::range_value_t<Columns>>;

template <class Column>
inline constexpr bool detail::hashes_itself<composite_key<Column>> = true;

}  // namespace cardinality
