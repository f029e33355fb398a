#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/targets.hpp>
#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/simd/walks.hpp>

namespace cardinality::detail {

CARDINALITY_DETAIL_BEGIN_KERNELS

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

/// Sets `target[i]` to `operation(target[i], source[i])` for each byte. `operation` takes two byte
/// vectors of any instruction set. It must be idempotent, since some bytes are combined twice.
template <instruction_set Isa = native, class Operation>
void combine(std::span<std::byte> target, std::span<const std::byte> source,
             Operation operation) noexcept {
  return run_on<Isa>(source.size(), [=]<class Set>(Set) {
    constexpr std::size_t lanes = Set::bytes::lanes;
    const auto combine_part = [&](std::size_t first, std::size_t size) {
      std::byte* const to = target.data() + first;
      const std::byte* const from = source.data() + first;
      const auto combined = [=]<class Step>(Step, std::size_t i) {
        return operation(Step::bytes::load(to + i), Step::bytes::load(from + i));
      };
      transform_vectors<Set, lanes>(size, combined,
                                    [to](auto bytes, std::size_t i) { bytes.store(to + i); });
    };
    const std::size_t skipped = (0 - reinterpret_cast<std::uintptr_t>(target.data())) % lanes;
    if (skipped == 0 || source.size() < 16 * lanes) {
      combine_part(0, source.size());
      return;
    }
    // Stores that straddle cache lines are slow, so only one vector at each end is unaligned.
    combine_part(0, lanes);
    combine_part(skipped, (source.size() - skipped) / lanes * lanes);
    combine_part(source.size() - lanes, lanes);
  });
}

}  // namespace simd

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail
