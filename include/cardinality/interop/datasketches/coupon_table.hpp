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

/// A set of coupons, placed as DataSketches places them, since it adopts a stored table unchecked.
class coupon_table {
 public:
  /// The base-2 logarithm of the cells that so many coupons take, if it is `least` or more.
  static constexpr unsigned lg_cells_for(std::size_t count, unsigned least) noexcept {
    while (4 * count > std::size_t{3} << least) ++least;
    return least;
  }

  /// The memory that so many coupons take.
  static constexpr std::size_t bytes_for(std::size_t count) noexcept {
    return sizeof(std::uint32_t) << lg_cells_for(count, 3);
  }

  /// These distinct coupons in a table of 2^lg_cells cells.
  static std::vector<std::uint32_t> placed(std::span<const std::uint32_t> coupons,
                                           unsigned lg_cells) {
    std::vector<std::uint32_t> cells(std::size_t{1} << lg_cells);
    for (const std::uint32_t coupon : coupons) {
      if (coupon != 0) cells[find(cells, coupon)] = coupon;
    }
    return cells;
  }

  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] std::size_t capacity() const noexcept { return cells_.size() / 4 * 3; }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return cells_.capacity() * sizeof(std::uint32_t);
  }

  [[nodiscard]] bool contains(std::uint32_t coupon) const noexcept {
    return size_ > 0 && cells_[find(cells_, coupon)] == coupon;
  }

  /// Adds a coupon that the table lacks.
  void insert(std::uint32_t coupon) {
    if (size_ == capacity()) cells_ = placed(cells_, lg_cells_for(size_ + 1, 3));
    cells_[find(cells_, coupon)] = coupon;
    ++size_;
  }

  void clear() noexcept {
    std::ranges::fill(cells_, 0U);
    size_ = 0;
  }

  /// Visits the coupons in an order that does not depend on their ranks.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const std::uint32_t coupon : cells_) {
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
  static std::size_t find(std::span<const std::uint32_t> cells, std::uint32_t coupon) noexcept {
    const std::size_t last = cells.size() - 1;
    const std::size_t stride = coupon_address(coupon) >> std::countr_zero(cells.size()) | 1;
    std::size_t cell = coupon & last;
    while (cells[cell] != 0 && cells[cell] != coupon) cell = (cell + stride) & last;
    return cell;
  }

  std::vector<std::uint32_t> cells_;
  std::size_t size_ = 0;
};

}  // namespace cardinality::detail
