#pragma once

// A key for a database, whose columns are known only at run time.

#include <concepts>
#include <cstdint>
#include <iterator>
#include <span>
#include <tuple>
#include <type_traits>
#include <variant>

#include <cardinality/concepts.hpp>
#include <cardinality/hash/item.hpp>

namespace cardinality {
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
  /// Borrows `columns`, which must outlive the key.
  constexpr explicit composite_key(std::span<const Column> columns) noexcept : columns_(columns) {}

 private:
  friend detail::own_hash<composite_key>;

  std::span<const Column> columns_;
};

template <std::ranges::contiguous_range Columns>
composite_key(const Columns&) -> composite_key<std::ranges::range_value_t<Columns>>;

template <class Column>
struct detail::own_hash<composite_key<Column>> : std::true_type {
  template <hasher Hasher>
  static constexpr std::uint64_t of(const Hasher& hash, composite_key<Column> key) {
    if (key.columns_.empty()) return detail::hash_of_nothing(hash);
    const auto hash_of = [&]<class Value>(const Value& one) -> std::uint64_t {
      if constexpr (item<Value>) {
        return detail::as_member<Value>(hash, cardinality::hash_item(hash, one));
      } else {
        return 0;
      }
    };
    std::uint64_t state = key.columns_.size();
    for (const Column& column : key.columns_) {
      if constexpr (item<Column>) {
        state = detail::chained(hash, state, hash_of(column));
      } else {
        state = detail::chained(hash, state, std::visit(hash_of, column));
      }
    }
    return state;
  }
};

}  // namespace cardinality
