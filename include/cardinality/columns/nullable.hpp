#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <ranges>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/columns/detail/row_iterator.hpp>
#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/columns/detail/validity.hpp>
#include <cardinality/detail/access.hpp>
#include <cardinality/detail/fault.hpp>

namespace cardinality {
namespace detail {

/// A row of a `nullable`. A `std::optional` would copy the value, and might have an `item_key`.
template <std::random_access_iterator Iterator>
class nullable_row {
 public:
  using value_type = std::iter_value_t<Iterator>;

  nullable_row(Iterator position, bool valid) : position_(std::move(position)), valid_(valid) {}

  [[nodiscard]] bool has_value() const noexcept { return valid_; }
  explicit operator bool() const noexcept { return valid_; }
  std::iter_reference_t<Iterator> operator*() const { return *position_; }

 private:
  Iterator position_;
  bool valid_;
};

template <class Iterator>
inline constexpr bool is_optional<nullable_row<Iterator>> = true;

}  // namespace detail

/// A view of some values, of which those whose bit is clear are NULL. The bit of row i is number
/// `first_bit + i`, counted from the lowest of the first byte, as in Arrow. A row has `has_value()`
/// and `*`, like an optional.
template <std::ranges::view Values>
  requires std::ranges::random_access_range<const Values> && std::ranges::sized_range<const Values>
class nullable : public std::ranges::view_interface<nullable<Values>> {
  using row = detail::nullable_row<std::ranges::iterator_t<const Values>>;

 public:
  /// Views `values` through the bitmap `validity`. It refuses a bitmap with too few bits.
  nullable(Values values, std::span<const std::uint8_t> validity, std::size_t first_bit = 0)
      : values_(std::move(values)), validity_(validity.data(), first_bit) {
    const std::uint64_t bits = 8 * std::uint64_t{validity.size()};
    if (size() > 0 && (first_bit > bits || size() > bits - first_bit)) {
      detail::fail(errc::invalid_argument, "the validity span is too short: it has ", bits,
                   " bits, for ", size(), " rows from bit ", first_bit);
    }
  }

  /// The number of rows, NULLs included.
  [[nodiscard]] std::size_t size() const {
    return static_cast<std::size_t>(std::ranges::size(values_));
  }

  /// Row `number`, which must be below `size()`.
  [[nodiscard]] row operator[](std::size_t number) const {
    return {std::ranges::begin(values_) +
                static_cast<std::ranges::range_difference_t<const Values>>(number),
            validity_[number]};
  }

  /// An iterator to the first row.
  [[nodiscard]] detail::row_iterator<nullable, row> begin() const noexcept { return {*this, 0}; }

  /// An iterator past the last row.
  [[nodiscard]] detail::row_iterator<nullable, row> end() const { return {*this, size()}; }

  /// The values, with whatever lies under each NULL.
  [[nodiscard]] const Values& base() const noexcept { return values_; }

 private:
  friend detail::access;

  Values values_;
  detail::validity_bits validity_;
};

template <std::ranges::viewable_range Values>
nullable(Values&&, std::span<const std::uint8_t>, std::size_t = 0)
    -> nullable<std::views::all_t<Values>>;

}  // namespace cardinality
