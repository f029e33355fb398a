#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <ranges>
#include <span>
#include <string_view>
#include <utility>

#include <cardinality/columns/detail/row_iterator.hpp>
#include <cardinality/detail/fault.hpp>

namespace cardinality {

/// A view of n texts that lie end to end, given by n + 1 offsets: text i is the characters from
/// `offsets[i]` up to `offsets[i + 1]`.
template <std::integral Offset>
class text_column : public std::ranges::view_interface<text_column<Offset>> {
  using iterator = detail::row_iterator<text_column, std::string_view>;

 public:
  /// Borrows both arguments. It refuses offsets that decrease, or that lie outside `characters`.
  text_column(std::span<const Offset> offsets, std::string_view characters)
      : offsets_(offsets), characters_(characters.data()) {
    if (size() == 0) return;
    if (const auto fallen = std::ranges::is_sorted_until(offsets); fallen != offsets.end()) {
      detail::fail(errc::invalid_argument, "the offsets of row ", fallen - offsets.begin() - 1,
                   " fall from ", fallen[-1], " to ", *fallen);
    }
    if (std::cmp_less(offsets.front(), 0) || std::cmp_greater(offsets.back(), characters.size())) {
      detail::fail(errc::invalid_argument, "the offsets go from ", offsets.front(), " to ",
                   offsets.back(), ", but there are ", characters.size(), " characters");
    }
  }

  /// The number of texts.
  [[nodiscard]] std::size_t size() const noexcept {
    return offsets_.empty() ? 0 : offsets_.size() - 1;
  }

  /// The text in `row`, which must be below `size()`.
  [[nodiscard]] std::string_view operator[](std::size_t row) const noexcept {
    return {characters_ + offsets_[row],
            static_cast<std::size_t>(offsets_[row + 1] - offsets_[row])};
  }

  /// An iterator to the first text.
  [[nodiscard]] iterator begin() const noexcept { return {*this, 0}; }

  /// An iterator past the last text.
  [[nodiscard]] iterator end() const noexcept { return {*this, size()}; }

 private:
  std::span<const Offset> offsets_;
  const char* characters_;
};

template <std::ranges::contiguous_range Offsets>
text_column(const Offsets&, std::string_view) -> text_column<std::ranges::range_value_t<Offsets>>;

}  // namespace cardinality
