#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include <cardinality/registers/rank_sums.hpp>
#include <cardinality/storage/algorithms.hpp>
#include <cardinality/storage/dense_storage.hpp>
#include <cardinality/storage/occupancy.hpp>

namespace cardinality::detail {

/// HyperLogLog registers that are not allocated until `start` is called.
class lazy_registers {
 public:
  [[nodiscard]] bool started() const noexcept { return started_; }

  /// Makes sure that there are `count` registers, all zero if they are new.
  void start(std::size_t count) {
    if (!started_) reset(storage_, count);
    started_ = true;
  }

  /// Keeps the memory.
  void clear() noexcept { started_ = false; }

  [[nodiscard]] dense_storage<>& storage() noexcept { return storage_; }
  [[nodiscard]] const dense_storage<>& storage() const noexcept { return storage_; }

  [[nodiscard]] std::size_t occupied() const { return started_ ? count_occupied(storage_) : 0; }

  [[nodiscard]] std::uint32_t at(std::size_t index) const noexcept {
    return started_ ? storage_.get(index) : 0;
  }

  void offer_rank(std::size_t index, std::uint64_t rank) noexcept {
    offer(storage_, index, static_cast<std::uint8_t>(rank), keep_larger());
  }

  void merge(const lazy_registers& other) {
    if (!other.started_) return;
    start(other.storage_.size());
    offer_all(storage_, other.storage_, keep_larger());
  }

  [[nodiscard]] friend bool operator==(const lazy_registers& a, const lazy_registers& b) {
    return a.started_ == b.started_ && (!a.started_ || same_registers(a.storage_, b.storage_));
  }

 private:
  dense_storage<> storage_{0};
  bool started_ = false;
};

}  // namespace cardinality::detail
