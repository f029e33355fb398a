#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#include <cardinality/simd/combine.hpp>

namespace cardinality::detail {

/// How LogLog and HyperLogLog use a hash. Its top `precision` bits choose a register, which keeps
/// the highest rank seen: one more than the number of leading zeros in the other bits.
struct rank_rule {
  using combine = keep_larger;

  static constexpr std::size_t register_bits = 6;
  static constexpr int min_precision = 4;
  static constexpr int max_precision = 18;

  static constexpr double likelihood_bias = 1.01015908095854;

  int precision;

  [[nodiscard]] constexpr int top_rank() const noexcept { return 65 - precision; }

  [[nodiscard]] constexpr std::size_t index(std::uint64_t hash) const noexcept {
    return static_cast<std::size_t>(hash >> (64 - precision));
  }

  /// The register that this hash alone would leave.
  [[nodiscard]] constexpr std::uint8_t value(std::uint64_t hash) const noexcept {
    // The added bit ends the run of zeros at the top rank, without a branch.
    const std::uint64_t rest = (hash << precision) | (std::uint64_t{1} << (precision - 1));
    return static_cast<std::uint8_t>(std::countl_zero(rest) + 1);
  }

  /// The bits of a hash that, if any is set, give it a rank of `lowest` or less.
  [[nodiscard]] constexpr std::uint64_t idle_bits(int lowest) const noexcept {
    const std::uint64_t rest = ~std::uint64_t{0} >> precision;
    return rest ^ (rest >> lowest);
  }

  /// A hash with this index and rank.
  [[nodiscard]] constexpr std::uint64_t witness(std::size_t index, int rank) const noexcept {
    const std::uint64_t index_unit = std::uint64_t{1} << (64 - precision);
    return index * index_unit | index_unit >> rank;
  }

  /// Whether hashes can leave this in a register.
  [[nodiscard]] constexpr bool is_possible(std::uint32_t rank) const noexcept {
    return rank <= static_cast<std::uint32_t>(top_rank());
  }

  /// A hash has this rank with the probability 2^-exponent.
  [[nodiscard]] constexpr int exponent(int rank) const noexcept {
    return rank < top_rank() ? rank : rank - 1;
  }

  /// How many of the 2^(64 - precision) hashes of a register would change it.
  [[nodiscard]] constexpr std::uint64_t unseen_weight(std::uint8_t rank) const noexcept {
    return std::uint64_t{1} << (64 - precision) >> rank;
  }

  /// Calls `visit` with each rank that a register proves was seen.
  template <class Visit>
  static constexpr void for_each_seen(std::uint8_t rank, Visit visit) {
    if (rank != 0) visit(rank);
  }
};

}  // namespace cardinality::detail
