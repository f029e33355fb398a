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
/// `operation` takes two byte vectors of any instruction set.
template <instruction_set Isa = native, class Operation>
void combine(std::span<std::byte> target, std::span<const std::byte> source,
             Operation operation) noexcept {
  for_each_vector<Isa, Isa::bytes::lanes>(source.size(), [=]<class Set>(Set, std::size_t i) {
    operation(Set::bytes::load(&target[i]), Set::bytes::load(&source[i])).store(&target[i]);
  });
}

}  // namespace simd
}  // namespace cardinality::detail
