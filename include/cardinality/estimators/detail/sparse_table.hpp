#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include <cardinality/estimators/detail/rank_rule.hpp>

namespace cardinality::detail {

/// One occupied register of a HyperLogLog of precision 25, as index * 64 + rank. Never 0.
struct sparse_entry {
  static constexpr rank_rule rule{25};
  static constexpr double register_count = 0x1p25;

  std::uint32_t bits;

  static constexpr sparse_entry of(std::uint64_t hash) noexcept {
    return {static_cast<std::uint32_t>(rule.index(hash) << 6 | rule.value(hash))};
  }

  [[nodiscard]] constexpr std::uint32_t index() const noexcept { return bits >> 6; }
  [[nodiscard]] constexpr int rank() const noexcept { return static_cast<int>(bits & 63); }

  /// A hash that gives this entry, and so acts as the original would at any lower precision.
  [[nodiscard]] constexpr std::uint64_t witness() const noexcept {
    return rule.witness(index(), rank());
  }
};

/// A view of some memory as a hash table of entries, one for each index, with linear probing.
template <class Byte>
class sparse_table {
 public:
  static constexpr std::size_t entry_bytes = sizeof(sparse_entry);

  explicit sparse_table(std::span<Byte> memory) noexcept
      : memory_(memory.data()), slots_(memory.size() / entry_bytes) {}

  [[nodiscard]] std::size_t slots() const noexcept { return slots_; }

  /// The entry in a slot; its bits are 0 if the slot is free.
  [[nodiscard]] sparse_entry at(std::size_t slot) const noexcept {
    sparse_entry entry{};
    std::memcpy(&entry, memory_ + slot * entry_bytes, entry_bytes);
    return entry;
  }

  void put(std::size_t slot, sparse_entry entry) const noexcept {
    std::memcpy(memory_ + slot * entry_bytes, &entry, entry_bytes);
  }

  /// The slot that has this entry's index, or else the free one where it belongs. If there is
  /// neither, some other slot.
  [[nodiscard]] std::size_t find(sparse_entry entry) const noexcept {
    // Multiplying spreads indexes that are neighbours, as those of sorted hashes are.
    const std::uint32_t scattered = entry.index() * 0x9e3779b1U;
    auto slot = static_cast<std::size_t>(std::uint64_t{scattered} * slots_ >> 32);
    for (std::size_t probes = 1; probes < slots_; ++probes) {
      const sparse_entry held = at(slot);
      if (held.bits == 0 || held.index() == entry.index()) break;
      if (++slot == slots_) slot = 0;
    }
    return slot;
  }

  /// The entry with the same index as `entry`; its bits are 0 if there is none.
  [[nodiscard]] sparse_entry match(sparse_entry entry) const noexcept {
    const sparse_entry held = at(find(entry));
    return held.index() == entry.index() ? held : sparse_entry{0};
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t slot = 0; slot < slots_; ++slot) {
      if (const sparse_entry entry = at(slot); entry.bits != 0) visit(entry);
    }
  }

 private:
  Byte* memory_;
  std::size_t slots_;
};

}  // namespace cardinality::detail
