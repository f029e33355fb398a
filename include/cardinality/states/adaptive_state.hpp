#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include <cardinality/detail/fault.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/sizes.hpp>
#include <cardinality/states/bitmap_state.hpp>
#include <cardinality/states/register_state.hpp>
#include <cardinality/storage/dense_storage.hpp>

namespace cardinality::detail {

struct adaptive_family;

/// Registers and a bitmap that see the same hashes.
template <allocating_storage Storage>
class adaptive_state {
 public:
  using family = adaptive_family;
  using rule_type = rank_rule;
  using storage_type = Storage;
  using allocator_type = typename Storage::allocator_type;
  using bitmap_storage =
      std::conditional_t<byte_register_storage<Storage>, Storage, dense_storage<allocator_type>>;

  static constexpr int default_precision = 14;

  explicit adaptive_state(sketch_size precision, const allocator_type& allocator = allocator_type())
      : registers(precision, allocator), bitmap(4 * registers.size(), allocator) {}

  adaptive_state(sketch_size precision, bitmap_size size,
                 const allocator_type& allocator = allocator_type())
      : registers(precision, allocator), bitmap(size.bits, allocator) {}

  adaptive_state(const adaptive_state& other, const allocator_type& allocator)
      : registers(other.registers.rule(), Storage(other.registers.storage(), allocator)),
        bitmap(other.bitmap, allocator) {}

  adaptive_state(const adaptive_state&) = default;
  adaptive_state(adaptive_state&&) noexcept = default;

  // Assigning one part at a time could fail halfway, so assignment comes from `labelled`.
  adaptive_state& operator=(const adaptive_state&) = delete;
  adaptive_state& operator=(adaptive_state&&) = delete;
  ~adaptive_state() = default;

  [[nodiscard]] int precision() const noexcept { return registers.precision(); }
  [[nodiscard]] bool empty() const { return bitmap.empty(); }
  [[nodiscard]] allocator_type get_allocator() const { return registers.storage().get_allocator(); }
  [[nodiscard]] std::size_t allocated_bytes() const {
    return registers.allocated_bytes() + bitmap.allocated_bytes();
  }

  void insert(std::uint64_t hash) {
    bitmap.insert(hash);
    registers.insert(hash);
  }

  /// Until the bitmap is full, any hash may matter.
  [[nodiscard]] std::uint64_t idle_bits() const {
    return bitmap.set_bits() == bitmap.bit_count() ? registers.idle_bits() : 0;
  }
  [[nodiscard]] std::size_t idle_bits_cost() const noexcept {
    return registers.idle_bits_cost() + bitmap.storage().size() / 16;
  }

  [[nodiscard]] const void* place_of(std::uint64_t hash) const noexcept {
    return registers.place_of(hash);
  }
  [[nodiscard]] std::uint32_t register_at(std::size_t index) const {
    return registers.register_at(index);
  }

  void clear() {
    registers.clear();
    bitmap.clear();
  }

  template <class Other>
  [[nodiscard]] fault mismatch(const Other& other) const {
    if (auto refusal = registers.mismatch(other.registers)) return refusal;
    return bitmap.mismatch(other.bitmap);
  }

  template <class Other>
  void merge(const Other& other) {
    bitmap.merge(other.bitmap);
    registers.merge(other.registers);
  }

  template <class Other>
  [[nodiscard]] bool equals(const Other& other) const {
    return registers.equals(other.registers) && bitmap.equals(other.bitmap);
  }

  register_state<rank_rule, Storage> registers;
  bitmap_state<bitmap_storage> bitmap;
};

}  // namespace cardinality::detail
