#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include <cardinality/detail/fault.hpp>
#include <cardinality/hash/wide_number.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/storage/algorithms.hpp>
#include <cardinality/storage/occupancy.hpp>

namespace cardinality::detail {

struct bitmap_family;

inline constexpr std::uint64_t min_bitmap_bits = 64;
inline constexpr std::uint64_t max_bitmap_bits = std::uint64_t{1} << 32;

constexpr std::size_t bitmap_bytes(std::uint64_t bits) noexcept {
  return static_cast<std::size_t>((bits + 7) / 8);
}

/// A bitmap of any size, with eight bits to a register. A hash sets the bit hash * bits / 2^64.
/// That is Lemire's multiply-shift reduction, which needs no division and no power of two.
template <byte_register_storage Storage>
class bitmap_state {
 public:
  using family = bitmap_family;
  using storage_type = Storage;

  static constexpr bool scalar_bound = true;

  template <class... StorageArguments>
  constexpr explicit bitmap_state(sketch_size bits, StorageArguments&&... arguments)
      : storage_(bitmap_bytes(checked_size("bit count", bits, min_bitmap_bits, max_bitmap_bits)),
                 std::forward<StorageArguments>(arguments)...),
        bits_(bits.value()) {
    if constexpr (adopting_storage<Storage>) {
      if (bits_ % 8 != 0 && storage_.get(storage_.size() - 1) >> (bits_ % 8) != 0) {
        fail(errc::corrupt_data, "the memory has a bit set beyond the sketch's ", bits_);
      }
    }
  }

  template <class Allocator>
  bitmap_state(const bitmap_state& other, const Allocator& allocator)
      : storage_(other.storage_, allocator), bits_(other.bits_) {}

  [[nodiscard]] constexpr std::uint64_t bit_count() const noexcept { return bits_; }
  [[nodiscard]] std::uint64_t set_bits() const { return count_set_bits(storage_); }
  [[nodiscard]] constexpr Storage& storage() noexcept { return storage_; }
  [[nodiscard]] constexpr const Storage& storage() const noexcept { return storage_; }
  [[nodiscard]] constexpr std::size_t allocated_bytes() const { return storage_.allocated_bytes(); }
  [[nodiscard]] constexpr bool empty() const { return count_occupied(storage_) == 0; }

  constexpr void insert(std::uint64_t hash) {
    require_registers(storage_);
    const std::uint64_t bit = high_product(hash, bits_);
    offer(storage_, static_cast<std::size_t>(bit / 8), static_cast<std::uint8_t>(1U << bit % 8),
          keep_either());
  }

  /// Any hash may meet a clear bit.
  [[nodiscard]] static std::uint64_t idle_bits() noexcept { return 0; }
  [[nodiscard]] static std::size_t idle_bits_cost() noexcept { return 0; }

  [[nodiscard]] const void* place_of(std::uint64_t hash) const noexcept {
    return place_of_register(storage_, static_cast<std::size_t>(high_product(hash, bits_) / 8));
  }

  constexpr void clear() { reset(storage_, bitmap_bytes(bits_)); }

  template <class Other>
  [[nodiscard]] fault mismatch(const Other& other) const {
    if (auto refusal = missing_registers(storage_)) return refusal;
    return size_mismatch("bit count", bits_, other.bit_count());
  }

  template <class Other>
  void merge(const Other& other) {
    offer_all(storage_, other.storage(), keep_either());
  }

  template <class Other>
  [[nodiscard]] constexpr bool equals(const Other& other) const {
    return bits_ == other.bit_count() && same_registers(storage_, other.storage());
  }

 private:
  Storage storage_;
  std::uint64_t bits_;
};

}  // namespace cardinality::detail
