#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/simd/instruction_set.hpp>

namespace cardinality::detail {

/// Keeps the larger of two registers, or of two vectors of them.
struct keep_larger {
  constexpr std::uint8_t operator()(std::uint8_t a, std::uint8_t b) const noexcept {
    return a < b ? b : a;
  }
  template <class Bytes>
  Bytes operator()(Bytes a, Bytes b) const noexcept {
    return larger(a, b);
  }
};

/// Keeps the bits that either has.
struct keep_either {
  template <class Bytes>
  constexpr Bytes operator()(Bytes a, Bytes b) const noexcept {
    return static_cast<Bytes>(a | b);
  }
};

namespace simd {

/// Replaces each byte of `target` by `operation` of it and the byte of `source` at the same place.
/// `operation` takes two byte vectors of any instruction set, and may be applied twice.
template <instruction_set Isa = native, class Operation>
void combine(std::span<std::byte> target, std::span<const std::byte> source,
             Operation operation) noexcept {
  constexpr std::size_t lanes = Isa::bytes::lanes;
  const auto steps_from = [&](std::size_t first) {
    return [operation, to = target.data() + first, from = source.data() + first]<class Set>(
               Set, std::size_t i) {
      operation(Set::bytes::load(to + i), Set::bytes::load(from + i)).store(to + i);
    };
  };
  if (source.size() < 16 * lanes) {
    for_each_vector<Isa, lanes>(source.size(), steps_from(0));
    return;
  }
  // Stores that straddle cache lines are slow, so only one vector at each end is unaligned.
  const std::size_t skipped = (0 - reinterpret_cast<std::uintptr_t>(target.data())) % lanes;
  steps_from(0)(Isa{}, 0);
  for_each_vector<Isa, lanes>((source.size() - skipped) / lanes * lanes, steps_from(skipped));
  steps_from(0)(Isa{}, source.size() - lanes);
}

}  // namespace simd
}  // namespace cardinality::detail
