#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <type_traits>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/simd/leading_zeros.hpp>
#include <cardinality/simd/wide_registers.hpp>
#include <cardinality/storage/assignment.hpp>
#include <cardinality/storage/traits.hpp>

namespace cardinality {

template <hasher Hasher, detail::allocator Allocator>
class exaloglog;

}  // namespace cardinality

namespace cardinality::detail {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Merges two ExaLogLog registers, or two vectors of them. The lower register's rank becomes a flag
/// of the higher one. That includes the rank 0 of an empty register, so the flag for rank 0 is set
/// in every register of rank 1 to `FlagBits`.
template <int FlagBits>
struct keep_wide_history {
  static constexpr std::uint32_t flag_mask = (1U << FlagBits) - 1;

  constexpr std::uint32_t operator()(std::uint32_t a, std::uint32_t b) const noexcept {
    // A branchless swap. GCC compiles `max` and `min` to a branch, which mispredicts while the
    // registers fill.
    const std::uint32_t swapped = (a ^ b) & (0U - static_cast<std::uint32_t>(a < b));
    const std::uint32_t higher = a ^ swapped;
    const std::uint32_t lower = b ^ swapped;
    const std::uint32_t gap = (higher >> FlagBits) - (lower >> FlagBits);
    const std::uint32_t seen = (flag_mask + 1) | (lower & flag_mask);
    return higher | (seen >> std::min<std::uint32_t>(gap, 31) & flag_mask);
  }

  template <class Wides>
    requires std::is_class_v<Wides>
  Wides operator()(Wides a, Wides b) const noexcept {
    const Wides higher = larger(a, b);
    const Wides lower = smaller(a, b);
    const Wides gap = (higher >> FlagBits) - (lower >> FlagBits);
    const Wides seen = Wides{flag_mask + 1} | (lower & Wides{flag_mask});
    return higher | (seen >> gap & Wides{flag_mask});
  }
};

CARDINALITY_DETAIL_END_KERNELS

/// What one more rank does to a register, given how far it lies above the highest so far.
template <int FlagBits>
struct rank_step {
  static constexpr std::uint32_t unit = 1U << FlagBits;

  std::uint32_t flag_scale;  ///< The flags are multiplied by this, and divided by `unit`.
  std::uint32_t gain;        ///< The flag of the lower of the two ranks, and the rise in rank.

  static constexpr rank_step at(int above) noexcept {
    const std::uint32_t flag = unit >> std::min<int>(above < 0 ? -above : above, 31);
    if (above <= 0) return {unit, flag % unit};
    return {flag, flag + static_cast<std::uint32_t>(above) * unit};
  }
};

/// The step for each distance, at index 256 + distance. A lookup takes half as many instructions as
/// computing the step.
template <int FlagBits>
inline constexpr auto rank_steps = [] {
  std::array<rank_step<FlagBits>, 512> steps{};
  int above = -256;
  for (auto& step : steps) step = rank_step<FlagBits>::at(above++);
  return steps;
}();

/// The registers of ExaLogLog with t = 2 and d = 20: the highest rank, above a flag for each of the
/// 20 ranks below it. The low two bits of a hash refine its rank, the next `precision` choose the
/// register, and the leading zeros of the rest count four ranks each. `rank_rule` documents the
/// calls.
struct exa_rule {
  static constexpr std::size_t register_bits = 28;
  static constexpr int flag_bits = 20;
  static constexpr int ranks_per_exponent = 4;
  static constexpr int min_precision = 4;
  static constexpr int max_precision = 24;
  static constexpr double likelihood_bias = 0.10553824307173;
  static constexpr double likelihood_error = 0.3622;
  static constexpr double martingale_error = 0.3177;
  static constexpr double hiding_chance = 0.112;
  static constexpr int fewest_idle_bits = 2;
  static constexpr std::uint32_t flag_mask = (1U << flag_bits) - 1;

  static constexpr std::string_view martingale_name = "martingale_exaloglog";
  static constexpr std::string_view sparse_name = "sparse_exaloglog";

  using combine = keep_wide_history<flag_bits>;

  template <hasher Hasher>
  using plain = exaloglog<Hasher, std::allocator<std::byte>>;

  struct memory {
    static std::uint32_t load(const std::byte* registers, std::size_t index) noexcept {
      return simd::load_28_bits(registers, index);
    }
    static void store(std::byte* registers, std::size_t index, std::uint32_t value) noexcept {
      simd::store_28_bits(registers, index, value);
    }
  };

  int precision;

  [[nodiscard]] constexpr int top_rank() const noexcept { return 4 * (63 - precision); }

  [[nodiscard]] constexpr std::size_t index_of(std::uint64_t hash) const noexcept {
    return static_cast<std::size_t>((hash & low_bits()) >> 2);
  }

  [[nodiscard]] constexpr std::uint32_t value(std::uint64_t hash) const noexcept {
    return static_cast<std::uint32_t>(rank(hash)) << flag_bits;
  }

  [[nodiscard]] constexpr std::uint32_t raised(std::uint32_t held,
                                               std::uint64_t hash) const noexcept {
    const auto& [flag_scale, gain] = rank_steps<flag_bits>[256 + rank(hash) - (held >> flag_bits)];
    const std::uint32_t flags = held & flag_mask;
    const auto moved = static_cast<std::uint32_t>(std::uint64_t{flags} * flag_scale >> flag_bits);
    return held + ((moved | gain) - flags);
  }

  [[nodiscard]] static constexpr std::uint32_t compose(int rank, std::uint32_t flags) noexcept {
    return combine()(static_cast<std::uint32_t>(rank) << flag_bits | flags, 0);
  }

  [[nodiscard]] static constexpr int rank_of(std::uint32_t value) noexcept {
    return static_cast<int>(value >> flag_bits);
  }

  [[nodiscard]] constexpr std::uint64_t witness(std::size_t index, int rank) const noexcept {
    const auto step = static_cast<std::uint64_t>(rank - 1);
    return (std::uint64_t{1} << 63 >> step / 4 & ~low_bits()) | std::uint64_t{index} << 2 |
           step % 4;
  }

  [[nodiscard]] constexpr int exponent(int rank) const noexcept {
    return std::min<int>((rank + 11) / 4, 64 - precision);
  }

  [[nodiscard]] constexpr std::uint64_t weight_above(int rank) const noexcept {
    const int power = exponent(rank);
    return static_cast<std::uint64_t>(4 * (power - 1) - rank) << (64 - precision - power);
  }

  [[nodiscard]] constexpr bool is_possible(std::uint32_t value) const noexcept {
    const int rank = rank_of(value);
    // Up to rank 20, the flag of rank 0 must be set, and all flags below it clear.
    if (rank > flag_bits) return rank <= top_rank();
    return std::countr_zero(value) + rank == flag_bits || value == 0;
  }

  template <register_array Storage>
  [[nodiscard]] std::uint64_t idle_bits(const Storage& registers) const {
    // The rank up to which no register has anything more to learn.
    int settled = registers.size() == 0 ? 0 : top_rank();
    for (std::size_t index = 0; index < registers.size() && settled >= 4; ++index) {
      const std::uint32_t held = registers.get(index);
      const int first = rank_of(held) - flag_bits;
      const std::uint32_t no_ranks = (1U << std::max<int>(1 - first, 0)) - 1;
      const std::uint32_t seen = (held & flag_mask) | (flag_mask + 1) | no_ranks;
      settled = std::min<int>(settled, first + std::countr_one(seen) - 1);
    }
    return ~(~std::uint64_t{0} >> settled / 4 | low_bits());
  }

 private:
  [[nodiscard]] constexpr std::size_t rank(std::uint64_t hash) const noexcept {
    return static_cast<std::size_t>(4 * simd::leading_zeros(hash | low_bits()) + (hash & 3) + 1);
  }

  [[nodiscard]] constexpr std::uint64_t low_bits() const noexcept {
    return (std::uint64_t{4} << precision) - 1;
  }
};

}  // namespace cardinality::detail
