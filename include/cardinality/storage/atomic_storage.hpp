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

  /// Allocates `size` registers, all zero.
  explicit atomic_storage(std::size_t size, const Allocator& allocator = Allocator())
      : registers_(size, allocator) {}

  /// A copy whose memory comes from `allocator`.
  atomic_storage(const atomic_storage& other, const Allocator& allocator)
      : registers_(other.registers_, allocator) {}

  /// The number of registers.
  [[nodiscard]] std::size_t size() const noexcept { return registers_.size(); }

  /// The value of register `index`, which must be below `size()`.
  [[nodiscard]] std::uint8_t get(std::size_t index) const noexcept {
    return registers_[index].load();
  }

  /// Sets register `index`, which must be below `size()`, to `value`.
  void set(std::size_t index, std::uint8_t value) noexcept { registers_[index].store(value); }

  /// Atomically replaces register `index` by `change` of it, with a compare-and-swap loop. It
  /// writes only if the value differs, so that threads keep sharing the cache line.
  template <std::invocable<std::uint8_t> Change>
  void update(std::size_t index, Change change) noexcept {
    auto& value = registers_[index].value;
    std::uint8_t seen = value.load(order);
    while (change(seen) != seen && !value.compare_exchange_weak(seen, change(seen), order)) {
    }
  }

  /// The bytes of heap memory that it owns.
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return registers_.allocated_bytes();
  }

  /// The allocator that its memory comes from.
  [[nodiscard]] Allocator get_allocator() const noexcept { return registers_.get_allocator(); }

 private:
  // No register depends on another, and none guards other data.
  static constexpr std::memory_order order = std::memory_order_relaxed;

  struct atomic_register {
    atomic_register() = default;
    atomic_register(const atomic_register& other) noexcept : value(other.load()) {}
    atomic_register& operator=(const atomic_register& other) noexcept {
      if (this != &other) store(other.load());
      return *this;
    }

    [[nodiscard]] std::uint8_t load() const noexcept { return value.load(order); }
    void store(std::uint8_t next) noexcept { value.store(next, order); }

    std::atomic<std::uint8_t> value{0};
  };

  detail::heap_array<atomic_register, Allocator> registers_;
};

}  // namespace cardinality
