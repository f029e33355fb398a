#pragma once

#include <cstddef>
#include <span>

#include <cardinality/simd/instruction_set.hpp>

namespace cardinality::detail::simd {

/// Replaces each byte of `target` by `operation` of it and the byte of `source` at the same place.
/// `operation` takes two byte vectors of any instruction set.
template <instruction_set Isa = native, class Operation>
void combine(std::span<std::byte> target, std::span<const std::byte> source,
             Operation operation) noexcept {
  for_each_vector<Isa, Isa::bytes::lanes>(source.size(), [=]<class Set>(Set, std::size_t i) {
    operation(Set::bytes::load(&target[i]), Set::bytes::load(&source[i])).store(&target[i]);
  });
}

}  // namespace cardinality::detail::simd
