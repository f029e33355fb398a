#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include <cardinality/detail/bytes_at.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/registers/sparse_entry.hpp>
#include <cardinality/simd/instruction_set.hpp>

namespace cardinality::detail {

/// Up to this many entries are kept in a plain list, and not in a hash table.
inline constexpr std::size_t longest_sparse_list = 10;

/// Calls `visit(bytes)` with the entries in the memory of a table, some at a time.
template <class Visit>
void for_each_used_block(std::span<const std::byte> memory, Visit visit) {
  // How full a bucket is cannot be predicted, so the entries are first compacted, branchless.
  std::array<std::byte, 1024> used;
  for (std::size_t at = 0; at < memory.size();) {
    const std::size_t end = std::min<std::size_t>(memory.size(), at + used.size());
    std::size_t length = 0;
    for (; at + 16 <= end; at += 16) {
      std::memcpy(&used[length], &memory[at], 16);
      const unsigned unused = simd::native::zero_or_alike<0>(&memory[at], 0) | 16;
      length += 4 * static_cast<std::size_t>(std::countr_zero(unused));
    }
    for (; at < end; at += 4) {  // The end of a list.
      std::memcpy(&used[length], &memory[at], 4);
      length += load_little(&memory[at], 4) != 0 ? 4U : 0U;
    }
    visit(bytes_at(used.data(), length));
  }
}

/// Calls `visit(bits)` for each entry in the memory of a table.
template <class Visit>
void for_each_used_slot(std::span<const std::byte> memory, Visit visit) {
  for_each_used_block(memory, [&visit](std::span<const std::byte> used) {
    for (std::size_t i = 0; i < used.size(); i += 4)
      visit(static_cast<std::uint32_t>(load_little(&used[i], 4)));
  });
}

/// A view of some memory as a set of entries, one for each key. Up to `longest_sparse_list` slots
/// form a list. More form a hash table, with linear probing over buckets of four slots, which is
/// never completely full. Lists and buckets fill from their first slot.
template <register_rule Rule, class Byte = const std::byte>
class sparse_table {
 public:
  using entry_type = sparse_entry<Rule>;

  explicit sparse_table(std::span<Byte> memory) noexcept
      : memory_(memory.data()), slots_(memory.size() / 4) {}

  /// The entry in a slot; its bits are 0 if the slot is free.
  [[nodiscard]] entry_type at(std::size_t slot) const noexcept {
    return {static_cast<std::uint32_t>(load_little(memory_ + 4 * slot, 4))};
  }

  /// The entry with the same key as `entry`; its bits are 0 if there is none.
  [[nodiscard]] entry_type match(entry_type entry) const noexcept {
    const std::size_t slot =
        slots_ <= longest_sparse_list ? find_in_list(entry, slots_) : find_in_buckets(entry).slot;
    return slot < slots_ ? at(slot) : entry_type{0};
  }

  /// If the key is present, keeps the higher rank. Otherwise adds `entry` and increments `count`,
  /// or returns false if `count` has reached `room`.
  bool offer(entry_type entry, std::uint32_t& count, std::size_t room) const noexcept {
    if (slots_ <= longest_sparse_list) {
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

  /// Adds an entry whose key is not there, to a table with buckets.
  void add_new(entry_type entry) const noexcept {
    std::size_t bucket = home(entry);
    while (at(bucket + 3).bits != 0) bucket = after(bucket);
    push_front(bucket, entry);
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for_each_used_slot(bytes(), [&visit](std::uint32_t bits) { visit(entry_type{bits}); });
  }

  template <class Visit>
  void for_each_block(Visit visit) const {
    for_each_used_block(bytes(), visit);
  }

  [[nodiscard]] std::span<const std::byte> bytes() const noexcept {
    return bytes_at(memory_, 4 * slots_);
  }

  /// Where the search for this entry starts.
  [[nodiscard]] const std::byte* place_of(entry_type entry) const noexcept {
    return memory_ + 4 * home(entry);
  }

 private:
  struct place {
    std::size_t bucket;  ///< Its first slot.
    std::size_t slot;
  };

  /// Fibonacci hashing, which spreads consecutive addresses, such as those of sorted hashes.
  [[nodiscard]] std::size_t home(entry_type entry) const noexcept {
    const std::uint32_t scattered = entry.address() * 0x9e3779b1U;
    return static_cast<std::size_t>(std::uint64_t{scattered} * slots_ >> 32) / 4 * 4;
  }

  [[nodiscard]] std::size_t after(std::size_t bucket) const noexcept {
    return bucket + 4 == slots_ ? 0 : bucket + 4;
  }

  [[nodiscard]] std::size_t find_in_list(entry_type entry, std::size_t length) const noexcept {
    std::size_t slot = 0;
    while (slot < length && at(slot).key() != entry.key()) ++slot;
    return slot;
  }

  /// The slot that has this entry's key, or else a free one in the bucket where it belongs.
  [[nodiscard]] place find_in_buckets(entry_type entry) const noexcept {
    for (std::size_t bucket = home(entry);; bucket = after(bucket)) {
      const unsigned fitting =
          simd::native::zero_or_alike<entry_type::ignored_bits>(memory_ + 4 * bucket, entry.bits);
      if (fitting != 0) [[likely]]
        return {bucket, bucket + static_cast<std::size_t>(std::countr_zero(fitting))};
    }
  }

  void put(std::size_t slot, entry_type entry) const noexcept {
    store_little(memory_ + 4 * slot, entry.bits, 4);
  }

  [[nodiscard]] bool raise(std::size_t slot, entry_type entry) const noexcept {
    if (!entry_type::is_token && at(slot).bits < entry.bits) put(slot, entry);
    return true;
  }

  /// Shifts the whole bucket, so the store's address does not depend on the bucket's contents, and
  /// the next insert need not wait for it.
  void push_front(std::size_t bucket, entry_type entry) const noexcept {
    simd::native::push_front(memory_ + 4 * bucket, entry.bits);
  }

  Byte* memory_;
  std::size_t slots_;
};

}  // namespace cardinality::detail
