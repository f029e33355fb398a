#pragma once

// Inserts into registers through a raw pointer, without their storage object.

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/registers/exa_rule.hpp>
#include <cardinality/registers/rule.hpp>
#include <cardinality/registers/sparse_entry.hpp>
#include <cardinality/simd/wide_registers.hpp>

namespace cardinality::detail {

/// Offers `hash` to the array at `registers`.
template <register_rule Rule>
CARDINALITY_DETAIL_ALWAYS_INLINE inline void offer_hash_at(std::byte* registers, Rule rule,
                                                           std::uint64_t hash) noexcept {
  const std::size_t index = rule.index_of(hash);
  Rule::memory::store(registers, index, rule.raised(Rule::memory::load(registers, index), hash));
}

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Offers a vector of hashes to ExaLogLog registers: lane i goes to the array at `registers_of(i)`.
/// A hash is given by its `low` 32 bits and its number of leading `zeros`. If two lanes have the
/// same register index, it changes nothing and returns false.
template <class Wides, std::invocable<std::size_t> RegistersOf>
bool offer_split_hashes(exa_rule rule, RegistersOf registers_of, const Wides& low,
                        const Wides& zeros) noexcept {
  const Wides four_times_index = low & Wides{(4U << rule.precision) - 4};
  if (has_repeat(four_times_index)) return false;

  const Wides value = ((zeros << 2) + (low & Wides{3U}) + Wides{1U}) << exa_rule::flag_bits;
  const Wides first_bit = (four_times_index << 3) - four_times_index;
  const Wides shift = first_bit & Wides{7U};
  const auto offsets = simd::lanes_of(first_bit >> 3);
  std::array<std::byte*, Wides::lanes> places;
  simd::for_each_index(Wides::lanes,
                       [&](std::size_t i) { places[i] = registers_of(i) + offsets[i]; });
  const Wides held = Wides::gather(places) >> shift & Wides{0xfffffffU};
  // Neighbouring registers share a byte, so storing a new value could undo another lane's update.
  // Adding the difference cannot.
  simd::add_at(places, (exa_rule::combine()(held, value) - held) << shift);
  return true;
}

/// The same for whole hashes. It also returns false if a hash has 24 or more leading zeros, which
/// `highest_bit` cannot count.
template <class Wides, std::invocable<std::size_t> RegistersOf>
bool offer_vector(exa_rule rule, RegistersOf registers_of, const std::uint64_t* hashes) noexcept {
  const Wides top = Wides::template load_halves<1>(hashes) >> 8;
  const auto of_lane = [registers_of](std::size_t lane) {
    return registers_of(Wides::word_in(lane));
  };
  return !has_zero(top) && offer_split_hashes(rule, of_lane, Wides::template load_halves<0>(hashes),
                                              Wides{23U} - highest_bit(top));
}

/// Offers any number of hashes: hash i goes to the array at `registers_of(i)`.
template <simd::instruction_set Isa = simd::narrow, std::invocable<std::size_t> RegistersOf>
void offer_exa_hashes(exa_rule rule, RegistersOf registers_of,
                      std::span<const std::uint64_t> hashes) noexcept {
  simd::run<Isa>([=]<class Set>(Set) {
    const auto offer_singly = [=](std::size_t first, std::size_t end) {
      for (std::size_t i = first; i < end; ++i) offer_hash_at(registers_of(i), rule, hashes[i]);
    };
    std::size_t done = 0;  // NOLINT(misc-const-correctness): only some sets change it.
    if constexpr (simd::has_many_wides<Set>) {
      using wides = typename Set::wides;
      for (; hashes.size() - done >= wides::lanes; done += wides::lanes) {
        const auto of_lane = [=](std::size_t lane) { return registers_of(done + lane); };
        if (!offer_vector<wides>(rule, of_lane, &hashes[done])) [[unlikely]]
          offer_singly(done, done + wides::lanes);
      }
    }
    offer_singly(done, hashes.size());
  });
}

/// Offers all the hashes to the same registers.
template <simd::instruction_set Isa = simd::narrow>
void offer_exa_hashes(exa_rule rule, std::byte* registers,
                      std::span<const std::uint64_t> hashes) noexcept {
  offer_exa_hashes<Isa>(rule, [registers](std::size_t /*hash*/) { return registers; }, hashes);
}

/// Offers the witnesses of tokens, which have four little-endian bytes each.
template <simd::instruction_set Isa = simd::narrow>
void offer_exa_tokens(exa_rule rule, std::byte* registers,
                      std::span<const std::byte> tokens) noexcept {
  using token = sparse_entry<exa_rule>;
  simd::run_on<Isa>(tokens.size(), [=]<class Set>(Set) {
    const auto offer_singly = [=](std::size_t first, std::size_t end) {
      for (std::size_t at = first; at < end; at += 4) {
        const token each{static_cast<std::uint32_t>(load_little(&tokens[at], 4))};
        offer_hash_at(registers, rule, each.witness());
      }
    };
    std::size_t done = 0;  // NOLINT(misc-const-correctness): only some sets change it.
    if constexpr (simd::has_many_wides<Set>) {
      using wides = typename Set::wides;
      const auto of_lane = [registers](std::size_t /*lane*/) { return registers; };
      for (; tokens.size() - done >= 4 * wides::lanes; done += 4 * wides::lanes) {
        const wides some = wides::load(&tokens[done]);
        const wides rank = some & wides{63U};
        // At the top rank, the run of zeros may continue into the address, so it needs the scalar
        // code.
        if (has_zero(rank ^ wides{unsigned{token::top_rank}}) ||
            !offer_split_hashes(rule, of_lane, some >> 6, rank - wides{1U})) [[unlikely]] {
          offer_singly(done, done + 4 * wides::lanes);
        }
      }
    }
    offer_singly(done, tokens.size());
  });
}

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail
