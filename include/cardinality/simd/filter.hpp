#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/targets.hpp>
#include <cardinality/simd/hints.hpp>
#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/simd/walks.hpp>

namespace cardinality::detail::simd {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Acts as a bitmap in which every bit is set.
struct every_word {
  constexpr std::uint64_t operator[](std::size_t /*unused*/) const noexcept { return ~0ULL; }
};

/// Applies `hash` to each 64-bit element of `words`, writes the results that have no bit of `mask`
/// to `kept` in order, and returns their number. `kept` has room for all of them. Element i counts
/// only if bit i % 64 of `wanted[i / 64]` is set.
template <instruction_set Isa = native, class Word, class Hash, class Wanted = every_word>
  requires(sizeof(Word) == sizeof(std::uint64_t))
std::size_t hash_and_filter(std::span<const Word> words, Hash hash, std::uint64_t mask,
                            std::uint64_t* kept, Wanted wanted = {}) noexcept {
  return run<Isa>([=]<class Set>(Set) {
    std::size_t count = 0;
    const auto hashed = [&]<class Step>(Step, std::size_t i) {
      prefetch_ahead(&words[i]);
      return hash(Step::words::load(&words[i]));
    };
    const auto keep = [&]<class Words>(Words hashes, std::size_t i) {
      const auto lanes =
          std::same_as<Wanted, every_word> ? ~0U : static_cast<unsigned>(wanted[i / 64] >> i % 64);
      count += hashes.store_unmasked(kept + count, Words{mask}, lanes);
    };
    transform_vectors<Set, Set::words::lanes>(words.size(), hashed, keep);
    return count;
  });
}

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail::simd
