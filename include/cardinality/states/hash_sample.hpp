#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <optional>
#include <vector>

#include <cardinality/states/smallest_hashes.hpp>

namespace cardinality::detail {

enum class set_operation : std::uint8_t { either, both, first_only };

/// All of a set's hashes below a threshold, or all of them if there is none, in ascending order.
template <allocator Allocator>
struct hash_sample {
  /// The largest of k hashes only marks where the sample ends.
  explicit hash_sample(const smallest_hashes<Allocator>& smallest)
      : hashes(smallest.get_allocator()) {
    hashes.reserve(smallest.size());
    smallest.for_each([this](std::uint64_t hash) { hashes.push_back(hash); });
    if (smallest.full()) lower_threshold(smallest.ceiling());
  }

  void lower_threshold(std::uint64_t limit) {
    threshold = std::min<std::uint64_t>(threshold.value_or(limit), limit);
    hashes.resize(rank_among(hashes, *threshold));
  }

  /// Becomes the sample of the operation's result, below the lower of the two thresholds.
  template <allocator OtherAllocator>
  void apply(set_operation operation, const hash_sample<OtherAllocator>& other) {
    decltype(hashes) result(hashes.get_allocator());
    const auto out = std::back_inserter(result);
    switch (operation) {
      case set_operation::either: std::ranges::set_union(hashes, other.hashes, out); break;
      case set_operation::both: std::ranges::set_intersection(hashes, other.hashes, out); break;
      case set_operation::first_only: std::ranges::set_difference(hashes, other.hashes, out); break;
    }
    hashes.swap(result);
    for (const auto limit : {threshold, other.threshold}) {
      if (limit) lower_threshold(*limit);
    }
  }

  std::vector<std::uint64_t, rebound<Allocator, std::uint64_t>> hashes;
  std::optional<std::uint64_t> threshold;
};

}  // namespace cardinality::detail
