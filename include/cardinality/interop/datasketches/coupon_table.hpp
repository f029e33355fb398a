#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace cardinality::detail {

/// A coupon is rank * 2^26 + address, and never 0. The low bits of the address choose a register.
inline constexpr int coupon_address_bits = 26;

constexpr std::uint32_t make_coupon(std::uint64_t address, int rank) noexcept {
  return static_cast<std::uint32_t>(rank) << coupon_address_bits |
         static_cast<std::uint32_t>(address % (1U << coupon_address_bits));
}
constexpr std::uint32_t coupon_address(std::uint32_t coupon) noexcept {
  return coupon % (1U << coupon_address_bits);
}
constexpr std::uint8_t coupon_rank(std::uint32_t coupon) noexcept {
  return static_cast<std::uint8_t>(coupon >> coupon_address_bits);
}

/// A hash set of coupons, with DataSketches' own double hashing. The layout must match, since
/// DataSketches adopts a stored table without rehashing it.
class coupon_table {
 public:
  /// The base-2 logarithm of the slots that `count` coupons need, but at least `least`.
  static constexpr unsigned lg_slots_for(std::size_t count, unsigned least) noexcept {
    while (4 * count > std::size_t{3} << least) ++least;
    return least;
  }

  /// The memory that `count` coupons take.
  static constexpr std::size_t bytes_for(std::size_t count) noexcept {
    return sizeof(std::uint32_t) << lg_slots_for(count, 3);
  }

  /// A table of 2^`lg_slots` slots that holds these distinct `coupons`.
  static std::vector<std::uint32_t> placed(std::span<const std::uint32_t> coupons,
                                           unsigned lg_slots) {
    std::vector<std::uint32_t> table(std::size_t{1} << lg_slots);
    for (const std::uint32_t coupon : coupons) {
      if (coupon != 0) table[find(table, coupon)] = coupon;
    }
    return table;
  }

  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] std::size_t capacity() const noexcept { return table_.size() / 4 * 3; }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return table_.capacity() * sizeof(std::uint32_t);
  }

  [[nodiscard]] bool contains(std::uint32_t coupon) const noexcept {
    return size_ > 0 && table_[find(table_, coupon)] == coupon;
  }

  /// Adds a coupon that the table lacks.
  void insert(std::uint32_t coupon) {
    if (size_ == capacity()) table_ = placed(table_, lg_slots_for(size_ + 1, 3));
    table_[find(table_, coupon)] = coupon;
    ++size_;
  }

  void clear() noexcept {
    std::ranges::fill(table_, 0U);
    size_ = 0;
  }

  /// Visits the coupons in an order that does not depend on their ranks.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const std::uint32_t coupon : table_) {
      if (coupon != 0) visit(coupon);
    }
  }

  [[nodiscard]] std::vector<std::uint32_t> sorted() const {
    std::vector<std::uint32_t> coupons;
    for_each([&](std::uint32_t coupon) { coupons.push_back(coupon); });
    std::ranges::sort(coupons);
    return coupons;
  }

 private:
  static std::size_t find(std::span<const std::uint32_t> table, std::uint32_t coupon) noexcept {
    const std::size_t last = table.size() - 1;
    const std::size_t stride = coupon_address(coupon) >> std::countr_zero(table.size()) | 1;
    std::size_t slot = coupon & last;
    while (table[slot] != 0 && table[slot] != coupon) slot = (slot + stride) & last;
    return slot;
  }

  std::vector<std::uint32_t> table_;
  std::size_t size_ = 0;
};

}  // namespace cardinality::detail
