#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/concepts.hpp>
#include <cardinality/math/harmonic_mean.hpp>
#include <cardinality/simd/summary.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

/// What the harmonic-mean formulas need of a storage that holds ranks up to `top_rank`.
template <register_storage Storage>
harmonic_sums harmonic_sums_of(const Storage& ranks, int top_rank) {
  rank_summary summary;
  for_each_piece(ranks, [&](std::span<const std::byte> piece, std::size_t) {
    simd::summarize(piece, static_cast<std::uint8_t>(top_rank), summary);
  });
  return {summary, ranks.size(), top_rank};
}

}  // namespace cardinality::detail
