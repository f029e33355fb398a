#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/concepts.hpp>
#include <cardinality/math/geometric_mean.hpp>
#include <cardinality/math/harmonic_mean.hpp>
#include <cardinality/simd/summary.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

/// A `rank_summary` or a `rank_total` of a storage that holds ranks up to `top_rank`.
template <std::derived_from<rank_ends> Summary, register_storage Storage>
Summary summary_of(const Storage& ranks, int top_rank) {
  Summary summary;
  for_each_piece(ranks, [&](std::span<const std::byte> piece, std::size_t) {
    simd::run_on<kernels_for<Storage>>(piece.size(), [&]<class Set>(Set) {
      simd::summarize<Set>(piece, static_cast<std::uint8_t>(top_rank), summary);
    });
  });
  return summary;
}

template <register_storage Storage>
harmonic_sums harmonic_sums_of(const Storage& ranks, int top_rank) {
  return {summary_of<rank_summary>(ranks, top_rank), ranks.size(), top_rank};
}

template <register_storage Storage>
geometric_sums geometric_sums_of(const Storage& ranks, int top_rank) {
  return {summary_of<rank_total>(ranks, top_rank), ranks.size(), top_rank};
}

}  // namespace cardinality::detail
