#pragma once

// What a map keeps for each key of a sparse estimator, and how a batch of rows is sorted by it.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include <cardinality/collections/detail/key_table.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/simd/hints.hpp>

namespace cardinality::detail {

/// Sixteen bytes for each key. They are a list of up to four entries, or else say where the set is.
/// The first word tells which: the lowest six bits of an entry are never all zero.
class alignas(16) set_slot {
 public:
  /// A table of tier t is as large as 2^t slots. The slot itself is tier 0.
  static constexpr unsigned table_tiers = 4;
  static constexpr unsigned sketch_tier = table_tiers + 1;
  static constexpr unsigned dense_stage = sketch_tier + 1;

  /// The tier, or else `dense_stage` if the slot caches the address of its sketch's registers.
  [[nodiscard]] unsigned stage() const noexcept {
    return word(0) >> 6 & (0U - static_cast<unsigned>((word(0) & 63) == 0));
  }
  [[nodiscard]] unsigned tier() const noexcept { return std::min<unsigned>(stage(), sketch_tier); }

  /// Which of the sets of its tier this is.
  [[nodiscard]] std::uint32_t position() const noexcept { return word(1); }
  void set_position(std::uint32_t position) noexcept { store_little(&bytes_[4], position, 4); }

  void point_to(unsigned tier, std::uint32_t position) noexcept {
    set_table_count(count());
    store_little(bytes_.data(), tier << 6, 4);
    set_position(position);
  }

  /// The number of entries, for a set in a tier below `sketch_tier`.
  [[nodiscard]] std::uint32_t count() const noexcept {
    if (stage() != 0) return table_count();
    return (word(0) != 0 ? 1U : 0U) + (word(1) != 0 ? 1U : 0U) + (word(2) != 0 ? 1U : 0U) +
           (word(3) != 0 ? 1U : 0U);
  }
  [[nodiscard]] std::uint32_t table_count() const noexcept { return word(2); }
  void set_table_count(std::uint32_t count) noexcept { store_little(&bytes_[8], count, 4); }

  [[nodiscard]] bool has_registers() const noexcept { return word(0) == dense_stage << 6; }

  /// The cached address of the registers, which saves a row the cache miss on their sketch.
  [[nodiscard]] std::byte* registers() const noexcept {
    std::byte* first = nullptr;
    std::memcpy(static_cast<void*>(&first), &bytes_[8], sizeof first);
    return first;
  }
  void set_registers(std::byte* first) noexcept {
    store_little(bytes_.data(), dense_stage << 6, 4);
    std::memcpy(&bytes_[8], static_cast<const void*>(&first), sizeof first);
  }

 private:
  [[nodiscard]] std::uint32_t word(std::size_t i) const noexcept {
    return static_cast<std::uint32_t>(load_little(&bytes_[4 * i], 4));
  }

  std::array<std::byte, 16> bytes_{};
};

/// Some rows of a batch, as a bit for each.
struct row_set {
  template <class Visit>
  CARDINALITY_DETAIL_ALWAYS_INLINE void for_each(Visit visit) const {
    for (std::size_t word = 0; word < bits.size(); ++word) {
      for (std::uint64_t left = bits[word]; left != 0; left &= left - 1) {
        visit(64 * word + static_cast<std::size_t>(std::countr_zero(left)));
      }
    }
  }

  std::array<std::uint64_t, batch_size / 64> bits{};
};

/// The slots of a batch of rows, and the stages that they had at its start. The stage of a row
/// cannot be predicted, so each sort of row gets loops of its own.
class slot_batch {
 public:
  template <class Slots>
  CARDINALITY_DETAIL_ALWAYS_INLINE slot_batch(const Slots& all,
                                              std::span<const key_number> numbers) noexcept
      : size_(numbers.size()) {
    for (std::size_t row = 0; row < size_; ++row) {
      set_slots_[row] = &all[numbers[row]];
      simd::prefetch(set_slots_[row]);
    }
    stages_.fill(no_stage);
    for (std::size_t row = 0; row < size_; ++row) {
      stages_[row] = static_cast<std::byte>(set_slots_[row]->stage());
    }
  }

  [[nodiscard]] const set_slot& operator[](std::size_t row) const noexcept {
    return *set_slots_[row];
  }

  /// The rows with a stage from `lowest` to `highest`.
  [[nodiscard]] CARDINALITY_DETAIL_ALWAYS_INLINE row_set rows(unsigned lowest,
                                                              unsigned highest) const noexcept {
    // SWAR, on eight rows at a time: an addition sets the top bit of each byte whose stage is high
    // enough, and the multiplication gathers those bits.
    constexpr std::uint64_t ones = 0x0101010101010101;
    row_set found;
    for (std::size_t first = 0; first < size_; first += 8) {
      const std::uint64_t eight = load_little(&stages_[first], 8);
      const std::uint64_t within =
          (eight + (128 - lowest) * ones) & ~(eight + (127 - highest) * ones) & 128 * ones;
      found.bits[first / 64] |= (within * 0x0002040810204081 >> 56) << first % 64;
    }
    return found;
  }

 private:
  static constexpr std::byte no_stage{127};

  std::array<const set_slot*, batch_size> set_slots_;
  std::array<std::byte, batch_size> stages_;
  std::size_t size_;
};

}  // namespace cardinality::detail
