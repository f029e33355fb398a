#pragma once

// Kernels that turn an array of bytes into a number or two.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

#include <cardinality/detail/targets.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/simd/walks.hpp>

namespace cardinality::detail::simd {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// The sum of the lanes of a vector of words.
template <class Words>
std::uint64_t sum_lanes(Words words) noexcept {
  std::array<std::uint64_t, Words::lanes> lanes{};
  words.store(lanes.data());
  std::uint64_t sum = 0;
  for (const std::uint64_t lane : lanes) sum += lane;
  return sum;
}

/// The sum of all lanes of the words that it is given, which are those of `Isa` or of `scalar`.
template <instruction_set Isa>
class running_sum {
 public:
  running_sum() noexcept : vectors_{std::uint64_t{0}} {}

  template <class Words>
  void add(Words words) noexcept {
    if constexpr (std::same_as<Words, scalar::words>) {
      singles_ += words.bits;
    } else {
      vectors_ = vectors_ + words;
    }
  }

  [[nodiscard]] std::uint64_t total() const noexcept { return sum_lanes(vectors_) + singles_; }

 private:
  typename Isa::words vectors_;
  std::uint64_t singles_ = 0;
};

/// The sum over all bytes of `weight`, which maps a byte vector of any instruction set to another.
template <instruction_set Isa, class Weight>
std::uint64_t sum_of(std::span<const std::byte> bytes, Weight weight) noexcept {
  running_sum<Isa> sum;
  for_each_vector<Isa, Isa::bytes::lanes>(bytes.size(), [&]<class Set>(Set, std::size_t i) {
    sum.add(widening_sum(weight(Set::bytes::load(&bytes[i]))));
  });
  return sum.total();
}

/// How many bits are set.
template <instruction_set Isa = native>
std::uint64_t count_ones(std::span<const std::byte> bytes) noexcept {
  return run_on<Isa>(bytes.size(), [=]<class Set>(Set) {
    const std::size_t whole = bytes.size() / 8;
    running_sum<Set> sum;
    for_each_vector<Set, Set::words::lanes>(whole, [&]<class Step>(Step, std::size_t i) {
      sum.add(ones(Step::words::load(&bytes[8 * i])));
    });
    sum.add(ones(scalar::words{load_little_padded(bytes.subspan(8 * whole))}));
    return sum.total();
  });
}

/// Two sums in one pass (SWAR): of the low nibbles and of the high nibbles of `weight(byte)`. Each
/// nibble must be 0 or 1.
template <instruction_set Isa, class Weight>
std::array<std::uint64_t, 2> sum_of_nibbles(std::span<const std::byte> bytes,
                                            Weight weight) noexcept {
  using vector = typename Isa::bytes;
  constexpr std::size_t part = 8 * vector::lanes;  // Too short for four bits to overflow.
  const vector zero{std::uint8_t{0}};
  typename Isa::words whole{std::uint64_t{0}};
  typename Isa::words low{std::uint64_t{0}};
  const auto add_part = [&](std::size_t size) {
    vector negated = zero;
    for_each_vector<Isa, vector::lanes>(size, [&]<class Set>(Set, std::size_t i) {
      if constexpr (std::same_as<Set, Isa>) negated = negated - weight(vector::load(&bytes[i]));
    });
    const vector sums = zero - negated;
    const vector high_bits{std::uint8_t{0xf0}};
    whole = whole + widening_sum(sums);
    low = low + widening_sum((sums | high_bits) - high_bits);
    bytes = bytes.subspan(size);
  };
  while (bytes.size() >= part) add_part(part);
  add_part(bytes.size() - bytes.size() % vector::lanes);
  std::array<std::uint64_t, 2> totals{sum_lanes(low), (sum_lanes(whole) - sum_lanes(low)) / 16};
  for (const std::byte& each : bytes) {
    const std::uint8_t both = weight(scalar::bytes::load(&each)).bits;
    totals[0] += both % 16U;
    totals[1] += both / 16U;
  }
  return totals;
}

/// How many bytes equal `value`.
template <instruction_set Isa = native>
std::size_t count(std::span<const std::byte> bytes, std::uint8_t value) noexcept {
  return run_on<Isa>(bytes.size(), [=]<class Set>(Set) {
    using vector = typename Set::bytes;
    // Matches are counted in byte lanes, which must be flushed before they can overflow.
    constexpr std::size_t longest_part = 252 * vector::lanes;
    std::size_t total = 0;
    for (std::size_t first = 0; first < bytes.size(); first += longest_part) {
      const auto part =
          bytes.subspan(first, std::min<std::size_t>(bytes.size() - first, longest_part));
      vector tally{std::uint8_t{0}};
      for_each_vector<Set, vector::lanes>(part.size(), [&]<class Step>(Step, std::size_t i) {
        if constexpr (std::same_as<Step, scalar>) {
          total += part[i] == std::byte{value} ? 1U : 0U;
        } else {
          tally = tally - equal(vector::load(&part[i]), vector{value});
        }
      });
      total += static_cast<std::size_t>(sum_lanes(widening_sum(tally)));
    }
    return total;
  });
}

/// The smallest and the largest of some bytes; 255 and 0 of none.
struct byte_extremes {
  std::uint8_t lowest = 255;
  std::uint8_t highest = 0;

  friend bool operator==(const byte_extremes&, const byte_extremes&) = default;
};

/// The extremes of `change(vector)` over the bytes. `change` is called exactly once for each byte
/// vector, and returns another.
template <instruction_set Isa = native, class Change = std::identity>
byte_extremes extremes(std::span<const std::byte> bytes, Change change = {}) noexcept {
  return run_on<Isa>(bytes.size(), [=]<class Set>(Set) {
    using vector = typename Set::bytes;
    byte_extremes found;
    vector lowest{found.lowest};
    vector highest{found.highest};
    const auto include = [&found](std::byte low, std::byte high) {
      found.lowest = std::min<std::uint8_t>(found.lowest, static_cast<std::uint8_t>(low));
      found.highest = std::max<std::uint8_t>(found.highest, static_cast<std::uint8_t>(high));
    };
    for_each_vector<Set, vector::lanes>(bytes.size(), [&]<class Step>(Step, std::size_t i) {
      const typename Step::bytes value = change(Step::bytes::load(&bytes[i]));
      if constexpr (std::same_as<Step, scalar>) {
        include(std::byte{value.bits}, std::byte{value.bits});
      } else {
        lowest = smaller(lowest, value);
        highest = larger(highest, value);
      }
    });
    std::array<std::byte, vector::lanes> lows{};
    std::array<std::byte, vector::lanes> highs{};
    lowest.store(lows.data());
    highest.store(highs.data());
    for (std::size_t lane = 0; lane < vector::lanes; ++lane) include(lows[lane], highs[lane]);
    return found;
  });
}

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail::simd
