#pragma once

// Inserts into registers of which only the address is at hand.

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/registers/exa_rule.hpp>
#include <cardinality/registers/rule.hpp>
#include <cardinality/simd/wide_registers.hpp>

namespace cardinality::detail {

/// Offers a hash to the registers that start at this address.
template <register_rule Rule>
CARDINALITY_DETAIL_INLINE inline void offer_hash_at(std::byte* registers, Rule rule,
                                                    std::uint64_t hash) noexcept {
  const std::size_t index = rule.index_of(hash);
  Rule::memory::store(registers, index, rule.raised(Rule::memory::load(registers, index), hash));
}

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Offers a vector of hashes to ExaLogLog registers. It refuses, and changes nothing, if two want
/// one register or one starts with 24 zeros.
template <class Wides>
bool offer_vector(exa_rule rule, std::byte* registers, const std::uint64_t* hashes) noexcept {
  const Wides low = Wides::template load_halves<0>(hashes);
  const Wides top = Wides::template load_halves<1>(hashes) >> 8;
  const Wides four_times_index = low & Wides{(4U << rule.precision) - 4};
  if (has_zero(top) || has_repeat(four_times_index)) return false;

  const Wides zeros = Wides{23U} - highest_bit(top);
  const Wides value = ((zeros << 2) + (low & Wides{3U}) + Wides{1U}) << exa_rule::flag_bits;
  const Wides first_bit = (four_times_index << 3) - four_times_index;
  const Wides offsets = first_bit >> 3;
  const Wides shift = first_bit & Wides{7U};
  const Wides held = gather(registers, offsets) >> shift & Wides{0xfffffffU};
  // Neighbours share a byte, so each gets its rise added, and not its new value stored.
  simd::add_at(registers, offsets, (exa_rule::combine()(held, value) - held) << shift);
  return true;
}

/// Offers any number of hashes to them.
template <simd::instruction_set Isa = simd::narrow>
void offer_exa_hashes(exa_rule rule, std::byte* registers,
                      std::span<const std::uint64_t> hashes) noexcept {
  simd::run<Isa>([=]<class Set>(Set) {
    const auto offer_singly = [=](std::span<const std::uint64_t> some) {
      for (const std::uint64_t hash : some) offer_hash_at(registers, rule, hash);
    };
    std::span rest = hashes;  // NOLINT(misc-const-correctness): only some sets change it.
    if constexpr (simd::has_many_wides<Set>) {
      using wides = typename Set::wides;
      for (; rest.size() >= wides::lanes; rest = rest.subspan(wides::lanes)) {
        if (!offer_vector<wides>(rule, registers, rest.data())) [[unlikely]]
          offer_singly(rest.first(wides::lanes));
      }
    }
    offer_singly(rest);
  });
}

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail
