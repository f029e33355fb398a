#pragma once

// Finds a row of an Arrow array that would lead outside its memory, before any row is counted.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <utility>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/arrow/rows.hpp>
#include <cardinality/simd/hints.hpp>

namespace cardinality::detail {

template <class... Parts>
CARDINALITY_DETAIL_COLD fault array_fault(const arrow_rows& rows, Parts... finding) {
  return failure(errc::invalid_argument, "the Arrow array of ", rows.type.name, " ", finding...);
}

/// The fault of the first valid row from `first` to `last` whose slot is not sound.
template <std::predicate<std::size_t> IsSound>
CARDINALITY_DETAIL_FLATTEN fault check_slots(const arrow_rows& rows, std::size_t first,
                                             std::size_t last, const char* otherwise,
                                             IsSound is_sound) {
  for (std::size_t row = first, slot = rows.offset + first; row < last; ++row, ++slot) {
    if (!is_sound(slot) && rows.own_validity[row]) [[unlikely]]
      return array_fault(rows, otherwise, " in row ", row);
  }
  return {};
}

template <class Offset>
fault check_offsets(const arrow_rows& rows, std::size_t first, std::size_t last) {
  // Only the last offset tells how many characters there are. An earlier one may lie beyond it and
  // fall back in a row that is NULL.
  const Offset most = rows.texts.front() == nullptr
                          ? 0
                          : load_element<Offset>(rows.values, rows.offset + rows.length);
  return check_slots(rows, first, last, "has offsets that fall or lead nowhere",
                     [most, offsets = rows.values](std::size_t slot) {
                       const auto start = load_element<Offset>(offsets, slot);
                       const auto end = load_element<Offset>(offsets, slot + 1);
                       return 0 <= start && start <= end && end <= most;
                     });
}

inline fault check_views(const arrow_rows& rows, std::size_t first, std::size_t last) {
  const void* const sizes = rows.texts.back();
  const auto buffers = rows.texts.first(sizes == nullptr ? 0 : rows.texts.size() - 1);
  return check_slots(
      rows, first, last, "has a view outside its buffers",
      [buffers, sizes, views = rows.values](std::size_t slot) {
        const auto view = load_element<arrow_view>(views, slot);
        simd::prefetch_ahead(static_cast<const std::byte*>(views) + slot * sizeof view);
        if (view.length <= arrow_view::longest_inside) return view.length >= 0;
        const auto buffer = static_cast<std::size_t>(view.buffer);
        return view.position >= 0 && buffer < buffers.size() && buffers[buffer] != nullptr &&
               std::int64_t{view.position} + view.length <=
                   load_element<std::int64_t>(sizes, buffer);
      });
}

inline fault check_indexes(const arrow_rows& rows, std::size_t first, std::size_t last) {
  fault found;
  rows.with_integer_type([&]<class Index>(Index /*unused*/) {
    found = check_slots(
        rows, first, last, "has an index outside its dictionary",
        [indexes = rows.values, entries = rows.children.front().length](std::size_t slot) {
          const auto index = load_element<Index>(indexes, slot);
          return std::cmp_greater_equal(index, 0) && std::cmp_less(index, entries);
        });
  });
  return found;
}

/// Checks the indexes, offsets and views that the rows from `first` to `last` lead to. What lies
/// only under a NULL may be anything.
// NOLINTNEXTLINE(misc-no-recursion): the depth is limited when an array is imported.
inline fault check_rows(const arrow_rows& rows, std::size_t first, std::size_t last) {
  if (first == last) return {};
  if (rows.type.layout == arrow_layout::views) return check_views(rows, first, last);
  if (rows.type.layout == arrow_layout::offsets) {
    return rows.type.width == 4 ? check_offsets<std::int32_t>(rows, first, last)
                                : check_offsets<std::int64_t>(rows, first, last);
  }
  const bool coded = rows.has_dictionary();
  if (auto refusal = coded ? check_indexes(rows, first, last) : fault()) return refusal;
  for (const arrow_rows& child : rows.children) {
    // A child is nearly always valid throughout, and checking it in one pass is fastest.
    if (coded ? child.length <= last - first && !check_rows(child, 0, child.length)
              : !check_rows(child, rows.offset + first, rows.offset + last)) {
      continue;
    }
    for (std::size_t row = first, slot = rows.offset + first; row < last; ++row, ++slot) {
      if (!rows.own_validity[row]) continue;
      const std::size_t theirs = coded ? static_cast<std::size_t>(rows.integer_in(slot)) : slot;
      if (auto refusal = check_rows(child, theirs, theirs + 1)) return refusal;
    }
  }
  return {};
}

}  // namespace cardinality::detail
