#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <memory>
#include <span>
#include <type_traits>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/hash/splitmix64.hpp>
#include <cardinality/simd/filter.hpp>
#include <cardinality/simd/hints.hpp>
#include <cardinality/states/concepts.hpp>

namespace cardinality::detail {

inline constexpr std::size_t unknown_length = ~std::size_t{0};

/// The length of a range, if that is known beforehand.
template <std::ranges::input_range R>
constexpr std::size_t known_length(R& range) {
  if constexpr (std::ranges::sized_range<R>) {
    return static_cast<std::size_t>(std::ranges::size(range));
  } else {
    return unknown_length;
  }
}

inline constexpr std::size_t block_size = 256;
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

/// Fills `block` with `to_word` of the items from `position` on, and returns their number.
template <std::input_iterator Iterator, class Sentinel, class ToWord>
CARDINALITY_DETAIL_FLATTEN std::size_t fill_block(word_block& block, Iterator& position,
                                                  Sentinel end, ToWord to_word) {
  Iterator next = std::move(position);
  std::size_t count = 0;
  for (; count < block_size && next != end; ++next) {
    if constexpr (std::contiguous_iterator<Iterator>) simd::prefetch_ahead(std::to_address(next));
    block[count++] = to_word(*next);
  }
  position = std::move(next);
  return count;
}

/// Hashes a range a block at a time, and drops the hashes that cannot matter before the rest reach
/// the state. In a long stream that is nearly all of them.
template <hash_sink State>
class block_feeder {
 public:
  /// `expected` is the number of items to come, or `unknown_length`.
  block_feeder(State& state, std::size_t expected) noexcept
      : state_(state),
        remaining_(expected),
        until_refresh_(expected == unknown_length ? 4 * state.idle_bits_cost() : 0) {}

  template <hasher Hasher, item_range Range>
  void add_items(const Hasher& hash, Range& items) {
    using value = std::ranges::range_value_t<Range>;
    if constexpr (!hashed_in_vectors<value, Hasher>) {
      gather(items, item_to_hash<Hasher, value>{hash}, std::identity());
    } else if constexpr (std::ranges::contiguous_range<Range> && std::ranges::sized_range<Range> &&
                         integer_item<value> && sizeof(value) == sizeof(std::uint64_t)) {
      add_words(std::span<const value>(items), splitmix64(hash.seed()));
    } else {
      gather(items, item_to_word<value>(), splitmix64(hash.seed()));
    }
  }

  /// Inserts `finish` of each word.
  template <class Word, class Finish>
  void add_words(std::span<const Word> words, Finish finish) {
    while (!words.empty()) {
      const auto block = words.first(std::min<std::size_t>(words.size(), block_size));
      words = words.subspan(block.size());
      refresh_mask(block.size());
      // A second pass costs more than vectors save on a few hashes, or on two at a time with
      // nothing to drop.
      if (block.size() < 8 || (idle_bits_ == 0 && !simd::has_wide_vectors())) {
        for (const Word& word : block) {
          simd::prefetch_ahead(&word);
          state_.insert(finish(static_cast<std::uint64_t>(word)));
        }
        continue;
      }
      word_block kept;
      const std::size_t count =
          simd::hash_and_filter<filter_set<Finish>>(block, finish, idle_bits_, kept.data());
      insert(kept.data(), count);
    }
  }

 private:
  /// Hashes that come finished were made one at a time.
  template <class Finish>
  using filter_set =
      std::conditional_t<scalar_bound_state<State> || std::same_as<Finish, std::identity>,
                         simd::narrow, simd::native>;

  void insert(const std::uint64_t* hashes, std::size_t count) {
    simd::run<simd::narrow>([&state = state_, hashes, count](auto) {
      for (std::size_t i = 0; i < count; ++i) state.insert(hashes[i]);
    });
  }

  template <class Range, class ToWord, class Finish>
  void gather(Range& items, ToWord to_word, Finish finish) {
    word_block block;
    const auto end = std::ranges::end(items);
    for (auto next = std::ranges::begin(items); next != end;) {
      const std::size_t count = fill_block(block, next, end, to_word);
      add_words(std::span<const std::uint64_t>(block.data(), count), finish);
    }
  }

  void refresh_mask(std::size_t arriving) {
    if (until_refresh_ >= arriving) {
      until_refresh_ -= arriving;
    } else if (remaining_ >= 3 * state_.idle_bits_cost()) {
      idle_bits_ = state_.idle_bits();
      until_refresh_ = 128 * state_.idle_bits_cost();
    }
    if (remaining_ != unknown_length) remaining_ -= arriving;
  }

  State& state_;
  std::size_t remaining_;
  std::size_t until_refresh_;
  std::uint64_t idle_bits_ = 0;
};

}  // namespace cardinality::detail
