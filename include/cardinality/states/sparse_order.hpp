#pragma once

// The entries of a sparse table in the order of their indexes, without allocating.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/states/sparse_table.hpp>

namespace cardinality::detail {

/// The sorted entries whose indexes lie in a range.
class sorted_entries {
 public:
  static constexpr std::size_t capacity = 2048;

  /// Takes the `1 << bits` indexes from `first` on, or returns false if they have too many entries.
  CARDINALITY_DETAIL_FLATTEN bool gather(sparse_table<const std::byte> table, std::uint32_t first,
                                         int bits) noexcept {
    std::array<std::uint32_t, capacity + 1> found;
    std::size_t count = 0;
    table.for_each([&](sparse_entry entry) {
      found[std::min<std::size_t>(count, capacity)] = entry.bits - (first << 6);
      count += (entry.address() - first) >> bits == 0 ? 1U : 0U;
    });
    if (count > capacity) return false;

    // Indexes are hashes, so with a bucket for each entry, little is left for an insertion sort.
    const auto bucket_bits = static_cast<int>(std::bit_width(count));
    const int shift = 6 + bits - bucket_bits;
    std::array<std::uint16_t, 2 * capacity + 1> starts;
    const std::size_t buckets = std::size_t{1} << bucket_bits;
    std::fill_n(starts.begin(), buckets + 1, std::uint16_t{0});
    for (std::size_t i = 0; i < count; ++i) ++starts[(found[i] >> shift) + 1];
    for (std::size_t i = 0, sum = 0; i < buckets; ++i)
      starts[i] = static_cast<std::uint16_t>(sum += starts[i]);
    for (std::size_t i = 0; i < count; ++i)
      sorted_[starts[found[i] >> shift]++] = found[i] + (first << 6);
    for (std::size_t next = 1; next < count; ++next) {
      const std::uint32_t entry = sorted_[next];
      std::size_t at = next;
      for (; at > 0 && sorted_[at - 1] > entry; --at) sorted_[at] = sorted_[at - 1];
      sorted_[at] = entry;
    }
    size_ = count;
    return true;
  }

  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] sparse_entry operator[](std::size_t i) const noexcept { return {sorted_[i]}; }

 private:
  std::array<std::uint32_t, capacity> sorted_;
  std::size_t size_ = 0;
};

/// Calls `visit` with each of the `count` entries of the table, in ascending order.
template <class Visit>
void for_each_in_order(sparse_table<const std::byte> table, std::size_t count, Visit visit) {
  const int widest = sparse_entry::rule.precision -
                     static_cast<int>(std::bit_width(count / (sorted_entries::capacity + 1)));
  sorted_entries some;
  for (std::uint32_t first = 0; first < sparse_entry::address_count;) {
    int bits = std::min<int>(std::countr_zero(first), widest);
    while (!some.gather(table, first, bits)) --bits;
    for (std::size_t i = 0; i < some.size(); ++i) visit(some[i]);
    first += 1U << bits;
  }
}

}  // namespace cardinality::detail
