#pragma once

// The constructor arguments that set the size of a sketch.

#include <concepts>
#include <cstdint>

namespace cardinality {

/// A precision, k, bit count or register index as an argument. Any integer converts to it without
/// narrowing, so a negative or huge one is refused instead of wrapping into range.
class sketch_size {
 public:
  /// Implicit, so that callers write a plain number.
  template <std::integral Integer>
    requires(!std::same_as<Integer, bool> && sizeof(Integer) <= sizeof(std::uint64_t))
  constexpr sketch_size(Integer size) noexcept
      : bits_(static_cast<std::uint64_t>(size)), negative_(size < Integer{1} && size != 0) {}

  /// Whether the size lies in [lowest, highest].
  [[nodiscard]] constexpr bool within(std::uint64_t lowest, std::uint64_t highest) const noexcept {
    return !negative_ && lowest <= bits_ && bits_ <= highest;
  }

  /// The size, if it is not negative.
  [[nodiscard]] constexpr std::uint64_t value() const noexcept { return bits_; }

 private:
  std::uint64_t bits_;
  bool negative_;
};

/// A constructor option of `hyperloglog_plus_plus`: the most entries that it keeps before it turns
/// dense. From 0 up to the default, which is an eighth of the number of registers.
struct sparse_limit {
  sketch_size entries;
};

/// A constructor option of `adaptive_counting`: the size of its bitmap, from 64 to 2^32 bits. The
/// default is four bits for each register.
struct bitmap_size {
  sketch_size bits;
};

}  // namespace cardinality
