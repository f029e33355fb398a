#pragma once

// Range asymmetric numeral systems (Duda, 2013): an entropy coder whose state is one integer. Only
// version 1 of the format has it, so only its decoder is here.

#include <cstdint>

#include <cardinality/io/frame/byte_reader.hpp>

namespace cardinality::detail {

/// The `width` of the 2^16 slots from `start` on that stand for a symbol.
struct slot_range {
  static constexpr int bits = 16;
  static constexpr std::uint32_t total = 1U << bits;

  std::uint32_t start;
  std::uint32_t width;
};

/// The state stays from this up to 2^32 times this.
inline constexpr std::uint64_t rans_floor = std::uint64_t{1} << 31;

class rans_decoder {
 public:
  explicit rans_decoder(byte_reader& in) : in_(in), state_(in.little(8, "the coder's state")) {
    in_.expect(state_ >= rans_floor && state_ >> 63 == 0, "the coder's state is out of range");
  }

  /// A slot of the next symbol.
  [[nodiscard]] std::uint32_t slot() const noexcept {
    return static_cast<std::uint32_t>(state_ % slot_range::total);
  }

  /// Passes the symbol that holds `slot()`.
  void advance(slot_range symbol) {
    state_ = (state_ >> slot_range::bits) * symbol.width + slot() - symbol.start;
    if (state_ < rans_floor) state_ = state_ << 32 | in_.little(4, "the coded registers");
  }

  void finish() {
    in_.expect(state_ == rans_floor, "the coded registers do not end as they began");
  }

 private:
  byte_reader& in_;
  std::uint64_t state_;
};

}  // namespace cardinality::detail
