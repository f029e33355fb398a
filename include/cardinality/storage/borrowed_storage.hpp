#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <cardinality/detail/fault.hpp>

namespace cardinality {

/// One byte for each register, in the caller's memory: an arena, a mapped file, shared memory. The
/// sketch continues from what the bytes hold, so zero them for a new one.
///
/// Sketches are values, so two never share bytes: a move hands the loan over, and a copy, like any
/// sketch that was lent nothing, keeps its registers on the heap. Assigning such a sketch to one
/// that borrows writes into the borrowed bytes.
class borrowed_storage {
 public:
  static constexpr bool adopts_contents = true;

  /// Uses the first `size` bytes of `memory`, which must outlive the storage. It refuses `memory`
  /// that is too short.
  borrowed_storage(std::size_t size, std::span<std::byte> memory) {
    if (memory.size() < size) {
      detail::fail(errc::invalid_argument, "the sketch needs ", size, " bytes but was lent ",
                   memory.size());
    }
    registers_ = memory.first(size);
  }

  /// Allocates `size` registers on the heap, all zero.
  explicit borrowed_storage(std::size_t size) : owned_(size), registers_(owned_) {}

  borrowed_storage(const borrowed_storage& other)
      : owned_(other.registers_.begin(), other.registers_.end()), registers_(owned_) {}
  borrowed_storage(borrowed_storage&& other) noexcept { swap(other); }
  ~borrowed_storage() = default;

  borrowed_storage& operator=(const borrowed_storage& other) {
    if (this == &other) return *this;
    if (size() == other.size()) {
      std::copy_n(other.registers_.data(), size(), registers_.data());
    } else if (borrows()) {
      detail::fail(errc::precision_mismatch, "cannot assign a sketch of ", other.size(),
                   " bytes to one that borrows ", size());
    } else {
      borrowed_storage(other).swap(*this);
    }
    return *this;
  }

  // NOLINTNEXTLINE(performance-noexcept-move-constructor): the loan may be the wrong size.
  borrowed_storage& operator=(borrowed_storage&& other) noexcept(false) {
    if (borrows() && !other.borrows()) {
      *this = other;
    } else {
      borrowed_storage(std::move(other)).swap(*this);
    }
    return *this;
  }

  /// The number of registers.
  [[nodiscard]] std::size_t size() const noexcept { return registers_.size(); }

  /// The value of register `index`, which must be below `size()`.
  [[nodiscard]] std::uint8_t get(std::size_t index) const noexcept {
    return static_cast<std::uint8_t>(registers_[index]);
  }

  /// Sets register `index`, which must be below `size()`, to `value`.
  void set(std::size_t index, std::uint8_t value) noexcept { registers_[index] = std::byte{value}; }

  /// The registers as an array of bytes, so that the SIMD kernels can work in place.
  [[nodiscard]] std::span<std::byte> bytes() noexcept { return registers_; }
  [[nodiscard]] std::span<const std::byte> bytes() const noexcept { return registers_; }

  /// The bytes of heap memory that it owns.
  [[nodiscard]] std::size_t allocated_bytes() const noexcept { return owned_.capacity(); }

 private:
  [[nodiscard]] bool borrows() const noexcept { return registers_.size() > owned_.size(); }

  void swap(borrowed_storage& other) noexcept {
    owned_.swap(other.owned_);
    std::swap(registers_, other.registers_);
  }

  std::vector<std::byte> owned_;
  std::span<std::byte> registers_;
};

}  // namespace cardinality
