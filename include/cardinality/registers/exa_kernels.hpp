#pragma once

// What ExaLogLog registers prove, and whether they are possible, in vectors.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include <cardinality/detail/targets.hpp>
#include <cardinality/registers/evidence.hpp>
#include <cardinality/registers/exa_rule.hpp>
#include <cardinality/simd/wide_registers.hpp>

namespace cardinality::detail {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// What one pass finds out about some registers.
struct exa_survey {
  std::uint32_t lowest = ~0U;
  std::uint32_t highest = 0;
  bool sound_flags = true;  ///< Each has the flag of rank 0 if that is in reach, and none below.
};

template <simd::has_wides Set>
exa_survey survey_of(std::span<const std::byte> packed) noexcept {
  using wides = typename Set::wides;
  exa_survey found;
  wides lowest{found.lowest};
  wides highest{found.highest};
  wides wrong{0U};
  simd::for_each_wide<Set>(packed, [&](const wides& value, std::size_t) {
    const wides rank = value >> exa_rule::flag_bits;
    const wides rank_0 = wides{exa_rule::flag_mask + 1} >> rank;
    const wides from_rank_0_down = wides{2 * exa_rule::flag_mask + 1} >> rank;
    wrong = wrong | smaller(value, (value & from_rank_0_down) ^ rank_0);
    lowest = smaller(lowest, value);
    highest = larger(highest, value);
  });
  for (const auto lane : simd::lanes_of(lowest))
    found.lowest = std::min<std::uint32_t>(found.lowest, lane);
  for (const auto lane : simd::lanes_of(highest))
    found.highest = std::max<std::uint32_t>(found.highest, lane);
  for (const auto lane : simd::lanes_of(wrong)) found.sound_flags &= lane == 0;
  return found;
}

/// Counts the set bits of many vectors, separately for each of the eight nibbles of a lane.
template <class Wides>
class nibble_counter {
 public:
  /// How many vectors can be added before a byte could overflow.
  static constexpr std::size_t capacity = 63;

  explicit nibble_counter(Wides zero) noexcept : even_(zero), odd_(zero) {}

  void add(Wides bits) noexcept {
    even_ = even_ + ones_in_low_nibbles(bits);
    odd_ = odd_ + ones_in_low_nibbles(bits >> 4);
  }

  void add_to(std::array<std::uint64_t, 8>& totals) const noexcept {
    for (std::size_t nibble = 0; nibble < 4; ++nibble) {
      const Wides bytes = (nibble % 2 == 0 ? even_ : odd_) >> (nibble < 2 ? 0 : 8);
      std::uint32_t two_sums = 0;
      for (const auto lane : simd::lanes_of(bytes & Wides{0x00ff00ffU})) two_sums += lane;
      totals[nibble] += two_sums & 0xffff;
      totals[nibble + 4] += two_sums >> 16;
    }
  }

 private:
  Wides even_;
  Wides odd_;
};

/// Two masks over a window of 32 consecutive ranks. `known` has the ranks of which a register can
/// tell whether it has seen them, and `seen` those that it has.
template <class Wides>
struct window_bits {
  /// `aligned` is the rank of a register whose lowest flag is the window's first rank.
  window_bits(const Wides& value, const Wides& aligned) noexcept : known(0U), seen(0U) {
    const Wides rank = value >> exa_rule::flag_bits;
    const Wides middle = larger(rank, aligned);
    const Wides up = middle - aligned;
    const Wides ranks = Wides{exa_rule::flag_mask + 1} | (value & Wides{exa_rule::flag_mask});
    known = Wides{~0U} << up;
    seen = (ranks >> (middle - rank)) << up;
  }

  Wides known;
  Wides seen;
};

/// Counts the set bits in each of the two vectors that `bits_at(registers, offset)` returns for a
/// vector of registers. Each of the eight nibbles of a lane gets its own count.
template <simd::has_wides Set, class BitsAt>
std::array<std::array<std::uint64_t, 8>, 2> count_by_nibble(std::span<const std::byte> packed,
                                                            BitsAt bits_at) noexcept {
  using wides = typename Set::wides;
  constexpr std::size_t part = nibble_counter<wides>::capacity * wides::lanes / 2 * 7;
  std::array<std::array<std::uint64_t, 8>, 2> counts{};
  for (std::size_t at = 0; at < packed.size(); at += part) {
    nibble_counter first(wides{0U});
    nibble_counter second(wides{0U});
    const auto some = packed.subspan(at, std::min<std::size_t>(part, packed.size() - at));
    simd::for_each_wide<Set>(some, [&](const wides& value, std::size_t offset) {
      const auto [one, other] = bits_at(value, at + offset);
      first.add(one);
      second.add(other);
    });
    first.add_to(counts[0]);
    second.add_to(counts[1]);
  }
  return counts;
}

/// Where the first window starts: at the first of a group of four ranks, at or below the lowest
/// rank that any register tracks.
inline int first_window_rank(exa_rule rule, const exa_survey& survey) noexcept {
  return (seen_in(rule, survey.lowest).first - 1) / 4 * 4 + 1;
}

template <simd::has_wides Set>
evidence vector_evidence(exa_rule rule, std::span<const std::byte> packed) {
  const exa_survey survey = survey_of<Set>(packed);
  const int weight_bits = 64 - rule.precision;
  const std::uint64_t count = packed.size() / 7 * 2;
  evidence found;
  std::uint64_t weight = 0;  // It may wrap on the way, and ends below 2^64.
  int rank = first_window_rank(rule, survey);
  while (rank <= exa_rule::rank_of(survey.highest)) {
    const typename Set::wides aligned{static_cast<std::uint32_t>(rank + exa_rule::flag_bits)};
    const auto [known, seen] = count_by_nibble<Set>(
        packed, [&aligned](const auto& value, std::size_t) { return window_bits(value, aligned); });
    for (std::size_t four = 0; four < 8 && rank <= rule.top_rank(); ++four, rank += 4) {
      found.seen[static_cast<std::size_t>(rule.exponent(rank))] += seen[four];
      weight += (known[four] - seen[four]) << (weight_bits - rule.exponent(rank));
    }
  }
  const std::uint64_t zeros =
      survey.lowest > 0 ? 0 : count - simd::count_nonzero_28_bits<Set>(packed);
  weight += count * rule.weight_above(rank - 1) - (zeros << weight_bits);
  found.unseen = static_cast<double>(zeros) + std::ldexp(static_cast<double>(weight), -weight_bits);
  return found;
}

CARDINALITY_DETAIL_END_KERNELS

/// The same as `evidence_of`, in vectors where there are any.
template <wide_register_storage Storage>
evidence fast_evidence_of(exa_rule rule, const Storage& registers) {
  if (registers.size() == 0) return {};
  return simd::run<simd::narrow>([rule, &registers]<class Set>(Set) {
    if constexpr (simd::has_wides<Set>) {
      return vector_evidence<Set>(rule, registers.packed_bytes());
    } else {
      return evidence_of(rule, registers);
    }
  });
}

/// The highest of the registers, whose number is a multiple of eight. Returns nothing if any of
/// them holds a value that no hashes can give.
inline std::optional<std::uint32_t> highest_if_possible(
    exa_rule rule, std::span<const std::byte> packed) noexcept {
  const exa_survey survey = simd::run<simd::narrow>([=]<class Set>(Set) {
    if constexpr (simd::has_wides<Set>) {
      return survey_of<Set>(packed);
    } else {
      exa_survey found;
      for (std::size_t index = 0; index < packed.size() / 7 * 2; ++index) {
        const std::uint32_t value = simd::load_28_bits(packed.data(), index);
        found.highest = std::max<std::uint32_t>(found.highest, value);
        found.sound_flags &= rule.is_possible(value);
      }
      return found;
    }
  });
  if (!survey.sound_flags || !rule.is_possible(survey.highest)) return std::nullopt;
  return survey.highest;
}

}  // namespace cardinality::detail
