#pragma once

// A counting sort of a map's rows by their keys. A sparse sketch adds a run of rows faster than it
// adds them one by one, since it stays in the cache and grows only once.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <cardinality/collections/detail/key_table.hpp>
#include <cardinality/simd/hints.hpp>
#include <cardinality/storage/heap_array.hpp>

namespace cardinality::detail {

/// Buffers rows until it is full. It takes up to 4.9 MB from `source`, at the first row.
template <allocator Allocator>
class sorted_rows {
 public:
  /// A buffer for an `add_range` of `rows` rows.
  sorted_rows(std::size_t rows, const Allocator& source) noexcept
      : capacity_(std::min<std::size_t>(rows, most_rows)),
        numbers_(0, source),
        hashes_(0, source),
        ends_(0, source) {}

  /// Whether a batch is worth buffering, given the number of keys before it and after it. With few
  /// keys all sets stay in the cache anyway. With many, or many new ones, the runs are too short.
  [[nodiscard]] bool pays_for(key_number before, key_number after) const noexcept {
    return after >= 256 && after <= capacity_ / shortest_run && after - before < batch_size / 2;
  }

  [[nodiscard]] bool is_full() const noexcept { return size_ + batch_size > capacity_; }

  /// Buffers a batch. `pays_for` must be true, and `is_full()` false.
  void push_back(std::span<const key_number> numbers, const std::uint64_t* hashes) {
    if (numbers_.size() == 0) {
      const Allocator source = numbers_.get_allocator();
      hashes_ = {2 * capacity_ + 8, source};
      ends_ = {capacity_ / shortest_run + 1, source};
      numbers_ = {capacity_, source};
    }
    std::copy_n(hashes, numbers.size(), &hashes_[size_]);
    std::uint16_t* next = &numbers_[size_];
    for (const key_number number : numbers) {
      *next++ = static_cast<std::uint16_t>(number);
      ++ends_[number + 1];
    }
    size_ += numbers.size();
  }

  /// Calls `take(number, hashes)` for each key that has rows, and empties the buffer.
  template <std::invocable<key_number, std::span<const std::uint64_t>> Take>
  void drain(Take take) {
    if (size_ == 0) return;
    const std::span ends = ends_.view();
    std::uint64_t* const sorted = &hashes_[capacity_];
    for (std::size_t i = 1; i < ends.size(); ++i) ends[i] += ends[i - 1];
    for (std::size_t row = 0, rows = std::exchange(size_, 0); row < rows; ++row) {
      std::uint64_t* const place = sorted + ends[numbers_[row]]++;
      *place = hashes_[row];
      simd::prefetch(place + 8);  // Where its key's next rows go.
    }
    std::uint32_t first = 0;
    for (key_number number = 0; number < ends.size(); ++number) {
      const std::uint32_t end = std::exchange(ends[number], 0);
      if (end > first) take(number, {sorted + first, end - first});
      first = end;
    }
  }

 private:
  static constexpr std::size_t most_rows = std::size_t{1} << 18;
  static constexpr std::size_t shortest_run = 8;

  std::size_t capacity_;
  std::size_t size_ = 0;
  heap_array<std::uint16_t, Allocator> numbers_;
  heap_array<std::uint64_t, Allocator> hashes_;  ///< As they came, and then sorted.
  heap_array<std::uint32_t, Allocator> ends_;    ///< Until then, n + 1 counts the rows of key n.
};

}  // namespace cardinality::detail
