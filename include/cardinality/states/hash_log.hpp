#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <cardinality/hash/splitmix64.hpp>
#include <cardinality/storage/heap_array.hpp>

namespace cardinality::detail {

/// A set of hashes that keeps their order of insertion. The first 1,024 are stored inline.
template <allocator Allocator>
class hash_log {
 public:
  /// `likely` is the expected number of hashes. It only saves a short log from clearing a long
  /// index.
  hash_log(std::size_t likely, const Allocator& source)
      : heap_hashes_(0, source),
        heap_index_(0, source),
        capacity_(std::bit_ceil(std::min<std::size_t>(likely, local_size))) {
    std::fill_n(index_, 2 * capacity_, 0U);
  }
  hash_log(const hash_log&) = delete;
  hash_log& operator=(const hash_log&) = delete;
  ~hash_log() = default;

  [[nodiscard]] std::span<const std::uint64_t> hashes() const noexcept { return {hashes_, size_}; }
  [[nodiscard]] bool contains(std::uint64_t hash) const noexcept { return slot_for(hash) != 0; }

  /// Adds a hash that the log lacks.
  void push_back(std::uint64_t hash) {
    if (size_ == capacity_) grow();
    hashes_[size_] = hash;
    slot_for(hash) = ++size_;
  }

 private:
  static constexpr std::size_t local_size = 1024;

  /// Finds by linear probing the slot that holds 1 + the position of `hash`, or else the free slot
  /// where that belongs.
  [[nodiscard]] std::uint32_t& slot_for(std::uint64_t hash) const noexcept {
    // Salted with an address, so that nobody can choose hashes that all want one slot.
    for (auto at = splitmix64_finalize(hash ^ reinterpret_cast<std::uintptr_t>(this));; ++at) {
      std::uint32_t& slot = index_[static_cast<std::size_t>(at & (2 * capacity_ - 1))];
      if (slot == 0 || hashes_[slot - 1] == hash) return slot;
    }
  }

  void grow() {
    heap_array<std::uint64_t, Allocator> longer(2 * capacity_, heap_hashes_.get_allocator());
    heap_index_ = {2 * longer.size(), longer.get_allocator()};
    std::copy_n(hashes_, size_, longer.data());
    heap_hashes_ = std::move(longer);
    hashes_ = heap_hashes_.data();
    index_ = heap_index_.data();
    capacity_ = heap_hashes_.size();
    for (std::uint32_t position = 0; position < size_; ++position) {
      slot_for(hashes_[position]) = position + 1;
    }
  }

  std::array<std::uint64_t, local_size> local_hashes_;
  std::array<std::uint32_t, 2 * local_size> local_index_;
  heap_array<std::uint64_t, Allocator> heap_hashes_;
  heap_array<std::uint32_t, Allocator> heap_index_;
  std::uint64_t* hashes_ = local_hashes_.data();
  std::uint32_t* index_ = local_index_.data();  ///< Twice as long.
  std::size_t capacity_;
  std::uint32_t size_ = 0;
};

}  // namespace cardinality::detail
