#pragma once

#include <cstdint>

#include <cardinality/detail/targets.hpp>

namespace cardinality::detail {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// SplitMix64's finaliser, a bijection that maps 0 to 0. `Word` is `uint64_t` or a vector of them.
template <class Word>
constexpr Word splitmix64_finalize(Word x) noexcept {
  x = (x ^ (x >> 30)) * Word{0xbf58476d1ce4e5b9};
  x = (x ^ (x >> 27)) * Word{0x94d049bb133111eb};
  return x ^ (x >> 31);
}

/// Hashes a word, or a vector of words, as SplitMix64's output for the state `word ^ key`.
class splitmix64 {
 public:
  constexpr explicit splitmix64(std::uint64_t seed) noexcept {
    // Not every loop can hoist this, so the default seed 0 skips the two multiplications.
    if (seed != 0) [[unlikely]]
      key_ = splitmix64_finalize(seed);
  }

  template <class Word>
  constexpr Word operator()(Word word) const noexcept {
    return splitmix64_finalize((word ^ Word{key_}) + Word{0x9e3779b97f4a7c15});
  }

 private:
  std::uint64_t key_ = 0;
};

CARDINALITY_DETAIL_END_KERNELS

/// True for the hashers whose `hash_word` is `splitmix64` of their seed, and so vectorises.
template <class Hasher>
inline constexpr bool hashes_words_by_splitmix64 = false;

}  // namespace cardinality::detail
