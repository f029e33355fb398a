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

#include <cardinality/columns/detail/hash_rows.hpp>
#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/columns/detail/validity.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/hash/splitmix64.hpp>
#include <cardinality/simd/filter.hpp>
#include <cardinality/simd/hints.hpp>
#include <cardinality/states/concepts.hpp>

namespace cardinality::detail {

inline constexpr std::size_t unknown_length = ~std::size_t{0};

/// The number of rows in a column, if that is known beforehand.
template <class Column>
constexpr std::size_t known_length(Column& column) {
  if constexpr (dynamic_column<Column>) {
    return detail::length_of(column);
  } else if constexpr (std::ranges::sized_range<Column>) {
    return static_cast<std::size_t>(std::ranges::size(column));
  } else {
    return unknown_length;
  }
}

/// An array of 64-bit integers, which need no conversion before they are hashed.
template <class R>
concept word_array = std::ranges::contiguous_range<R> && std::ranges::sized_range<R> &&
                     integer_item<std::ranges::range_value_t<R>> &&
                     sizeof(std::ranges::range_value_t<R>) == sizeof(std::uint64_t);

template <class R>
concept has_validity = requires(R& column) {
  { access::validity(column) } -> std::same_as<const validity_bits&>;
};

/// A `nullable` over an array of numbers in which every bit pattern is valid, so that the values
/// under a NULL can safely be hashed too.
template <class R>
concept masked_numbers =
    has_validity<R> && std::ranges::contiguous_range<decltype(std::declval<R&>().base())> &&
    std::is_arithmetic_v<item_in<R>> && !std::same_as<item_in<R>, bool>;

/// Fills `block` with `to_word` of the items from `position` on, and returns their number.
template <bool Nullable, std::input_iterator Iterator, class Sentinel, class ToWord>
CARDINALITY_DETAIL_FLATTEN std::size_t fill_block(
    word_block& block, Iterator& position,
    // NOLINTNEXTLINE(performance-unnecessary-value-param): it stays in a register.
    Sentinel end, ToWord to_word) {
  Iterator next = std::move(position);
  std::size_t count = 0;
  // One test for each item in place of two, where the length is known.
  constexpr bool counted = !Nullable && std::random_access_iterator<Iterator> &&
                           std::sized_sentinel_for<Sentinel, Iterator>;
  std::size_t most = block_size;  // NOLINT(misc-const-correctness): only some ranges change it.
  if constexpr (counted) {
    if (end - next < static_cast<int>(block_size)) most = static_cast<std::size_t>(end - next);
  }
  for (; count < most && (counted || next != end); ++next) {
    if constexpr (std::contiguous_iterator<Iterator>)
      simd::prefetch_ahead(static_cast<const void*>(std::to_address(next)));
    if constexpr (!Nullable) {
      block[count++] = to_word(*next);
    } else if (auto&& row = *next; row.has_value()) {
      block[count++] = to_word(*row);
    }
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
        until_refresh_(expected == unknown_length ? 4 * state.idle_bits_cost() : 0) {
    if constexpr (block_sink<State>) idle_bits_ = state.known_idle_bits();
    if (idle_bits_ != 0) until_refresh_ = 128 * state.idle_bits_cost();
  }

  template <hasher Hasher, std::ranges::input_range Range>
  void add_items(const Hasher& hash, Range& items) {
    using value = item_in<Range>;
    if constexpr (masked_numbers<Range> && hashed_in_vectors<value, Hasher>) {
      const std::span<const value> values(items.base());
      add_masked(values.size(), access::validity(items), splitmix64(hash.seed()),
                 [values](std::size_t first, std::span<std::uint64_t> room) {
                   return words_of(values.subspan(first, room.size()), room);
                 });
    } else if constexpr (has_validity<Range>) {
      add_valid(hash, detail::rows_in<true>(items, items.size()));
    } else if constexpr (!hashed_in_vectors<value, Hasher>) {
      gather(items, item_to_hash<Hasher, value>{hash}, std::identity());
    } else if constexpr (word_array<Range>) {
      add_words(std::span<const value>(items), splitmix64(hash.seed()));
    } else {
      gather(items, item_to_word<value>(), splitmix64(hash.seed()));
    }
  }

  template <hasher Hasher, dynamic_column Column>
  void add_items(const Hasher& hash, Column& items) {
    const auto& rows = access::rows(items);
    if constexpr (hashes_words_by_splitmix64<Hasher>) {
      if (rows.has_words()) {
        return add_masked(rows.size(), rows.validity(), splitmix64(hash.seed()),
                          [&rows](std::size_t first, std::span<std::uint64_t> room) {
                            return rows.words_from(first, room);
                          });
      }
    }
    add_valid(hash, rows);
  }

  /// Inserts `finish` of each word.
  template <class Word, class Finish>
  void add_words(std::span<const Word> words, Finish finish) {
    while (!words.empty()) {
      const auto block = words.first(std::min<std::size_t>(words.size(), block_size));
      words = words.subspan(block.size());
      refresh_mask(block.size());
      word_block kept;
      if constexpr (std::same_as<Finish, std::identity>) {
        if (idle_bits_ == 0) {
          insert(block.data(), block.size());
          continue;
        }
      } else if (idle_bits_ == 0 && !simd::has_wide_vectors()) {
        // With nothing to drop, vectors of two lanes are no faster than scalar code.
        insert(kept.data(), simd::hash_and_filter<simd::scalar>(block, finish, 0, kept.data()));
        continue;
      }
      insert(kept.data(),
             simd::hash_and_filter<filter_set<Finish>>(block, finish, idle_bits_, kept.data()));
    }
  }

 private:
  /// Finished hashes were computed by scalar code, so their filter uses the narrow vectors too.
  template <class Finish>
  using filter_set =
      std::conditional_t<scalar_bound_state<State> || std::same_as<Finish, std::identity>,
                         simd::narrow, simd::native>;

  void insert(const std::uint64_t* hashes, std::size_t count) {
    if constexpr (block_sink<State>) {
      state_.insert_all({hashes, count});
    } else {
      simd::run<simd::narrow>([&state = state_, hashes, count](auto) {
        for (std::size_t i = 0; i < count; ++i) state.insert(hashes[i]);
      });
    }
  }

  /// The numbers as 64-bit words: in place if they are such already, or else converted into `room`.
  template <word_item Number>
  static auto words_of(std::span<const Number> numbers,
                       [[maybe_unused]] std::span<std::uint64_t> room) {
    if constexpr (word_array<std::span<const Number>>) {
      return numbers;
    } else {
      detail::write_words(numbers.begin(), item_to_word<Number>(), room);
      return std::span<const std::uint64_t>(room);
    }
  }

  /// The filter drops the NULL rows with those that cannot matter. `words_from(first, room)`
  /// returns the words of `room.size()` rows from `first` on.
  template <class WordsFrom>
  void add_masked(std::size_t rows, validity_bits validity, splitmix64 mix, WordsFrom words_from) {
    word_block room;
    for (std::size_t first = 0; first < rows; first += block_size) {
      const std::size_t count = std::min<std::size_t>(rows - first, block_size);
      const auto words = words_from(first, std::span(room).first(count));
      if (validity.always_set()) {
        add_words(words, mix);
        continue;
      }
      std::array<std::uint64_t, block_size / 64> wanted{};
      for (std::size_t i = 0; i < count; i += 64)
        wanted[i / 64] = validity.word_at(first + i, count - i);
      refresh_mask(count);
      word_block kept;
      insert(kept.data(), simd::hash_and_filter<filter_set<splitmix64>>(
                              words, mix, idle_bits_, kept.data(), wanted.data()));
    }
  }

  template <hasher Hasher, row_source Items>
  void add_valid(const Hasher& hash, const Items& items) {
    const auto add = [&](selection rows) {
      word_block hashes;
      detail::hash_rows(hash, items, rows, hashes.data());
      add_words(std::span<const std::uint64_t>(hashes.data(), rows.size()), std::identity());
    };
    detail::for_each_selection<block_size>(add, items);
  }

  template <class Range, class ToWord, class Finish>
  void gather(Range& items, ToWord to_word, Finish finish) {
    word_block block;
    const auto end = std::ranges::end(items);
    for (auto next = std::ranges::begin(items); next != end;) {
      const std::size_t count =
          detail::fill_block<nullable_items<Range>>(block, next, end, to_word);
      add_words(std::span<const std::uint64_t>(block.data(), count), finish);
    }
  }

  void refresh_mask(std::size_t arriving) {
    if (until_refresh_ >= arriving) {
      until_refresh_ -= arriving;
    } else if (remaining_ >= 3 * state_.idle_bits_cost()) {
      idle_bits_ = state_.idle_bits();
      // The mask gains a bit only when the items double, so the passes can become ever rarer.
      until_refresh_ = std::max<std::size_t>(128 * state_.idle_bits_cost(), taken_ / 16);
    }
    taken_ += arriving;
    if (remaining_ != unknown_length) remaining_ -= arriving;
  }

  State& state_;
  std::size_t remaining_;
  std::size_t until_refresh_;
  std::size_t taken_ = 0;
  std::uint64_t idle_bits_ = 0;
};

}  // namespace cardinality::detail
