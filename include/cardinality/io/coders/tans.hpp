#pragma once

// Tabled asymmetric numeral systems (Duda, 2013): an entropy coder whose every step is a lookup. A
// symbol owns as many of 1,024 states as its probability calls for. The decoder gets symbols in the
// reverse of the order in which the encoder took them.

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/io/coders/bits.hpp>

namespace cardinality::detail {

/// All that the coder needs to know of an alphabet and its probabilities.
struct tans_table {
  static constexpr unsigned state_bits = 10;
  static constexpr std::uint32_t state_count = 1U << state_bits;
  static constexpr std::size_t max_symbols = 96;

  /// How many states each symbol owns. Together they own all.
  using shares = std::array<std::uint32_t, max_symbols>;

  /// For the decoder: a state's symbol, and how to get the next state: read `bits` bits, and add
  /// them to `base`.
  struct step {
    std::uint16_t base;
    std::uint8_t bits;
    std::uint8_t symbol;
  };

  /// For the encoder, whose states x count from 1,024. It writes the low (x + `to_bits`) / 2^16
  /// bits of x. The remaining high bits of x, plus `to_place`, index the next state in
  /// `states_by_symbol`.
  struct code {
    std::uint32_t to_bits;
    std::uint32_t to_place;
  };

  std::array<step, state_count> steps;
  std::array<std::uint16_t, state_count> states_by_symbol;
  std::array<code, max_symbols> codes;  ///< Zeros for a symbol that owns no state.

  /// Builds the tables for the shares `given`. The encoder treats each symbol as its remainder
  /// modulo `period`.
  CARDINALITY_DETAIL_COLD void build(const shares& given, std::size_t period) noexcept {
    shares next{};
    std::uint32_t first = 0;
    for (std::size_t symbol = 0; symbol < max_symbols; ++symbol) {
      const std::uint32_t share = next[symbol] = given[symbol];
      const std::uint32_t most_bits = bits_to_refill(share);
      if (share > 0) codes[symbol] = {(most_bits << 16) - (share << most_bits), first - share};
      // A stride of 1,024 over the golden ratio spreads each symbol evenly.
      for (const std::uint32_t end = first + share; first < end; ++first) {
        steps[first * 633 % state_count].symbol = static_cast<std::uint8_t>(symbol);
      }
    }
    for (std::size_t symbol = period; symbol < max_symbols; ++symbol)
      codes[symbol] = codes[symbol - period];
    for (std::uint32_t state = 0; state < state_count; ++state) {
      step& its = steps[state];
      const std::uint32_t rest = next[its.symbol]++;
      its.bits = static_cast<std::uint8_t>(bits_to_refill(rest));
      its.base = static_cast<std::uint16_t>((rest << its.bits) - state_count);
      states_by_symbol[rest + codes[its.symbol].to_place] =
          static_cast<std::uint16_t>(state_count + state);
    }
  }

 private:
  static std::uint32_t bits_to_refill(std::uint32_t rest) noexcept {
    return state_bits + 1 - static_cast<std::uint32_t>(std::bit_width(rest));
  }
};

CARDINALITY_DETAIL_BEGIN_KERNELS

/// How many states are interleaved, so that no lookup waits for the one before it.
inline constexpr std::size_t tans_lanes = 4;

/// Calls `step(lane)` for each lane in order. A loop would not be unrolled at -O2, and the states
/// would then have to live in memory.
template <class Step>
inline void for_each_lane(Step step) {
  step(std::size_t{0});
  step(std::size_t{1});
  step(std::size_t{2});
  step(std::size_t{3});
}

template <class Step>
inline void for_each_lane_backwards(Step step) {
  for_each_lane([&step](std::size_t turn) { step(tans_lanes - 1 - turn); });
}

/// Fills a buffer from its end, and may touch the eight bytes before what it writes.
class tans_encoder {
 public:
  explicit tans_encoder(std::byte* end) noexcept : next_(end) {}

  /// Between two calls of `flush` there is room for 56 bits.
  void put_bits(std::uint64_t bits, unsigned count) noexcept {
    pending_ = pending_ << count | bits;
    filled_ += count;
  }

  void put(std::size_t lane, const tans_table& table, tans_table::code symbol) noexcept {
    std::uint32_t& state = states_[lane];
    const std::uint32_t count = (state + symbol.to_bits) >> 16;
    put_bits(low_bits_of(state, count), count);
    state = table.states_by_symbol[(state >> count) + symbol.to_place];
  }

  void flush() noexcept {
    store_little(next_ - 8, pending_ << (0 - filled_) % 64, 8);
    next_ -= filled_ / 8;
    filled_ %= 8;
  }

  /// Writes the final states, and before them a marker bit of 1 and the zeros that fill its byte.
  /// Returns where the code starts.
  const std::byte* finish() noexcept {
    for_each_lane_backwards([this](std::size_t lane) {
      put_bits(states_[lane] - tans_table::state_count, tans_table::state_bits);
    });
    put_bits(1, 1);
    put_bits(0, (0 - filled_) % 8);
    flush();
    return next_;
  }

 private:
  static constexpr std::uint32_t start = tans_table::state_count;

  std::array<std::uint32_t, tans_lanes> states_{start, start, start, start};
  std::byte* next_;
  std::uint64_t pending_ = 0;
  unsigned filled_ = 0;
};

class tans_decoder {
 public:
  explicit tans_decoder(const byte_reader& in) noexcept : bits(in) {
    bits.refill();
    for (int zeros = 0; zeros < 8 && !marked_; ++zeros) marked_ = bits.take(1) != 0;
    for_each_lane([this](std::size_t lane) { states_[lane] = bits.take(tans_table::state_bits); });
  }

  /// Decodes a symbol. It consumes at most 10 bits from `bits`, which the caller must refill.
  std::size_t take(std::size_t lane, const tans_table& table) noexcept {
    const tans_table::step& step = table.steps[static_cast<std::size_t>(states_[lane])];
    states_[lane] = step.base + bits.take(step.bits);
    return step.symbol;
  }

  /// Takes from `in` the bytes that were read. Each state must be back where the encoder began.
  void finish(byte_reader& in) const {
    bits.finish(in, "the coded registers");
    in.expect(marked_ && (states_[0] | states_[1] | states_[2] | states_[3]) == 0,
              "the coded registers do not end as they began");
  }

  bit_reader bits;

 private:
  std::array<std::uint64_t, tans_lanes> states_{};
  bool marked_ = false;
};

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail
