#pragma once

// What counts as one item, for every hasher and on every platform. Stored sketches depend on these
// rules, so they never change.

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/bytes_at.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/hash/wide_number.hpp>

namespace cardinality {

/// Specialise this, as you would `std::hash`, to count values of your own type. Its call operator
/// returns what identifies a value: a number, a text, or a `std::tie` of such things.
template <class T>
struct item_key {};

namespace detail {

template <class T, class... Candidates>
concept one_of = (std::same_as<std::remove_cv_t<T>, Candidates> || ...);

template <class T>
concept keyed_item = requires(const T& value) { item_key<T>{}(value); };

template <class T>
concept integer_item = (std::integral<T> || std::is_enum_v<T>) && sizeof(T) <= 8;

/// What SQL widens to a 64-bit integer. It has no such cast for a boolean.
template <class T>
concept sql_integer = integer_item<T> && !one_of<T, bool>;

template <class T>
concept word_item = !keyed_item<T> && (integer_item<T> || one_of<T, float, double>);

template <class T>
concept c_string_item = one_of<std::decay_t<T>, char*, const char*, char8_t*, const char8_t*>;

template <class T>
concept byte_range_item =
    std::ranges::contiguous_range<const T> && std::ranges::sized_range<const T> &&
    one_of<std::ranges::range_value_t<const T>, char, char8_t, signed char, unsigned char,
           std::byte>;

template <class T>
concept text_or_bytes = c_string_item<T> || byte_range_item<T>;

template <class T>
concept bytes_item = !keyed_item<T> && text_or_bytes<T>;

template <class T>
using key_of = std::remove_cvref_t<std::invoke_result_t<item_key<T>, const T&>>;

/// The library's own item types specialise this, with a static `of(hasher, item)`.
template <class T>
struct own_hash : std::false_type {};

template <class T>
concept wide_item = wide_integer<T> || whole_duration<T> || wide_nanoseconds<T>;

template <class T>
inline constexpr bool is_item = word_item<T> || bytes_item<T> || wide_item<T> || real_duration<T> ||
                                time_point<T> || own_hash<T>::value;

template <keyed_item T>
inline constexpr bool is_item<T> = is_item<key_of<T>>;

template <class... Members>
inline constexpr bool are_items = (is_item<std::remove_cvref_t<Members>> && ...);

template <class T>
inline constexpr bool is_tuple_of_items = false;

template <class... Members>
inline constexpr bool is_tuple_of_items<std::tuple<Members...>> = are_items<Members...>;

template <class First, class Second>
inline constexpr bool is_tuple_of_items<std::pair<First, Second>> = are_items<First, Second>;

template <class T>
  requires(!keyed_item<T> && is_tuple_of_items<T>)
inline constexpr bool is_item<T> = true;

/// Its long name explains the compiler's error when a type is not an item.
template <class T>
concept is_a_number_text_bytes_or_tuple_or_has_an_item_key = is_item<T>;

/// The 64 bits that stand for a number.
template <word_item T>
constexpr std::uint64_t word_of(T value) noexcept {
  if constexpr (std::is_enum_v<T>) {
    return word_of(static_cast<std::underlying_type_t<T>>(value));
  } else if constexpr (std::floating_point<T>) {
    // Tested as bits, because -ffast-math removes tests for NaN and for the sign of zero.
    const auto bits = std::bit_cast<std::uint64_t>(static_cast<double>(value));
    const std::uint64_t magnitude = bits & 0x7fffffffffffffff;
    if (magnitude > 0x7ff0000000000000) return 0x7ff8000000000000;
    return magnitude == 0 ? 0 : bits;
  } else if constexpr (one_of<T, char, wchar_t>) {
    return static_cast<std::make_unsigned_t<T>>(value);
  } else {
    return static_cast<std::uint64_t>(value);
  }
}

/// The bytes that stand for a text or a block of bytes.
template <text_or_bytes T>
std::span<const std::byte> bytes_of(const T& value) {
  if constexpr (c_string_item<T> && std::is_bounded_array_v<T>) {
    std::size_t length = 0;
    while (length < std::extent_v<T> && value[length] != 0) ++length;
    return bytes_at(value, length);
  } else if constexpr (c_string_item<T>) {
    const auto* const text = value;
    if (text == nullptr) fail(errc::invalid_argument, "a null pointer is not a text");
    return bytes_at(text, std::basic_string_view(text).size());
  } else {
    return bytes_at(std::ranges::data(value), static_cast<std::size_t>(std::ranges::size(value)));
  }
}

/// Has a `hash_word`, which is faster than hashing a number's bytes.
template <class H>
concept word_hasher = requires(const H& hash, std::uint64_t word) { hash.hash_word(word); };

/// Hashing such an item cannot throw.
template <class T, class H>
concept hashed_quietly =
    (word_item<T> || (bytes_item<T> && !c_string_item<T>)) &&
    requires(const H& hash, std::span<const std::byte> bytes, std::uint64_t word) {
      { hash.hash_bytes(bytes) } noexcept;
      requires !word_hasher<H> || requires {
        { hash.hash_word(word) } noexcept;
      };
    };

template <hasher Hasher>
constexpr std::uint64_t hash_word(const Hasher& hash, std::uint64_t word) {
  if constexpr (word_hasher<Hasher>) {
    static_assert(sizeof(hash.hash_word(word)) == sizeof(word), "hash_word must return 64 bits");
    return hash.hash_word(word);
  } else {
    return hash.hash_bytes(little_bytes(word));
  }
}

/// The hash of the empty tuple, as a whole item. The constant is arbitrary.
template <hasher Hasher>
constexpr std::uint64_t hash_of_nothing(const Hasher& hash) {
  return detail::hash_word(hash, 0xb5e3a7c41d960f27);
}

template <class T>
inline constexpr bool may_be_nothing = one_of<T, std::tuple<>> || own_hash<T>::value;

template <keyed_item T>
inline constexpr bool may_be_nothing<T> = may_be_nothing<key_of<T>>;

/// What a member's hash contributes to its tuple: the hash itself, or 0 for the empty tuple.
template <class Member, hasher Hasher>
constexpr std::uint64_t as_member(const Hasher& hash, std::uint64_t member_hash) {
  if constexpr (may_be_nothing<Member>) {
    if (member_hash == detail::hash_of_nothing(hash)) return 0;
  }
  return member_hash;
}

/// The hash of any other tuple starts as the number of its members, and takes this step with each.
template <hasher Hasher>
constexpr std::uint64_t chained(const Hasher& hash, std::uint64_t so_far,
                                std::uint64_t member_hash) {
  return detail::hash_word(hash, so_far + member_hash);
}

/// Hashes `number` as a word if it fits one. Otherwise it hashes the tuple of its two halves, and
/// of its divisor unless that is 1.
template <hasher Hasher>
constexpr std::uint64_t hash_wide(const Hasher& hash, const wide_number& number) {
  const std::uint64_t low = detail::hash_word(hash, number.low);
  if (number.fits_a_word()) return low;
  const bool whole = number.divisor == 1;
  const std::uint64_t halves = detail::chained(hash, detail::chained(hash, whole ? 2 : 3, low),
                                               detail::hash_word(hash, number.high));
  return whole ? halves : detail::chained(hash, halves, detail::hash_word(hash, number.divisor));
}

}  // namespace detail

/// What can be counted: a number, a time, a text, bytes, a pair or tuple of items, or a type with
/// an `item_key`. Pointers, other structs and wide strings have no portable bytes, so are not
/// items.
template <class T>
concept item = detail::is_a_number_text_bytes_or_tuple_or_has_an_item_key<std::remove_cvref_t<T>>;

/// An input range of items.
template <class R>
concept item_range = std::ranges::input_range<R> && item<std::ranges::range_value_t<R>>;

/// The hash that an estimator with this hasher inserts for `value`.
template <hasher Hasher, item Item>
// NOLINTNEXTLINE(misc-no-recursion): a struct of Arrow may hold another.
[[nodiscard]] constexpr std::uint64_t hash_item(const Hasher& hash, const Item& value) {
  if constexpr (detail::keyed_item<Item>) {
    return cardinality::hash_item(hash, item_key<Item>{}(value));
  } else if constexpr (detail::word_item<Item>) {
    return detail::hash_word(hash, detail::word_of(value));
  } else if constexpr (detail::bytes_item<Item>) {
    return hash.hash_bytes(detail::bytes_of(value));
  } else if constexpr (detail::wide_item<Item>) {
    return detail::hash_wide(hash, detail::wide_number_of(value));
  } else if constexpr (detail::real_duration<Item>) {
    // Converting it to another unit would round, and differently under -ffast-math.
    using period = typename Item::period;
    return cardinality::hash_item(
        hash, std::tuple(static_cast<double>(value.count()), period::num, period::den));
  } else if constexpr (detail::time_point<Item>) {
    return cardinality::hash_item(hash, value.time_since_epoch());
  } else if constexpr (detail::own_hash<Item>::value) {
    return detail::own_hash<Item>::of(hash, value);
  } else if constexpr (std::tuple_size_v<Item> == 0) {
    return detail::hash_of_nothing(hash);
  } else {
    const auto chain = [&hash]<class... Members>(const Members&... members) {
      std::uint64_t state = sizeof...(members);
      ((state = detail::chained(
            hash, state, detail::as_member<Members>(hash, cardinality::hash_item(hash, members)))),
       ...);
      return state;
    };
    return std::apply(chain, value);
  }
}

}  // namespace cardinality
