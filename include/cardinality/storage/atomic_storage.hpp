#pragma once

#include <atomic>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>

#include <cardinality/storage/heap_array.hpp>

namespace cardinality {

/// One atomic byte for each register. Any threads may add, merge, estimate and copy from the sketch
/// at once, with no lock, and the final state is that of a single thread. Only assignment, swap and
/// destruction need the sketch to themselves.
template <detail::allocator Allocator = std::allocator<std::byte>>
class atomic_storage {
 public:
  using allocator_type = Allocator;

  /// So many registers, all zero.
  explicit atomic_storage(std::size_t size, const Allocator& allocator = Allocator())
      : cells_(size, allocator) {}

  /// A copy whose memory comes from `allocator`.
  atomic_storage(const atomic_storage& other, const Allocator& allocator)
      : cells_(other.cells_, allocator) {}

  /// The calls of `register_storage`.
  [[nodiscard]] std::size_t size() const noexcept { return cells_.size(); }
  [[nodiscard]] std::uint8_t get(std::size_t index) const noexcept { return cells_[index].load(); }
  void set(std::size_t index, std::uint8_t value) noexcept { cells_[index].store(value); }

  /// Replaces a register by `change` of it, in one step. It writes only if that differs, so that
  /// threads keep sharing the cache line.
  template <std::invocable<std::uint8_t> Change>
  void update(std::size_t index, Change change) noexcept {
    auto& value = cells_[index].value;
    std::uint8_t seen = value.load(order);
    while (change(seen) != seen && !value.compare_exchange_weak(seen, change(seen), order)) {
    }
  }

  /// The bytes that it owns outside the object.
  [[nodiscard]] std::size_t allocated_bytes() const noexcept { return cells_.allocated_bytes(); }
  [[nodiscard]] Allocator get_allocator() const noexcept { return cells_.get_allocator(); }

 private:
  // No register depends on another, and none guards other data.
  static constexpr std::memory_order order = std::memory_order_relaxed;

  struct cell {
    cell() = default;
    cell(const cell& other) noexcept : value(other.load()) {}
    cell& operator=(const cell& other) noexcept {
      if (this != &other) store(other.load());
      return *this;
    }

    [[nodiscard]] std::uint8_t load() const noexcept { return value.load(order); }
    void store(std::uint8_t next) noexcept { value.store(next, order); }

    std::atomic<std::uint8_t> value{0};
  };

  detail::heap_array<cell, Allocator> cells_;
};

}  // namespace cardinality
