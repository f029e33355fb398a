#pragma once

#include <cstdint>

namespace cardinality::detail {

/// A fixed-point sum of powers of two from 2^-63 to 1. It is exact, so the order of its terms does
/// not matter.
class exact_sum {
 public:
  /// Adds `times` * 2^-exponent.
  constexpr void add(std::int64_t times, int exponent) noexcept {
    if (exponent <= 31) {
      coarse_ += times << (31 - exponent);
    } else {
      coarse_ += times >> (exponent - 31);
      fine_ += times << (63 - exponent) & 0xffffffff;
    }
  }

  /// Both parts fit a `double`, so this rounds once.
  [[nodiscard]] constexpr double value() const noexcept {
    return static_cast<double>(coarse_) * 0x1p-31 + static_cast<double>(fine_) * 0x1p-63;
  }

 private:
  std::int64_t coarse_ = 0;
  std::int64_t fine_ = 0;
};

}  // namespace cardinality::detail
