#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>

#include <cardinality/collections/detail/key_table.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

/// Keys, and for each of them a set that is not empty. `Sets` is like `held_sketches`.
template <map_key Key, class Sets, class Table = key_table<Key, typename Sets::allocator_type>>
class map_state {
 public:
  using allocator_type = typename Sets::allocator_type;
  using table_type = Table;
  using packed_key = typename table_type::packed;

  explicit map_state(Sets empty) : sets(std::move(empty)), keys(get_allocator()) {}
  map_state(Sets its_sets, Table its_keys) : sets(std::move(its_sets)), keys(std::move(its_keys)) {}

  map_state(const map_state& other, const allocator_type& source)
      : sets(other.sets, source), keys(other.keys, source) {}
  map_state(const map_state& other)
      : map_state(other,
                  std::allocator_traits<allocator_type>::select_on_container_copy_construction(
                      other.get_allocator())) {}
  map_state(map_state&&) noexcept = default;

  // Assignment must respect the allocators, so `labelled` provides it.
  map_state& operator=(const map_state&) = delete;
  map_state& operator=(map_state&&) = delete;
  ~map_state() = default;

  [[nodiscard]] allocator_type get_allocator() const noexcept { return sets.get_allocator(); }
  [[nodiscard]] std::size_t allocated_bytes() const {
    return keys.allocated_bytes() + sets.allocated_bytes();
  }

  /// Calls `fill(number)`, which puts something into the set of this key.
  template <class Fill>
  void fill_one(const packed_key& key, Fill fill) {
    const key_number before = keys.size();
    const key_number number = keys.insert(key);
    if (number < before) [[likely]]
      return fill(number);
    attempt_or_undo(
        [&] {
          sets.resize(keys.size());
          fill(number);
        },
        [&] { drop_empty_from(before); });
  }

  /// Inserts a batch of keys, and calls `fill(numbers)` to put something into their sets.
  template <class Packed = packed_key, class Fill>
  void fill_batch(std::span<const Packed> batch, Fill fill) {
    const key_number before = keys.size();
    attempt_or_undo(
        [&] {
          std::array<key_number, batch_size> numbers;
          keys.insert_all(batch, numbers.data());
          sets.resize(keys.size());
          fill(std::span<const key_number>(numbers.data(), batch.size()));
        },
        [&] { drop_empty_from(before); });
  }

  /// Calls `fill(number, theirs)` with our number and theirs for each key of another map.
  template <class Fill>
  void fill_from(const Table& their_keys, const Sets& their_sets, Fill fill) {
    std::array<packed_key, batch_size> batch;
    std::array<key_number, batch_size> theirs;
    for (key_number first = 0; first < their_keys.size(); first += batch_size) {
      const key_number count = std::min<key_number>(their_keys.size() - first, batch_size);
      for (key_number i = 0; i < count; ++i) batch[i] = their_keys[theirs[i] = first + i];
      fill_batch({batch.data(), count}, [&](std::span<const key_number> numbers) {
        their_sets.prefetch({theirs.data(), count});
        sets.prefetch(numbers);
        for (key_number i = 0; i < count; ++i) fill(numbers[i], theirs[i]);
      });
    }
  }

  /// Removes a key by swap-and-pop: the last key takes its number.
  void erase(key_number number) noexcept {
    sets.erase(number);
    keys.erase(number);
  }

  void shrink_to_fit() {
    sets.shrink_to_fit();
    keys.shrink_to_fit();
  }

  /// Removes each key numbered `first` or higher whose set is empty or missing.
  void drop_empty_from(key_number first) noexcept {
    while (keys.size() > sets.size()) keys.erase(keys.size() - 1);
    for (key_number number = keys.size(); number-- > first;) {
      if (sets.read(number, [](const auto& set) { return set.empty(); })) erase(number);
    }
  }

  Sets sets;
  table_type keys;
};

}  // namespace cardinality::detail
