#pragma once

// Calls that compile, and nearly always miscount. Each gives a warning.

#include <concepts>
#include <cstdint>
#include <ranges>
#include <type_traits>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/hash/seeded_hasher.hpp>

namespace cardinality::detail {

#if defined(__OPTIMIZE__) && __has_cpp_attribute(gnu::warning)

[[gnu::warning(
    "add_hash needs 64 uniformly distributed bits, and this value has fewer; pass the value to "
    "add(), or use a 64-bit hash")]]
CARDINALITY_DETAIL_NOINLINE inline void narrow_hash_given() noexcept {
  asm("");  // Or the call would be optimised away before it could warn.
}

/// Warns where the optimiser can prove that a hash, other than a literal, fits 32 bits. An overload
/// for narrow types would see more, but then `&E::add_hash` would not name one function. Nor may
/// `add_hash` be always inlined, which GCC refuses for a caller with a `target` of its own.
CARDINALITY_DETAIL_ALWAYS_INLINE constexpr void warn_if_narrow(std::uint64_t hash) noexcept {
  if (std::is_constant_evaluated() || __builtin_constant_p(hash) != 0) return;
  const bool was_unsigned = hash >> 32 == 0;
  const bool was_signed = hash == static_cast<std::uint64_t>(static_cast<std::int32_t>(hash));
  if ((__builtin_constant_p(was_unsigned) != 0 && was_unsigned) ||
      (__builtin_constant_p(was_signed) != 0 && was_signed)) {
    narrow_hash_given();
  }
}

#else

constexpr void warn_if_narrow(std::uint64_t /*hash*/) noexcept {}

#endif

/// A string, a view of one or an array of characters, which is one item and not many.
template <class R>
concept text_range =
    std::ranges::range<R> &&
    one_of<std::ranges::range_value_t<R>, char, wchar_t, char8_t, char16_t, char32_t> &&
    (std::is_array_v<std::remove_reference_t<R>> ||
     requires { typename std::remove_cvref_t<R>::traits_type; });

#define CARDINALITY_DETAIL_TEXT_AS_RANGE                                                      \
  [[deprecated(                                                                               \
      "add_range counts the characters of a text; use add(text) to count it as one item, or " \
      "add_range(std::span(text)) for its characters")]]

/// The characters as a plain range, so that inner calls do not warn again.
template <text_range Text>
constexpr auto characters_of(Text& text) {
  return std::ranges::subrange(std::ranges::begin(text), std::ranges::end(text));
}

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
