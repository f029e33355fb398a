#pragma once

// The calls that follow from a few others, written once for every estimator and adaptor.

#include <concepts>
#include <cstdint>
#include <ranges>
#include <system_error>

#include <cardinality/columns/detail/columns.hpp>
#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/detail/access.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/detail/misuse_warnings.hpp>
#include <cardinality/estimators/detail/sketch_traits.hpp>
#include <cardinality/hash/foreign_hash.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/math/bounds.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

template <class T, class Hasher>
concept item_for = item<T> && (!foreign_hasher<Hasher> || foreign_item<T, Hasher>);

template <class R, class Hasher>
concept range_for =
    (item_range<R> || items_or_nulls<R>) &&
    (dynamic_column<R> || !foreign_hasher<Hasher> || foreign_item<item_in<R>, Hasher>);

/// Another system hashes an item by its type, so its sketch gets a dynamic column as a typed range.
template <foreign_hasher Hasher, class Sketch, row_source Rows>
void take_typed(Sketch& sketch, const Rows& rows) {
  rows.visit([&]<class Read>([[maybe_unused]] Read read) {
    if constexpr (foreign_item<value_read_by<Read>, Hasher>) {
      auto items = std::views::iota(std::size_t{0}, rows.size()) |
                   std::views::filter([&rows](std::size_t row) { return rows.is_valid(row); }) |
                   std::views::transform(read);
      access::take_range(sketch, items);
    } else {
      detail::refuse_type(rows, "the items of this sketch");
    }
  });
}

/// A CRTP base class. `Derived` has `take_item`, `take_range`, `take_hash`, `estimate()` and, if it
/// can be merged into, `fault merge_or_refuse(other)`.
template <class Derived, class Hasher>
class estimator_interface {
 public:
  using hasher_type = Hasher;

  /// Counts one item.
  template <item_for<Hasher> Item>
    requires(!claims_library_kind<Hasher>)
  CARDINALITY_DETAIL_ADD_PATH constexpr void add(const Item& value) {
    access::take_item(self(), value);
  }

  /// Counts each item of a range, with the same result as `add` in a loop, but faster. It skips
  /// NULLs.
  template <range_for<Hasher> Range>
    requires(!claims_library_kind<Hasher> && !text_range<Range>)
  CARDINALITY_DETAIL_ADD_PATH constexpr void add_range(Range&& items) {
    if constexpr (foreign_hasher<Hasher> && dynamic_column<Range>) {
      detail::take_typed<Hasher>(self(), access::rows(items));
    } else {
      access::take_range(self(), items);
    }
  }

  /// Counts a precomputed hash, all 64 bits of which must be uniformly distributed.
  CARDINALITY_DETAIL_ADD_PATH constexpr void add_hash(std::uint64_t hash) {
    warn_if_narrow(hash);
    access::take_hash(self(), hash);
  }

  /// Counts each character of a text, and warns that `add(text)` was probably meant. No call
  /// matches two overloads, so that `&E::add_range<R>` names one function.
  template <range_for<Hasher> Range>
    requires text_range<Range>
  CARDINALITY_DETAIL_TEXT_AS_RANGE constexpr void add_range(Range&& text) {
    auto characters = characters_of(text);
    access::take_range(self(), characters);
  }

  /// Counts one item, and warns that the hasher claims one of the library's kinds.
  template <item_for<Hasher> Item>
    requires claims_library_kind<Hasher>
  CARDINALITY_DETAIL_CLAIMED_KIND constexpr void add(const Item& value) {
    access::take_item(self(), value);
  }

  /// Counts a range, and warns that the hasher claims one of the library's kinds.
  template <range_for<Hasher> Range>
    requires claims_library_kind<Hasher> && (!text_range<Range>)
  CARDINALITY_DETAIL_CLAIMED_KIND constexpr void add_range(Range&& items) {
    access::take_range(self(), items);
  }

  /// The estimate, rounded and clamped.
  [[nodiscard]] std::uint64_t count() const { return rounded_count(self().estimate()); }

  /// Adds all that `other` has seen. Refuses another size or hasher, and then changes nothing.
  template <mergeable_into<Derived> Other = Derived>
  void merge(const Other& other) {
    fail_on(detail::merge_into(self(), other));
  }

  /// Merges as `merge` does, but returns an error code for a refusal instead of throwing.
  template <mergeable_into<Derived> Other = Derived>
  [[nodiscard]] std::error_code try_merge(const Other& other) {
    return code_of(detail::merge_into(self(), other));
  }

  /// Does `merge(other)`, and returns `*this`.
  template <mergeable_into<Derived> Other>
  Derived& operator|=(const Other& other) {
    merge(other);
    return self();
  }

  /// A copy of `sketch` into which `other` was merged.
  template <mergeable_into<Derived> Other>
  [[nodiscard]] friend Derived operator|(const Derived& sketch, const Other& other) {
    Derived merged(sketch);
    merged.merge(other);
    return merged;
  }

  /// Swaps with `other`, allocators included, so it copies nothing and cannot fail.
  constexpr void swap(Derived& other) noexcept { swap_by_moves(self(), other); }

  /// Does `a.swap(b)`.
  friend constexpr void swap(Derived& a, Derived& b) noexcept { a.swap(b); }

 protected:
  [[nodiscard]] constexpr Derived& self() noexcept { return static_cast<Derived&>(*this); }
  [[nodiscard]] constexpr const Derived& self() const noexcept {
    return static_cast<const Derived&>(*this);
  }
};

}  // namespace cardinality::detail
