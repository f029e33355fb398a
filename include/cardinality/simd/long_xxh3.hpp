#pragma once

// XXH3 of long inputs. xxHash picks its instruction set from the compiler's flags, so with dispatch
// we call its vector loops directly. Those are private to xxHash, so an unknown version of it gets
// the public function.

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/targets.hpp>
#include <cardinality/hash/xxhash.hpp>
#include <cardinality/simd/instruction_set.hpp>

namespace cardinality::detail::simd {

/// Calls the same xxHash function as `default_hasher`, so that most programs compile only one.
inline std::uint64_t usual_xxh3(std::span<const std::byte> bytes) noexcept {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), 0);
}

#if defined(CARDINALITY_DETAIL_WIDE_XXHASH) && XXH_VERSION_NUMBER >= 801 && \
    XXH_VERSION_NUMBER <= 804

#if XXH_VERSION_NUMBER == 801
#define CARDINALITY_DETAIL_XXH3_LOOPS(set) XXH3_accumulate_512_##set, XXH3_scrambleAcc_##set
#else
#define CARDINALITY_DETAIL_XXH3_LOOPS(set) XXH3_accumulate_##set, XXH3_scrambleAcc_##set
#endif

inline std::uint64_t long_xxh3(sse2 /*set*/, std::span<const std::byte> bytes) noexcept {
  return usual_xxh3(bytes);
}

CARDINALITY_DETAIL_BEGIN_TARGET(CARDINALITY_DETAIL_AVX2_FEATURES)
inline std::uint64_t long_xxh3(avx2 /*set*/, std::span<const std::byte> bytes) noexcept {
  return XXH3_hashLong_64b_internal(bytes.data(), bytes.size(), XXH3_kSecret, sizeof XXH3_kSecret,
                                    CARDINALITY_DETAIL_XXH3_LOOPS(avx2));
}
CARDINALITY_DETAIL_END_TARGET

CARDINALITY_DETAIL_BEGIN_TARGET(CARDINALITY_DETAIL_AVX512_FEATURES)
inline std::uint64_t long_xxh3(avx512 /*set*/, std::span<const std::byte> bytes) noexcept {
  return XXH3_hashLong_64b_internal(bytes.data(), bytes.size(), XXH3_kSecret, sizeof XXH3_kSecret,
                                    CARDINALITY_DETAIL_XXH3_LOOPS(avx512));
}
CARDINALITY_DETAIL_END_TARGET

/// XXH3-64 with no seed.
inline std::uint64_t xxh3(std::span<const std::byte> bytes) noexcept {
  if (bytes.size() <= XXH3_MIDSIZE_MAX) return usual_xxh3(bytes);
  return run<native>([bytes](auto set) { return long_xxh3(set, bytes); });
}

#else

inline std::uint64_t xxh3(std::span<const std::byte> bytes) noexcept { return usual_xxh3(bytes); }

#endif

}  // namespace cardinality::detail::simd
