#pragma once

// Hashing many items at a time.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <ranges>
#include <span>
#include <utility>

#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/hash/splitmix64.hpp>
#include <cardinality/simd/filter.hpp>

namespace cardinality::detail {

inline constexpr std::size_t block_size = 512;
using word_block = std::array<std::uint64_t, block_size>;

template <class Item, class Hasher>
concept hashed_in_vectors = word_item<Item> && hashes_words_by_splitmix64<Hasher>;

template <hasher Hasher, item Item>
struct item_to_hash {
  Hasher hash;
  std::uint64_t operator()(const Item& value) const { return cardinality::hash_item(hash, value); }
};

template <word_item Item>
struct item_to_word {
  std::uint64_t operator()(Item value) const noexcept { return word_of(value); }
};

/// Fills `words` with `to_word` of the items from `next` on, and returns the position after them.
template <std::input_iterator Iterator, class ToWord>
CARDINALITY_DETAIL_FLATTEN Iterator write_words(Iterator next, ToWord to_word,
                                                std::span<std::uint64_t> words) {
  for (std::uint64_t& word : words) {
    word = to_word(*next);
    ++next;
  }
  return next;
}

/// Fills `hashes` with the hashes of the items from `next` on, and returns the position after them.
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
          next = detail::write_words(std::move(next), item_to_word<value>(), block);
          simd::hash_and_filter<Isa>(std::span<const std::uint64_t>(block), mix, 0, block.data());
        }
        return next;
      }
    }
  }
  return detail::write_words(std::move(next), item_to_hash<Hasher, value>{hash}, hashes);
}

/// Writes the hashes of some valid rows.
template <hasher Hasher, row_source Items>
CARDINALITY_DETAIL_NOINLINE void hash_rows(const Hasher& hash, const Items& items, selection rows,
                                           std::uint64_t* hashes) {
  if constexpr (hashes_words_by_splitmix64<Hasher> && requires { items.has_words(); }) {
    if (items.has_words() && !rows.empty() && rows.back() - rows.front() < rows.size()) {
      const std::span room(hashes, rows.size());
      detail::hash_next<simd::narrow>(hash, items.words_from(rows.front(), room).data(), room);
      return;
    }
  }
  items.visit([&](auto read) {
    const auto values = rows | std::views::transform(read);
    detail::hash_next<simd::narrow>(hash, values.begin(), {hashes, rows.size()});
  });
}

}  // namespace cardinality::detail
