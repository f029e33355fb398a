#pragma once

/// Tags that choose how `estimate` turns the same registers into a number.
namespace cardinality::formula {

/// The default: unbiased at every count, with no table and no switch between ranges.
inline constexpr struct improved_t {
  explicit improved_t() = default;
} improved{};

}  // namespace cardinality::formula
