#pragma once

// Calls that compile, and nearly always miscount. Each has an overload with a warning.

#include <concepts>
#include <cstdint>
#include <ranges>
#include <type_traits>

#include <cardinality/concepts.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/hash/seeded_hasher.hpp>

namespace cardinality::detail {

/// A number that cannot hold 64 uniformly distributed bits.
template <class T>
concept narrow_hash =
    std::convertible_to<T, std::uint64_t> &&
    (std::floating_point<T> || (integer_item<T> && sizeof(T) < sizeof(std::uint64_t)));

/// A string, a view of one or an array of characters, which is one item and not many.
template <class R>
concept text_range =
    one_of<std::ranges::range_value_t<R>, char, wchar_t, char8_t, char16_t, char32_t> &&
    (std::is_array_v<std::remove_reference_t<R>> ||
     requires { typename std::remove_cvref_t<R>::traits_type; });

template <class Derived, hasher_kind Kind>
Derived* owner_of(hasher_identity (seeded_hasher<Derived, Kind>::*identity)() const noexcept);

template <class H>
concept library_hasher = std::same_as<decltype(detail::owner_of(&H::identity)), H*>;

template <std::uint32_t Kind>
inline constexpr bool is_library_kind = Kind < hasher_identity::first_user_kind;

/// A user's hasher whose kind is one of the library's, as far as the compiler can see: it inherits
/// `identity()` from one of ours, or has one that is a constant expression.
template <class H>
concept claims_library_kind = !library_hasher<H> && (requires {
  detail::owner_of(&H::identity);
} || is_library_kind<H::identity().kind> || is_library_kind<H().identity().kind>);

#define CARDINALITY_DETAIL_CLAIMED_KIND                                                       \
  [[deprecated(                                                                               \
      "this hasher claims one of the library's kinds, so its sketches merge with others and " \
      "count items twice; give it an identity() whose kind is 128 or more")]]

template <class H>
constexpr void check_kind() noexcept {}

template <claims_library_kind H>
CARDINALITY_DETAIL_CLAIMED_KIND constexpr void check_kind() noexcept {}

}  // namespace cardinality::detail
