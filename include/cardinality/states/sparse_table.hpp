#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/hash/little_endian.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/simd/instruction_set.hpp>

namespace cardinality::detail {

/// One occupied register of a HyperLogLog of precision 25, as index * 64 + rank. Never 0.
struct sparse_entry {
  static constexpr rank_rule rule{25};
  static constexpr std::uint32_t address_count = 1U << rule.precision;
  static constexpr double register_count = address_count;

  std::uint32_t bits;

  static constexpr sparse_entry of(std::uint64_t hash) noexcept {
    return {static_cast<std::uint32_t>(rule.index_of(hash) << 6 | rule.value(hash))};
  }

  /// The index; X11 has a macro of that name.
  [[nodiscard]] constexpr std::uint32_t address() const noexcept { return bits >> 6; }
  [[nodiscard]] constexpr int rank() const noexcept { return static_cast<int>(bits & 63); }

  /// A hash that gives this entry, and so acts as the original would at any lower precision.
  [[nodiscard]] constexpr std::uint64_t witness() const noexcept {
    return rule.witness(address(), rank());
  }
};

/// A view of some memory as a set of entries, one for each index. Up to `longest_list` slots are a
/// list. More are a hash table of buckets of four, which overflow into the next and are never all
/// full. Lists and buckets fill from the front.
template <class Byte>
class sparse_table {
 public:
  static constexpr std::size_t longest_list = 10;

  explicit sparse_table(std::span<Byte> memory) noexcept
      : memory_(memory.data()), slots_(memory.size() / 4) {}

  /// The entry in a slot; its bits are 0 if the slot is free.
  [[nodiscard]] sparse_entry at(std::size_t slot) const noexcept {
    return {static_cast<std::uint32_t>(load_little(memory_ + 4 * slot, 4))};
  }

  /// The entry with the same index as `entry`; its bits are 0 if there is none.
  [[nodiscard]] sparse_entry match(sparse_entry entry) const noexcept {
    const std::size_t slot =
        slots_ <= longest_list ? find_in_list(entry, slots_) : find_in_buckets(entry).slot;
    return slot < slots_ ? at(slot) : sparse_entry{0};
  }

  /// Keeps the higher rank if the index is there. Otherwise it adds the entry to the `count` that
  /// there are, or returns false if they are `room` already.
  bool offer(sparse_entry entry, std::uint16_t& count, std::size_t room) const noexcept {
    if (slots_ <= longest_list) {
      if (const std::size_t slot = find_in_list(entry, count); slot < count)
        return raise(slot, entry);
      if (count == room) return false;
      put(count++, entry);
      return true;
    }
    const auto [bucket, slot] = find_in_buckets(entry);
    if (at(slot).bits != 0) return raise(slot, entry);
    if (count == room) return false;
    ++count;
    push_front(bucket, entry);
    return true;
  }

  /// Adds an entry whose index is not there, to a table with buckets.
  void add_new(sparse_entry entry) const noexcept {
    std::size_t bucket = home(entry);
    while (at(bucket + 3).bits != 0) bucket = after(bucket);
    push_front(bucket, entry);
  }

  template <class Visit>
  void for_each(Visit visit) const {
    // Whether a slot is used cannot be predicted, so entries are first gathered without a branch.
    std::array<sparse_entry, 256> used;
    for (std::size_t slot = 0; slot < slots_;) {
      std::size_t count = 0;
      for (const std::size_t end = std::min<std::size_t>(slots_, slot + used.size()); slot < end;
           ++slot) {
        const sparse_entry entry = at(slot);
        used[count] = entry;
        count += entry.bits != 0 ? 1U : 0U;
      }
      for (std::size_t i = 0; i < count; ++i) visit(used[i]);
    }
  }

 private:
  struct place {
    std::size_t bucket;  ///< Its first slot.
    std::size_t slot;
  };

  /// Multiplying spreads indexes that are neighbours, as those of sorted hashes are.
  [[nodiscard]] std::size_t home(sparse_entry entry) const noexcept {
    const std::uint32_t scattered = entry.address() * 0x9e3779b1U;
    return static_cast<std::size_t>(std::uint64_t{scattered} * slots_ >> 32) / 4 * 4;
  }

  [[nodiscard]] std::size_t after(std::size_t bucket) const noexcept {
    return bucket + 4 == slots_ ? 0 : bucket + 4;
  }

  [[nodiscard]] std::size_t find_in_list(sparse_entry entry, std::size_t length) const noexcept {
    std::size_t slot = 0;
    while (slot < length && (at(slot).bits ^ entry.bits) >= 64) ++slot;
    return slot;
  }

  /// The slot that has this entry's index, or else a free one in the bucket where it belongs.
  [[nodiscard]] place find_in_buckets(sparse_entry entry) const noexcept {
    for (std::size_t bucket = home(entry);; bucket = after(bucket)) {
      const unsigned fitting = simd::native::zero_or_alike(memory_ + 4 * bucket, entry.bits);
      if (fitting != 0) [[likely]]
        return {bucket, bucket + static_cast<std::size_t>(std::countr_zero(fitting))};
    }
  }

  void put(std::size_t slot, sparse_entry entry) const noexcept {
    store_little(memory_ + 4 * slot, entry.bits, 4);
  }

  [[nodiscard]] bool raise(std::size_t slot, sparse_entry entry) const noexcept {
    if (at(slot).bits < entry.bits) put(slot, entry);
    return true;
  }

  /// The address of these stores does not depend on what the bucket holds, so the next insert need
  /// not wait.
  void push_front(std::size_t bucket, sparse_entry entry) const noexcept {
    std::byte* const first = memory_ + 4 * bucket;
    const std::uint64_t front = load_little(first, 8);
    store_little(first + 8, load_little(first + 8, 8) << 32 | front >> 32, 8);
    store_little(first, front << 32 | entry.bits, 8);
  }

  Byte* memory_;
  std::size_t slots_;
};

}  // namespace cardinality::detail
