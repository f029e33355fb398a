#pragma once

// What may be the key of a `sketch_map`, and columns of keys that have several members.

#include <cstddef>
#include <ranges>
#include <tuple>
#include <type_traits>
#include <utility>

#include <cardinality/collections/detail/key_rules.hpp>
#include <cardinality/collections/detail/tuple_key.hpp>
#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/detail/access.hpp>
#include <cardinality/detail/fault.hpp>

namespace cardinality {

/// What a `sketch_map` is keyed by: an integer or an enum, a `time_point` or a `duration` that
/// counts in integers, a `std::array` of bytes, a string or vector of bytes, or a pair or tuple of
/// keys. A member of those may be a `std::optional`.
template <class Key>
concept map_key = detail::is_key<Key>;

/// What can stand for such a key in a call: any integer for an integer, what converts to a time for
/// that time, any text or range of bytes for bytes, and a pair or tuple of such for a tuple.
template <class T, class Key>
concept key_for = map_key<Key> && detail::key_rules<Key>::template takes<std::remove_cvref_t<T>>;

namespace detail {

template <class R>
concept member_column = dynamic_column<R> || std::ranges::forward_range<R>;

/// Columns of one length. They are `mutable`, since some views cannot be iterated when const.
template <class... Columns>
struct member_columns {
  static constexpr bool typed_at_run_time = false;

  [[nodiscard]] std::size_t size() const noexcept { return rows; }

  mutable std::tuple<Columns...> all;
  std::size_t rows = 0;
};

}  // namespace detail

/// The keys of `add_range` for a map of pairs or tuples, as a column for each member. A NULL is the
/// empty optional, and where a member is not optional, its row is skipped. It borrows each column
/// that is not a temporary.
template <detail::member_column... Columns>
  requires(sizeof...(Columns) > 0)
class key_columns {
 public:
  /// Takes one column for each member. It refuses columns of unequal lengths.
  explicit key_columns(Columns&&... columns) : rows_{{std::forward<Columns>(columns)...}} {
    rows_.rows = detail::length_of(std::get<0>(rows_.all));
    const auto check_length = [this](std::size_t length) {
      if (length != size()) {
        detail::fail(errc::invalid_argument, "one column of the keys has ", size(),
                     " rows, and another has ", length);
      }
    };
    std::apply([&](auto&... each) { (check_length(detail::length_of(each)), ...); }, rows_.all);
  }

  /// The number of rows.
  [[nodiscard]] std::size_t size() const noexcept { return rows_.size(); }

 private:
  friend detail::access;

  detail::member_columns<Columns...> rows_;
};

template <class... Columns>
key_columns(Columns&&...) -> key_columns<Columns...>;

}  // namespace cardinality
