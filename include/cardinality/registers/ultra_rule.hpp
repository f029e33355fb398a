#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include <cardinality/detail/targets.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/simd/scalar.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality {

template <hasher Hasher, byte_register_storage Storage>
class ultraloglog;

}  // namespace cardinality

namespace cardinality::detail {

/// The table of what `entry` gives for 0 to 15.
template <std::invocable<unsigned> Entry>
constexpr simd::byte_table table_of(Entry entry) {
  simd::byte_table table{};
  for (unsigned at = 0; at < table.size(); ++at) table[at] = static_cast<std::uint8_t>(entry(at));
  return table;
}

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Unites two UltraLogLog registers, or two vectors of them.
struct keep_history {
  /// The flags that the lower register gives the higher one, indexed by `(higher | 3) - lower`.
  static constexpr simd::byte_table flags_gained = table_of([](unsigned distance) {
    const unsigned ranks_below = distance / 4;
    const unsigned seen = 4 | (3 - distance % 4);  // Its own rank, and then its two flags.
    return seen >> ranks_below & 3;
  });

  constexpr std::uint8_t operator()(std::uint8_t a, std::uint8_t b) const noexcept {
    const unsigned higher = std::max<unsigned>(a, b);
    const unsigned distance = (higher | 3) - std::min<unsigned>(a, b);
    return static_cast<std::uint8_t>(higher | flags_gained[std::min<unsigned>(distance, 15)]);
  }

  template <class Bytes>
  Bytes operator()(Bytes a, Bytes b) const noexcept {
    const Bytes higher = larger(a, b);
    return higher | lookup(flags_gained, (higher | Bytes{std::uint8_t{3}}) - smaller(a, b));
  }

  /// Computes what the table holds, for instruction sets that have no byte shuffle.
  template <simd::unshuffled_bytes Bytes>
  Bytes operator()(Bytes a, Bytes b) const noexcept {
    const auto each = [](std::uint8_t value) { return Bytes{value}; };
    const Bytes higher = larger(a, b);
    const Bytes lower = smaller(a, b);
    const Bytes same_rank = higher & each(0xfc);
    // This is 1 to 4 for a register two ranks below, which gives the flags 1. It is 5 to 8 for one
    // that is one rank below, which gives the flags 2, 2, 3 and 3.
    const Bytes within_reach = excess(lower - same_rank, each(247));
    const Bytes gained = mean(smaller(within_reach, each(1)), excess(within_reach, each(3)));
    return higher | excess(lower, same_rank) | gained;
  }
};

/// Lowers each register to its settled rank: no hash of that rank or a lower one can change it.
struct to_settled_rank {
  /// The settled rank is just below the lowest rank whose flag is clear, or is the highest rank if
  /// both flags are set.
  static constexpr simd::byte_table drop_by_missing_flags = table_of([](unsigned missing) {
    if (missing == 0 || missing > 3) return 0;
    return 4 * ((missing & 1) != 0 ? 3 : 2);
  });

  template <class Bytes>
  Bytes operator()(Bytes value) const noexcept {
    const Bytes missing = (value | Bytes{std::uint8_t{3}}) - value;
    return value - smaller(value, lookup(drop_by_missing_flags, missing));
  }
};

CARDINALITY_DETAIL_END_KERNELS

/// How much a register rises when it is offered a value with no flags, at index 256 + value -
/// register. That difference determines both the gap between the ranks and the register's flags.
inline constexpr auto ultra_rises = [] {
  std::array<std::uint8_t, 512> rises{};
  for (unsigned above = 0; above < 256; ++above)
    rises[256 + above] = static_cast<std::uint8_t>(above);
  // Only within three ranks of each other does either give the other a flag.
  for (std::uint8_t held = 24; held < 28; ++held) {
    for (std::uint8_t value = 12; value <= 36; value += 4)
      rises[256U + value - held] = static_cast<std::uint8_t>(keep_history()(held, value) - held);
  }
  return rises;
}();

/// The registers of UltraLogLog: 4 * (highest rank + precision - 2), plus a flag for each of the
/// two ranks below it. `rank_rule` documents the calls.
struct ultra_rule : rank_split {
  using combine = keep_history;
  using memory = byte_registers;

  template <hasher Hasher>
  using plain = ultraloglog<Hasher, dense_storage<>>;

  static constexpr std::string_view martingale_name = "martingale_ultraloglog";
  static constexpr std::string_view sparse_name = "sparse_ultraloglog";

  static constexpr std::size_t register_bits = 8;
  static constexpr int flag_bits = 2;
  static constexpr int min_precision = 4;
  static constexpr int max_precision = 24;
  static constexpr double likelihood_bias = 0.48147376527720;
  static constexpr double likelihood_error = 0.7609;
  static constexpr double martingale_error = 0.6582;
  static constexpr double hiding_chance = 0.5;
  static constexpr int fewest_idle_bits = 3;

  constexpr explicit ultra_rule(int bits) noexcept : rank_split{bits} {}

  [[nodiscard]] constexpr std::uint8_t compose(int rank, std::uint32_t flags) const noexcept {
    return static_cast<std::uint8_t>(static_cast<std::uint32_t>(4 * (rank + precision - 2)) |
                                     flags);
  }

  [[nodiscard]] constexpr int rank_of(std::uint32_t value) const noexcept {
    return value == 0 ? 0 : static_cast<int>(value / 4) - precision + 2;
  }

  [[nodiscard]] constexpr std::uint8_t value(std::uint64_t hash) const noexcept {
    return compose(rank(hash), 0);
  }

  [[nodiscard]] constexpr std::uint8_t raised(std::uint8_t held,
                                              std::uint64_t hash) const noexcept {
    return static_cast<std::uint8_t>(held + ultra_rises[std::size_t{256} + value(hash) - held]);
  }

  /// No flag may stand for a rank below 1.
  [[nodiscard]] constexpr bool is_possible(std::uint32_t value) const noexcept {
    return value == 0 || value == compose(1, 0) || value == compose(2, 0) ||
           value == compose(2, 2) || value >= compose(3, 0);
  }

  /// The same for many, in vectors.
  template <simd::instruction_set Isa = simd::narrow>
  [[nodiscard]] bool are_possible(std::span<const std::byte> values) const noexcept {
    const auto last_unused = static_cast<std::uint8_t>(compose(1, 0) - 1);
    const simd::byte_table impossible =
        table_of([=, this](unsigned above) { return is_possible(last_unused + above) ? 0 : 1; });
    return simd::run_on<Isa>(values.size(), [=]<class Set>(Set) {
      return simd::sum_of<Set>(values, [=]<class Bytes>(Bytes value) {
               return smaller(value,
                              lookup(impossible, value - smaller(value, Bytes{last_unused})));
             }) == 0;
    });
  }

  template <register_storage Storage>
  [[nodiscard]] std::uint64_t idle_bits(const Storage& registers) const {
    return bits_up_to(std::max<int>(rank_of(lowest_register(registers, to_settled_rank())), 0));
  }
};

}  // namespace cardinality::detail
