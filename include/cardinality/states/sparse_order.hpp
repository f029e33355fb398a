#pragma once

// The entries of a sparse table in ascending order.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/states/sparse_table.hpp>
#include <cardinality/storage/heap_array.hpp>

namespace cardinality::detail {

/// Extracts and sorts those entries of a table whose addresses lie in a range.
class sorted_entries {
 public:
  static constexpr std::size_t capacity = 2048;

  /// Collects and sorts the entries of the `1 << bits` addresses from `first` on. Returns false if
  /// there are more than `capacity`. `takes_all` means that the range covers every address; the
  /// caller must then know that the entries fit.
  CARDINALITY_DETAIL_FLATTEN bool gather(std::span<const std::byte> table, std::uint32_t first,
                                         int bits, bool takes_all) noexcept {
    return simd::run<simd::narrow>(
        [&](auto /*set*/) { return sort_range(table, first, bits, takes_all); });
  }

  [[nodiscard]] std::span<const std::uint32_t> entries() const noexcept {
    return {sorted_.data() + 2, size_};
  }

 private:
  CARDINALITY_DETAIL_ALWAYS_INLINE bool sort_range(std::span<const std::byte> table,
                                                   std::uint32_t first, int bits,
                                                   bool takes_all) noexcept {
    std::array<std::uint32_t, capacity + 1> found;
    std::size_t count = 0;
    if (takes_all) {
      for_each_used_slot(table, [&](std::uint32_t entry) { found[count++] = entry; });
    } else {
      for_each_used_slot(table, [&](std::uint32_t entry) {
        found[std::min<std::size_t>(count, capacity)] = entry - (first << 6);
        count += ((entry >> 6) - first) >> bits == 0 ? 1U : 0U;
      });
    }
    if (count > capacity) return false;

    // A counting sort on the top bits, and then an insertion sort. Addresses are uniform, and there
    // are more buckets than entries, so the second sort has little to do.
    const auto bucket_bits = static_cast<int>(std::bit_width(count));
    const int shift = 6 + bits - bucket_bits;
    std::array<std::uint16_t, 2 * capacity + 1> starts;
    const std::size_t buckets = std::size_t{1} << bucket_bits;
    std::fill_n(starts.begin(), buckets + 1, std::uint16_t{0});
    for (std::size_t i = 0; i < count; ++i) ++starts[(found[i] >> shift) + 1];
    for (std::size_t i = 0, sum = 0; i < buckets; ++i)
      starts[i] = static_cast<std::uint16_t>(sum += starts[i]);
    for (std::size_t i = 0; i < count; ++i)
      sorted_[2 + starts[found[i] >> shift]++] = found[i] + (first << 6);
    // The insertion sort. Most entries stay or swap with one neighbour, so that case is branchless.
    std::uint32_t highest = sorted_[0] = 0;
    for (std::size_t next = 1; next <= count; ++next) {
      // Swap by a mask, since GCC compiles `min` and `max` to a branch.
      const std::uint32_t entry = sorted_[next + 1];
      const std::uint32_t swapped =
          (entry ^ highest) & (0U - static_cast<std::uint32_t>(entry > highest));
      const std::uint32_t lower = entry ^ swapped;
      highest ^= swapped;
      std::size_t at = next;
      for (; sorted_[at - 1] > lower; --at) sorted_[at] = sorted_[at - 1];
      sorted_[at] = lower;
    }
    sorted_[count + 1] = highest;
    size_ = count;
    return true;
  }

  std::array<std::uint32_t, 2 + capacity>
      sorted_;  ///< It starts with a sentinel and a spare place.
  std::size_t size_ = 0;
};

/// Sorts `count` words by an LSD radix sort, with as many `spare` words as scratch memory.
inline void radix_sort(std::uint32_t* words, std::uint32_t* spare, std::size_t count) noexcept {
  for (int shift = 0; shift < 32; shift += 8, std::swap(words, spare)) {
    std::array<std::size_t, 257> starts{};
    for (std::size_t i = 0; i < count; ++i) ++starts[(words[i] >> shift & 255) + 1];
    for (std::size_t digit = 1; digit < 256; ++digit) starts[digit] += starts[digit - 1];
    for (std::size_t i = 0; i < count; ++i) spare[starts[words[i] >> shift & 255]++] = words[i];
  }
}

/// Each `gather` scans the whole table, so beyond this many entries one `radix_sort` is used
/// instead. Only a table of tokens can be that large.
inline constexpr std::size_t most_entries_to_gather = 32768;

/// Calls `visit(span)` with the bits of the table's `count` entries, a block at a time and in
/// ascending order. It allocates only if `count` is over `most_entries_to_gather`.
template <register_rule Rule, class Visit>
void for_each_sorted_block(sparse_table<Rule> table, std::size_t count, Visit visit) {
  using entry = sparse_entry<Rule>;
  if constexpr (entry::is_token) {
    if (count > most_entries_to_gather) {
      heap_array<std::uint32_t, std::allocator<std::byte>> all(2 * count, {});
      table.for_each([next = all.data()](entry each) mutable { *next++ = each.bits; });
      radix_sort(all.data(), all.data() + count, count);
      visit(std::span<const std::uint32_t>(all.data(), count));
      return;
    }
  }
  const int widest = entry::address_bits -
                     static_cast<int>(std::bit_width(count / (sorted_entries::capacity + 1)));
  sorted_entries some;
  for (std::uint32_t first = 0; first < entry::address_count;) {
    int bits = std::min<int>(std::countr_zero(first), widest);
    while (!some.gather(table.bytes(), first, bits, bits == entry::address_bits)) --bits;
    visit(some.entries());
    first += 1U << bits;
  }
}

}  // namespace cardinality::detail
