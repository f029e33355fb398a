#pragma once

// Reads version 1's coded form, which docs/format.md specifies: for each register, its highest rank
// and then its flags from the top down. The coder is range asymmetric numeral systems (Duda, 2013),
// whose state is one integer. Nothing writes this form any more.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/io/coders/unseen_probability.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/registers/history.hpp>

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

  /// Consumes the symbol whose range holds `slot()`.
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

/// What is expected of registers after a given number of items.
template <register_rule Rule>
class register_model {
 public:
  register_model(Rule rule, std::uint32_t scale) noexcept : rule_(rule) {
    std::array<std::uint64_t, 64> unseen{};
    for (int exponent = 1; exponent <= 64 - rule.precision; ++exponent) {
      const auto at = static_cast<std::size_t>(exponent);
      unseen[at] = unseen_probability(scale, exponent);
      clear_widths_[at] = static_cast<std::uint32_t>(std::max<std::uint64_t>(unseen[at] >> 16, 1));
    }

    // Every rank gets one slot, so that any state can be coded, and the others go by probability.
    const auto ranks = static_cast<std::uint32_t>(rule.top_rank()) + 1;
    std::uint64_t below = std::uint64_t{1} << 32;
    starts_[ranks] = slot_range::total;
    for (std::uint32_t rank = ranks - 1; rank > 0; --rank) {
      below = below * unseen[static_cast<std::size_t>(rule.exponent(static_cast<int>(rank)))] >> 32;
      starts_[rank] = static_cast<std::uint32_t>(below * (slot_range::total - ranks) >> 32) + rank;
    }
  }

  /// The slots of a register's highest rank.
  [[nodiscard]] slot_range rank_slots(int rank) const noexcept {
    const auto at = static_cast<std::size_t>(rank);
    return {starts_[at], starts_[at + 1] - starts_[at]};
  }

  /// The rank that has this slot, which is `from` or higher.
  [[nodiscard]] int rank_at(std::uint32_t slot, int from) const noexcept {
    while (starts_[static_cast<std::size_t>(from) + 1] <= slot) ++from;
    return from;
  }

  /// The slots of the flag for a lower rank; those of a clear flag come first.
  [[nodiscard]] slot_range flag_slots(int rank, bool set) const noexcept {
    const std::uint32_t clear = clear_widths_[static_cast<std::size_t>(rule_.exponent(rank))];
    return set ? slot_range{clear, slot_range::total - clear} : slot_range{0, clear};
  }

 private:
  Rule rule_;
  std::array<std::uint32_t, 256> starts_{};
  std::array<std::uint32_t, 64> clear_widths_{};
};

/// Calls `take(index, value)` with each coded register that is not empty.
template <register_rule Rule, class Take>
CARDINALITY_DETAIL_NOINLINE void decode_version_1(byte_reader& in, Rule rule, Take take) {
  const std::uint64_t scale = in.varint("the scale");
  if (!in.expect(scale < fine_scale_count, "there is no scale ", scale)) return;
  const register_model model(rule, static_cast<std::uint32_t>(scale));

  // The first rank in each block of 256 slots, so that the linear search usually takes at most a
  // step.
  std::array<int, 256> first_ranks{};
  for (std::uint32_t part = 1; part < first_ranks.size(); ++part) {
    first_ranks[part] = model.rank_at(part << 8, first_ranks[part - 1]);
  }

  rans_decoder decoder(in);
  for (std::size_t index = 0; index < std::size_t{1} << rule.precision && in.ok(); ++index) {
    const int rank = model.rank_at(decoder.slot(), first_ranks[decoder.slot() >> 8]);
    decoder.advance(model.rank_slots(rank));
    std::uint32_t flags = 0;
    for (int below = 1; below <= Rule::flag_bits && below < rank; ++below) {
      const bool set = decoder.slot() >= model.flag_slots(rank - below, true).start;
      decoder.advance(model.flag_slots(rank - below, set));
      flags |= std::uint32_t{set} << (Rule::flag_bits - below);
    }
    if (rank != 0) take(index, rule.compose(rank, flags));
  }
  decoder.finish();
}

}  // namespace cardinality::detail
