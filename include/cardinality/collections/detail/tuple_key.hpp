#pragma once

// The keys that are a pair or a tuple. A map holds such a key as the text of its bytes.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>

#include <cardinality/collections/detail/key_bytes.hpp>
#include <cardinality/collections/detail/key_rules.hpp>
#include <cardinality/columns/detail/rows.hpp>

namespace cardinality::detail {

template <class T>
inline constexpr bool is_pair_or_tuple = false;
template <class First, class Second>
inline constexpr bool is_pair_or_tuple<std::pair<First, Second>> = true;
template <class... Members>
inline constexpr bool is_pair_or_tuple<std::tuple<Members...>> = true;

template <class T>
struct without_optional : std::type_identity<T> {};
template <class T>
struct without_optional<std::optional<T>> : std::type_identity<T> {};

template <class T>
inline constexpr bool is_key = integer_key<T> || time_key<T> || array_key<T> || text_key<T>;
template <class... Members>
inline constexpr bool is_key<std::tuple<Members...>> =
    (is_key<typename without_optional<Members>::type> && ...);
template <class First, class Second>
inline constexpr bool is_key<std::pair<First, Second>> = is_key<std::tuple<First, Second>>;

template <class T>
concept tuple_key = is_pair_or_tuple<T> && is_key<T>;

/// One member of a tuple, which is a key or an optional one.
template <class Member>
struct member_rules {
  using key = typename without_optional<Member>::type;
  using rules = key_rules<key>;

  static constexpr bool optional = is_optional<Member>;

  static constexpr auto parts = [] {
    auto all = rules::parts;
    all[0].optional = optional;
    return all;
  }();

  template <class T>
  static constexpr bool takes = (std::same_as<T, std::nullopt_t> && optional) ||
                                rules::template takes<typename without_optional<T>::type>;

  template <class T>
  static constexpr bool always_fits = [] {
    if constexpr (one_of<T, Member, key, std::nullopt_t>) {
      return true;
    } else if constexpr (is_optional<T> || integer_key<key>) {
      return false;
    } else {
      return rules::template always_fits<T>;
    }
  }();

  /// An integer is judged by its value, so -1 does not fit an unsigned member.
  template <class T>
  static bool fits([[maybe_unused]] const T& value) {
    if constexpr (always_fits<T>) {
      return true;
    } else if constexpr (is_optional<T>) {
      return value ? fits(*value) : optional;
    } else if constexpr (integer_key<key>) {
      return rules::fits(value) && parts[0].holds(value_of(value));
    } else {
      return rules::fits(value);
    }
  }

  template <class T>
  static void append(key_writer& out, [[maybe_unused]] const T& value) {
    if constexpr (std::same_as<T, std::nullopt_t>) {
      out.append_null();
    } else if constexpr (is_optional<T>) {
      value ? append(out, *value) : out.append_null();
    } else if constexpr (tuple_key<key>) {
      out.open_tuple();
      rules::append_members(out, value);
    } else if constexpr (parts[0].is_integer()) {
      out.append_integer(value_of(rules::pack(value)));
    } else {
      out.append_text(rules::bytes(rules::pack(value)));
    }
  }

  static Member take(member_reader& in) {
    if constexpr (optional) {
      if (in.take_null()) return std::nullopt;
    }
    if constexpr (tuple_key<key>) {
      in.open_tuple();
      return rules::take_members(in);
    } else if constexpr (parts[0].is_integer()) {
      key_writer alone;
      alone.write_integer(parts[0], in.take_integer());
      return rules::unpack(rules::from_bytes(alone.bytes()));
    } else {
      key_writer alone;
      in.take_text([&alone](std::byte each) { alone.write_bytes({&each, 1}); });
      return rules::unpack(rules::from_bytes(alone.bytes()));
    }
  }
};

/// What `pack` gives for a tuple. The packed key borrows from it.
struct written_key : key_writer {
  operator packed_text() const noexcept { return packed_text(bytes()); }
};

template <class Key, class Positions = std::make_index_sequence<std::tuple_size_v<Key>>>
struct tuple_rules;

template <class Key, std::size_t... Position>
struct tuple_rules<Key, std::index_sequence<Position...>> : key_rules<std::string> {
  template <std::size_t At>
  using member = member_rules<std::tuple_element_t<At, Key>>;

  static constexpr auto parts = [] {
    std::array<key_part, (1 + ... + member<Position>::parts.size())> all{};
    all[0] = {key_sort::tuple, sizeof...(Position)};
    [[maybe_unused]] key_part* next = all.data() + 1;
    ((next = std::copy_n(member<Position>::parts.data(), member<Position>::parts.size(), next)),
     ...);
    return all;
  }();
  static_assert(parts.size() <= most_key_parts, "a key has at most 63 members");

  template <std::size_t At, class T>
  using given = std::remove_cvref_t<std::tuple_element_t<At, T>>;

  template <class T>
  static constexpr bool takes = requires {
    requires is_pair_or_tuple<T> && std::tuple_size_v<T> == sizeof...(Position);
    requires(member<Position>::template takes<given<Position, T>> && ...);
  };

  template <class T>
  static constexpr bool always_fits =
      (member<Position>::template always_fits<given<Position, T>> && ...);

  template <class T>
  static bool fits([[maybe_unused]] const T& value) {
    return (member<Position>::fits(std::get<Position>(value)) && ...);
  }

  template <class T>
  static void append_members([[maybe_unused]] key_writer& out, [[maybe_unused]] const T& value) {
    (member<Position>::append(out, std::get<Position>(value)), ...);
  }

  /// A braced list is evaluated from left to right, so the members are read in order.
  static Key take_members([[maybe_unused]] member_reader& in) {
    return Key{member<Position>::take(in)...};
  }

  template <class T>
  static written_key pack(const T& value) {
    written_key written;
    append_members(written, value);
    return written;
  }
  static Key unpack(const packed_text& key) {
    member_reader in(key.bytes());
    return take_members(in);
  }
};

template <tuple_key Key>
struct key_rules<Key> : tuple_rules<Key> {};

}  // namespace cardinality::detail
