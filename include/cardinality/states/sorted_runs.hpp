#pragma once

// Searching and uniting hashes that are in ascending order.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

namespace cardinality::detail {

/// The position of the first hash in `sorted` that is not below `hash`, by a branchless binary
/// search. `std::lower_bound` would keep mispredicting on random keys.
inline std::size_t rank_among(std::span<const std::uint64_t> sorted, std::uint64_t hash) noexcept {
  if (sorted.empty()) return 0;
  std::size_t first = 0;
  for (std::size_t length = sorted.size(); length > 1; length -= length / 2) {
    first += sorted[first + length / 2 - 1] < hash ? length / 2 : 0;
  }
  return first + (sorted[first] < hash ? 1 : 0);
}

/// A set of hashes as two sorted runs, which share none.
struct two_runs {
  std::span<const std::uint64_t> first;
  std::span<const std::uint64_t> second;

  [[nodiscard]] std::size_t size() const noexcept { return first.size() + second.size(); }

  /// 0 if there is none.
  [[nodiscard]] std::uint64_t highest() const noexcept {
    return std::max<std::uint64_t>(first.empty() ? 0 : first.back(),
                                   second.empty() ? 0 : second.back());
  }

  [[nodiscard]] bool holds(std::uint64_t hash) const noexcept {
    const auto within = [hash](std::span<const std::uint64_t> run) {
      const std::size_t place = rank_among(run, hash);
      return place < run.size() && run[place] == hash;
    };
    return within(first) || within(second);
  }

  [[nodiscard]] two_runs below(std::uint64_t limit) const noexcept {
    return {first.first(rank_among(first, limit)), second.first(rank_among(second, limit))};
  }

  /// Calls `visit` with each hash, in ascending order.
  template <class Visit>
  void for_each(Visit visit) const {
    std::size_t next = 0;
    for (const std::uint64_t hash : second) {
      while (next < first.size() && first[next] < hash) visit(first[next++]);
      visit(hash);
    }
    while (next < first.size()) visit(first[next++]);
  }
};

/// Answers `holds` for hashes that come in ascending order. It scans the set once, unless the
/// `questions` are few enough that a binary search for each is cheaper.
class ascending_search {
 public:
  ascending_search(const two_runs& set, std::size_t questions) noexcept
      : rest_(set), walks_(set.size() / 8 <= questions) {}

  [[nodiscard]] bool holds(std::uint64_t hash) noexcept {
    return walks_ ? reaches(rest_.first, hash) || reaches(rest_.second, hash) : rest_.holds(hash);
  }

 private:
  static bool reaches(std::span<const std::uint64_t>& run, std::uint64_t hash) noexcept {
    while (!run.empty() && run.front() < hash) run = run.subspan(1);
    return !run.empty() && run.front() == hash;
  }

  two_runs rest_;
  bool walks_;
};

/// Writes as much of the union of two sorted runs as fits, and returns its length.
inline std::size_t unite(std::span<const std::uint64_t> a, std::span<const std::uint64_t> b,
                         std::span<std::uint64_t> united) noexcept {
  std::size_t in_a = 0;
  std::size_t in_b = 0;
  std::size_t length = 0;
  // A step advances each position by at most one, so `steps` of them need no bounds check.
  while (const auto steps =
             std::min<std::size_t>({united.size() - length, a.size() - in_a, b.size() - in_b})) {
    for (const std::size_t end = length + steps; length < end; ++length) {
      if (b[in_b] < a[in_a]) {
        united[length] = b[in_b++];
      } else {
        if (b[in_b] == a[in_a]) [[unlikely]]
          ++in_b;
        united[length] = a[in_a++];
      }
    }
  }
  while (length < united.size() && in_a < a.size()) united[length++] = a[in_a++];
  while (length < united.size() && in_b < b.size()) united[length++] = b[in_b++];
  return length;
}

}  // namespace cardinality::detail
