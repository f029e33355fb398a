#pragma once

// What the calls on the columns of a table share.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/detail/block_feeder.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/simd/filter.hpp>

namespace cardinality::detail {

/// A range of items whose length can be checked before it is read.
template <class R>
concept item_column =
    item_range<R> && (std::ranges::forward_range<R> || std::ranges::sized_range<R>);

/// The number of rows, or an error if a column that a message calls `name` has another.
template <item_column Items, std::ranges::range Other>
std::size_t common_length(Items& items, Other& other, std::string_view name) {
  const auto rows = static_cast<std::size_t>(std::ranges::distance(items));
  const auto others = static_cast<std::size_t>(std::ranges::distance(other));
  if (rows != others)
    fail(errc::invalid_argument, "there are ", rows, " items but ", others, " ", name);
  return rows;
}

/// The position of the first of so many values for which `holds` is false, or else their number.
template <std::forward_iterator Iterator, class Holds>
std::size_t count_while(Iterator next, std::size_t most, Holds holds) {
  std::size_t count = 0;
  if constexpr (std::random_access_iterator<Iterator>) {
    // Compilers use vectors for a loop that has a fixed length and no branch.
    for (constexpr int step = 32; count + step <= most; count += step, next += step) {
      unsigned failed = 0;
      for (int i = 0; i < step; ++i) failed |= holds(next[i]) ? 0U : 1U;
      if (failed != 0) break;
    }
  }
  for (; count < most && holds(*next); ++next) ++count;
  return count;
}

/// Writes `to_word` of so many items, from `next` on, and returns the position after them.
template <std::input_iterator Iterator, class ToWord>
CARDINALITY_DETAIL_FLATTEN Iterator write_words(Iterator next, ToWord to_word,
                                                std::span<std::uint64_t> words) {
  for (std::uint64_t& word : words) {
    word = to_word(*next);
    ++next;
  }
  return next;
}

/// `hash_items` for so many items as there are hashes. It returns the position after them.
template <simd::instruction_set Isa, hasher Hasher, std::input_iterator Iterator>
Iterator hash_next(const Hasher& hash, Iterator next, std::span<std::uint64_t> hashes) {
  using value = std::iter_value_t<Iterator>;
  if constexpr (hashed_in_vectors<value, Hasher>) {
    if (simd::has_wide_vectors()) {
      const splitmix64 mix(hash.seed());
      if constexpr (std::contiguous_iterator<Iterator> && integer_item<value> &&
                    sizeof(value) == 8) {
        simd::hash_and_filter<Isa>(std::span<const value>(std::to_address(next), hashes.size()),
                                   mix, 0, hashes.data());
        return next + static_cast<std::ptrdiff_t>(hashes.size());
      } else {
        for (std::size_t done = 0; done < hashes.size(); done += block_size) {
          const auto block =
              hashes.subspan(done, std::min<std::size_t>(block_size, hashes.size() - done));
          next = write_words(std::move(next), item_to_word<value>(), block);
          simd::hash_and_filter<Isa>(std::span<const std::uint64_t>(block), mix, 0, block.data());
        }
        return next;
      }
    }
  }
  return write_words(std::move(next), item_to_hash<Hasher, value>{hash}, hashes);
}

}  // namespace cardinality::detail
