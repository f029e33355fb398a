#pragma once

// Columns whose keys are written as bytes a batch at a time, one member after the other. Such a
// *key source* has the `size`, `always_valid` and `is_valid` of a `row_source`, and also:
//   may_refuse()           whether some key might not fit the map's type
//   write(rows, writers)   writes the keys of these valid rows, or refuses one

#include <array>
#include <cstddef>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>

#include <cardinality/collections/detail/key_bytes.hpp>
#include <cardinality/collections/detail/key_table.hpp>
#include <cardinality/collections/map_key.hpp>
#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/detail/fault.hpp>

namespace cardinality::detail {

using key_writers = std::span<key_writer* const>;

[[noreturn]] inline void refuse_key_in(std::size_t row) {
  fail(errc::invalid_argument, "row ", row, " has a key that the map's key type cannot hold");
}

[[noreturn]] inline void refuse_key_in(std::size_t row, const key_part* type) {
  fail(errc::invalid_argument, "row ", row, " has a key that the map's key_type, ",
       name_of(type).c_str(), ", cannot hold");
}

/// The bytes of the keys of one batch.
class key_batch {
 public:
  /// Empty writers for `count` keys.
  key_writers start(std::size_t count) noexcept {
    for (std::size_t i = 0; i < count; ++i) (pointers_[i] = &writers_[i])->clear();
    return {pointers_.data(), count};
  }

  template <class Source>
  void write(const Source& keys, selection rows) {
    keys.write(rows, start(rows.size()));
  }

  [[nodiscard]] std::span<const std::byte> operator[](std::size_t i) const noexcept {
    return writers_[i].bytes();
  }

 private:
  std::array<key_writer, batch_size> writers_;
  std::array<key_writer*, batch_size> pointers_;
};

/// A range as the source of one member, which its `write` appends.
template <class Rules, std::ranges::forward_range Column>
class range_member {
 public:
  range_member(Column& column, std::size_t rows) : rows_(column, rows) {}

  [[nodiscard]] bool always_valid() const { return Rules::optional || rows_.always_valid(); }
  [[nodiscard]] bool is_valid(std::size_t row) const {
    return Rules::optional || rows_.is_valid(row);
  }
  [[nodiscard]] static bool may_refuse() noexcept {
    return !Rules::template always_fits<key_in<Column>>;
  }

  void write(selection rows, key_writers out) const {
    rows_.visit([&](auto read) {
      for (std::size_t i = 0; i < rows.size(); ++i) {
        if (!rows_.is_valid(rows[i])) {
          out[i]->append_null();
          continue;
        }
        const key_in<Column>& value = read(rows[i]);
        if (!Rules::fits(value)) refuse_key_in(rows[i]);
        Rules::append(*out[i], value);
      }
    });
  }

 private:
  range_rows<Column, nullable_keys<Column>> rows_;
};

template <class Rules, class Column>
auto source_of_member(Column& column, [[maybe_unused]] std::size_t rows) {
  if constexpr (dynamic_column<Column>) {
    return member_source_of(access::rows(column), Rules::parts.data());
  } else {
    return range_member<Rules, Column>(column, rows);
  }
}

/// The sources of all members as a key source.
template <class... Members>
struct member_sources {
  [[nodiscard]] std::size_t size() const noexcept { return rows; }
  [[nodiscard]] bool always_valid() const {
    return std::apply([](const auto&... each) { return (each.always_valid() && ...); }, members);
  }
  [[nodiscard]] bool is_valid(std::size_t row) const {
    return std::apply([row](const auto&... each) { return (each.is_valid(row) && ...); }, members);
  }
  [[nodiscard]] bool may_refuse() const {
    return std::apply([](const auto&... each) { return (each.may_refuse() || ...); }, members);
  }
  void write(selection some, key_writers out) const {
    std::apply([=](const auto&... each) { (each.write(some, out), ...); }, members);
  }

  std::size_t rows;
  std::tuple<Members...> members;
};

template <tuple_key Key, class... Columns>
auto key_source_of(const member_columns<Columns...>& columns, std::type_identity<Key> /*key*/) {
  const auto gather = [&columns]<class... Members>(Members... members) {
    return member_sources<Members...>{columns.size(), {std::move(members)...}};
  };
  return [&]<std::size_t... Position>(std::index_sequence<Position...>) {
    return gather(source_of_member<typename key_rules<Key>::template member<Position>>(
        std::get<Position>(columns.all), columns.size())...);
  }(std::index_sequence_for<Columns...>());
}

template <class Column, class Member>
concept column_for_member =
    dynamic_column<Column> || member_rules<Member>::template takes<key_in<Column>>;

template <class Column, class Key>
inline constexpr bool are_member_columns = false;

template <class... Columns, class... Members>
  requires(sizeof...(Columns) == sizeof...(Members))
inline constexpr bool are_member_columns<key_columns<Columns...>, std::tuple<Members...>> =
    (column_for_member<std::remove_reference_t<Columns>, Members> && ...);

template <class Column, class First, class Second>
inline constexpr bool are_member_columns<Column, std::pair<First, Second>> =
    are_member_columns<Column, std::tuple<First, Second>>;

/// `key_columns` with a fitting column for each member.
template <class R, class Key>
concept has_member_columns = are_member_columns<std::remove_cvref_t<R>, Key>;

/// Rows that give keys of this type only through a key source.
template <class Rows, class Key>
concept written_keys =
    requires(const Rows& rows) { key_source_of(rows, std::type_identity<Key>()); };

}  // namespace cardinality::detail
