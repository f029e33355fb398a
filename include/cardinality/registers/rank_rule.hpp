#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/simd/combine.hpp>
#include <cardinality/simd/leading_zeros.hpp>
#include <cardinality/storage/algorithms.hpp>
#include <cardinality/storage/dense_storage.hpp>

namespace cardinality {

template <hasher Hasher, register_storage Storage>
class hyperloglog;

}  // namespace cardinality

namespace cardinality::detail {

/// How a rule reads and writes registers that take a byte each.
struct byte_registers {
  static std::uint8_t load(const std::byte* registers, std::size_t index) noexcept {
    return static_cast<std::uint8_t>(registers[index]);
  }
  static void store(std::byte* registers, std::size_t index, std::uint8_t value) noexcept {
    registers[index] = std::byte{value};
  }
};

/// How a hash is split. Its top `precision` bits choose a register, and its rank is one more than
/// the number of leading zeros in the others.
struct rank_split {
  static constexpr int ranks_per_exponent = 1;

  int precision;

  [[nodiscard]] constexpr int top_rank() const noexcept { return 65 - precision; }

  [[nodiscard]] constexpr std::size_t index_of(std::uint64_t hash) const noexcept {
    return static_cast<std::size_t>(hash >> (64 - precision));
  }

  [[nodiscard]] constexpr int rank(std::uint64_t hash) const noexcept {
    // The added bit ends the run of zeros at the top rank, without a branch.
    const std::uint64_t rest = hash << precision | std::uint64_t{1} << (precision - 1);
    return static_cast<int>(simd::leading_zeros(rest)) + 1;
  }

  /// A hash with this index and rank.
  [[nodiscard]] constexpr std::uint64_t witness(std::size_t index, int rank) const noexcept {
    const std::uint64_t index_unit = std::uint64_t{1} << (64 - precision);
    return index * index_unit | index_unit >> rank;
  }

  /// A hash has this rank with the probability 2^-exponent.
  [[nodiscard]] constexpr int exponent(int rank) const noexcept {
    return rank < top_rank() ? rank : rank - 1;
  }

  /// How many of a register's 2^(64 - precision) hashes have a higher rank than this.
  [[nodiscard]] constexpr std::uint64_t weight_above(int rank) const noexcept {
    return std::uint64_t{1} << (64 - precision) >> rank;
  }

  /// The bits of a hash that, if any is set, give it this rank or a lower one.
  [[nodiscard]] constexpr std::uint64_t bits_up_to(int rank) const noexcept {
    const std::uint64_t rest = ~std::uint64_t{0} >> precision;
    return rest ^ (rest >> rank);
  }
};

/// The registers of LogLog and HyperLogLog, which keep the highest rank seen.
struct rank_rule : rank_split {
  using combine = keep_larger;

  /// The estimator that has these registers and nothing else, in its default storage.
  template <hasher Hasher>
  using plain = hyperloglog<Hasher, dense_storage<>>;

  /// Loads and stores a register in the memory of that storage.
  using memory = byte_registers;

  /// The name of a `martingale` of that estimator. A rule that `sparse` takes has a `sparse_name`.
  static constexpr std::string_view martingale_name = "martingale_hyperloglog";

  static constexpr std::size_t register_bits = 6;
  static constexpr int flag_bits = 0;
  static constexpr int min_precision = 4;
  static constexpr int max_precision = 18;
  static constexpr double likelihood_bias = 1.01015908095854;
  static constexpr double martingale_error = 0.8326;

  /// The chance that two hashes which share a register leave no more trace in it than one.
  static constexpr double hiding_chance = 1;

  /// The fewest idle bits for which testing a single hash saves more time than its branch costs.
  static constexpr int fewest_idle_bits = 4;

  constexpr explicit rank_rule(int bits) noexcept : rank_split{bits} {}

  /// The register with this highest rank and these flags.
  [[nodiscard]] static constexpr std::uint8_t compose(int rank, std::uint32_t /*flags*/) noexcept {
    return static_cast<std::uint8_t>(rank);
  }

  /// The highest rank of a register; 0 if it is empty.
  [[nodiscard]] static constexpr int rank_of(std::uint32_t value) noexcept {
    return static_cast<int>(value);
  }

  /// What this hash offers to its register.
  [[nodiscard]] constexpr std::uint8_t value(std::uint64_t hash) const noexcept {
    return compose(rank(hash), 0);
  }

  /// The same as `combine()(held, value(hash))`, computed as cheaply as the rule can.
  [[nodiscard]] constexpr std::uint8_t raised(std::uint8_t held,
                                              std::uint64_t hash) const noexcept {
    return std::max<std::uint8_t>(held, value(hash));
  }

  /// Whether hashes can leave this in a register.
  [[nodiscard]] constexpr bool is_possible(std::uint32_t value) const noexcept {
    return rank_of(value) <= top_rank();
  }

  /// A hash with any of these bits cannot change these registers.
  template <register_storage Storage>
  [[nodiscard]] std::uint64_t idle_bits(const Storage& registers) const {
    return bits_up_to(lowest_register(registers));
  }
};

}  // namespace cardinality::detail
