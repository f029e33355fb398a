#pragma once

// Sorting the keys of a map, and finding those with the largest estimates.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <cardinality/collections/detail/key_table.hpp>

namespace cardinality::detail {

/// Sorts keys whose bytes before `first_byte` are equal. Comparing whole keys would miss the cache
/// each time. So, like an MSD radix sort, it packs four bytes of each key above the key's number,
/// sorts those words, and recurses on the next four bytes where they tie.
template <class Table>
// NOLINTNEXTLINE(misc-no-recursion): it goes at most 33 calls deep.
void sort_keys(const Table& keys, std::span<std::uint64_t> some, std::size_t first_byte) {
  if (some.size() < 8 || first_byte >= 128) {
    return std::sort(some.begin(), some.end(), [&keys](std::uint64_t a, std::uint64_t b) {
      return keys.before(static_cast<key_number>(a), static_cast<key_number>(b));
    });
  }
  for (std::uint64_t& each : some) {
    const auto bytes = keys.bytes_at(static_cast<key_number>(each));
    std::uint64_t digit = 0;
    for (std::size_t at = first_byte; at < first_byte + 4; ++at)
      digit = digit << 8 | (at < bytes.size() ? static_cast<std::uint64_t>(bytes[at]) : 0);
    each = digit << 32 | static_cast<key_number>(each);
  }
  // NOLINTNEXTLINE(modernize-use-ranges): those take every includer long to compile.
  if (!std::is_sorted(some.begin(), some.end())) std::sort(some.begin(), some.end());
  while (!some.empty()) {
    std::size_t tied = 1;
    while (tied < some.size() && some[tied] >> 32 == some[0] >> 32) ++tied;
    if (tied > 1) detail::sort_keys(keys, some.first(tied), first_byte + 4);
    some = some.subspan(tied);
  }
}

/// The numbers of a table's keys, in the order of those keys.
template <map_key Key, allocator Allocator>
std::vector<std::uint64_t> key_order(const key_table<Key, Allocator>& keys) {
  std::vector<std::uint64_t> order(keys.size());
  for (key_number number = 0; number < keys.size(); ++number) order[number] = number;
  detail::sort_keys(keys, order, 0);
  for (std::uint64_t& each : order) each = static_cast<key_number>(each);
  return order;
}

/// An estimate, and the number of its key.
using ranked_key = std::pair<double, key_number>;

/// Up to `most` keys of a table with the largest `estimate_at(number)` above 0: largest first, and
/// ties by key.
template <class Table, std::invocable<key_number> EstimateAt>
std::vector<ranked_key> largest_keys(const Table& keys, std::size_t most, EstimateAt& estimate_at) {
  const auto ahead = [&keys](const ranked_key& a, const ranked_key& b) {
    return a.first != b.first ? a.first > b.first : keys.before(a.second, b.second);
  };
  std::vector<ranked_key> best;  // Once full, a heap with the smallest estimate on top.
  for (key_number number = 0; number < keys.size() && most > 0; ++number) {
    const ranked_key next{estimate_at(number), number};
    if (best.size() == most ? !ahead(next, best.front()) : next.first == 0) continue;
    if (best.size() < most) {
      best.push_back(next);
      if (best.size() == most) std::make_heap(best.begin(), best.end(), ahead);
    } else {
      std::pop_heap(best.begin(), best.end(), ahead);
      best.back() = next;
      std::push_heap(best.begin(), best.end(), ahead);
    }
  }
  std::sort(best.begin(), best.end(), ahead);
  return best;
}

}  // namespace cardinality::detail
