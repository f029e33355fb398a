#pragma once

// Set operations on samples of hashes. The cost of each is proportional to its result or to its
// smaller operand.

#include <cstdint>
#include <optional>
#include <vector>

#include <cardinality/math/sampling.hpp>
#include <cardinality/states/smallest_hashes.hpp>

namespace cardinality::detail {

enum class set_operation : std::uint8_t { either, both, first_only };

/// All of a set's hashes below a threshold, or all of them if there is none.
struct sample_view {
  two_runs hashes;
  std::optional<std::uint64_t> threshold;

  /// The largest of k hashes only marks where the sample ends.
  template <allocator Allocator>
  static sample_view of(const smallest_hashes<Allocator>& smallest) noexcept {
    const sample_view all{smallest.runs(), std::nullopt};
    return smallest.full() ? all.below(smallest.ceiling()) : all;
  }

  [[nodiscard]] sample_view below(std::optional<std::uint64_t> limit) const noexcept {
    if (!limit || (threshold && *threshold <= *limit)) return *this;
    return {hashes.below(*limit), limit};
  }

  /// A sample with a threshold and no hash proves nothing.
  [[nodiscard]] bool proves_empty() const noexcept { return hashes.size() == 0 && !threshold; }
};

/// The probability with which each item is in a sample of this threshold.
inline double theta_of(std::optional<std::uint64_t> threshold) noexcept {
  return threshold ? fraction_up_to(*threshold) : 1;
}

/// Calls `visit` with each hash that is in both, in ascending order.
template <class Visit>
void for_each_shared(const two_runs& a, const two_runs& b, Visit visit) {
  const two_runs& shorter = a.size() < b.size() ? a : b;
  ascending_search longer(a.size() < b.size() ? b : a, shorter.size());
  shorter.for_each([&](std::uint64_t hash) {
    if (longer.holds(hash)) visit(hash);
  });
}

/// How many hashes lie in each part of two samples, below the lower of their thresholds.
struct sample_parts {
  sample_parts(const sample_view& a, const sample_view& b) noexcept {
    const sample_view ours = a.below(b.threshold);
    const sample_view theirs = b.below(a.threshold);
    for_each_shared(ours.hashes, theirs.hashes, [this](std::uint64_t) { ++both; });
    only_a = static_cast<double>(ours.hashes.size()) - both;
    only_b = static_cast<double>(theirs.hashes.size()) - both;
    threshold = ours.threshold;
  }

  double only_a = 0;
  double only_b = 0;
  double both = 0;
  std::optional<std::uint64_t> threshold;
};

/// A sample that owns its hashes, in ascending order.
template <allocator Allocator>
struct hash_sample {
  hash_sample(const sample_view& source, const Allocator& memory)
      : hashes(memory), threshold(source.threshold) {
    hashes.reserve(source.hashes.size());
    source.hashes.for_each([this](std::uint64_t hash) { hashes.push_back(hash); });
  }

  /// The sample of the operation's result.
  hash_sample(set_operation operation, const sample_view& a, const sample_view& b,
              const Allocator& memory)
      : hashes(memory) {
    // A part of an empty set is known to be empty, whatever the other's threshold.
    if (operation != set_operation::either && a.proves_empty()) return;
    if (operation == set_operation::both && b.proves_empty()) return;

    const sample_view ours = a.below(b.threshold);
    const sample_view theirs = b.below(a.threshold);
    threshold = ours.threshold;
    if (operation == set_operation::both) {
      for_each_shared(ours.hashes, theirs.hashes,
                      [this](std::uint64_t hash) { hashes.push_back(hash); });
    } else if (operation == set_operation::first_only) {
      hashes.reserve(ours.hashes.size());
      ascending_search unwanted(theirs.hashes, ours.hashes.size());
      ours.hashes.for_each([&](std::uint64_t hash) {
        if (!unwanted.holds(hash)) hashes.push_back(hash);
      });
    } else {
      hashes.resize(ours.hashes.size() + theirs.hashes.size());
      hashes.resize(
          unite(hash_sample(ours, memory).hashes, hash_sample(theirs, memory).hashes, hashes));
    }
  }

  [[nodiscard]] Allocator get_allocator() const noexcept {
    return Allocator(hashes.get_allocator());
  }
  [[nodiscard]] sample_view view() const noexcept { return {{hashes, {}}, threshold}; }

  std::vector<std::uint64_t, rebound<Allocator, std::uint64_t>> hashes;
  std::optional<std::uint64_t> threshold;
};

}  // namespace cardinality::detail
