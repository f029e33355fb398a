#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <cardinality/detail/fault.hpp>
#include <cardinality/states/concepts.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/states/sorted_runs.hpp>
#include <cardinality/storage/heap_array.hpp>

namespace cardinality::detail {

struct smallest_hashes_family;

inline constexpr std::size_t min_k = 2;
inline constexpr std::size_t max_k = std::size_t{1} << 26;

/// The k smallest distinct hashes, as two sorted runs in one array. New hashes go into the short
/// run, which is merged into the long one when it is full. So an insert moves about sqrt(k) hashes
/// whatever their order, and a reader never has to sort.
template <allocator Allocator>
class smallest_hashes {
 public:
  using family = smallest_hashes_family;

  explicit smallest_hashes(std::size_t k, const Allocator& source = Allocator())
      : hashes_(0, source), k_(k) {}

  smallest_hashes(const smallest_hashes& other, const Allocator& source)
      : hashes_(other.hashes_, source), k_(other.k_), fill_(other.fill_) {}

  smallest_hashes(const smallest_hashes&) = default;
  smallest_hashes(smallest_hashes&& other) noexcept
      : hashes_(std::move(other.hashes_)), k_(other.k_), fill_(std::exchange(other.fill_, {})) {}

  // `labelled` provides assignment, which must respect the allocators.
  smallest_hashes& operator=(const smallest_hashes&) = delete;
  smallest_hashes& operator=(smallest_hashes&&) = delete;
  ~smallest_hashes() = default;

  [[nodiscard]] std::size_t k() const noexcept { return k_; }
  [[nodiscard]] std::size_t size() const noexcept { return fill_.settled + fill_.recent; }
  [[nodiscard]] bool empty() const noexcept { return size() == 0; }
  [[nodiscard]] bool full() const noexcept { return size() == k_; }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept { return hashes_.allocated_bytes(); }
  [[nodiscard]] Allocator get_allocator() const noexcept { return hashes_.get_allocator(); }

  /// The largest hash that is kept once there are k, and until then the largest possible one.
  [[nodiscard]] std::uint64_t ceiling() const noexcept { return fill_.ceiling; }

  [[nodiscard]] two_runs runs() const noexcept { return {settled(), recent()}; }

  void insert(std::uint64_t hash) {
    if (hash <= fill_.ceiling) [[unlikely]]
      insert_candidate(hash);
  }

  /// The bits above those of the ceiling.
  [[nodiscard]] std::uint64_t idle_bits() const noexcept {
    return ~(~std::uint64_t{0} >> std::countl_zero(fill_.ceiling));
  }
  [[nodiscard]] static std::size_t idle_bits_cost() noexcept { return 0; }

  [[nodiscard]] std::size_t room() const noexcept {
    return fill_.capacity == k_ ? endless_room : fill_.capacity - size();
  }
  [[nodiscard]] bool holds(std::uint64_t hash) const noexcept { return runs().holds(hash); }

  /// The bytes that an empty state allocates to hold `count` hashes.
  static constexpr std::uint64_t bytes_for(std::size_t k, std::size_t count) noexcept {
    return count == 0 ? 0
                      : sizeof(std::uint64_t) * std::uint64_t{length_for(capacity_for(k, count))};
  }

  void clear() noexcept { fill_ = {.capacity = fill_.capacity}; }

  template <class Other>
  [[nodiscard]] fault mismatch(const Other& other) const {
    return size_mismatch("k", k_, other.k());
  }

  /// Adds the hashes of `other` up to `limit`. All memory is obtained before anything changes.
  template <allocator OtherAllocator>
  void merge(const smallest_hashes<OtherAllocator>& other,
             std::uint64_t limit = ~std::uint64_t{0}) {
    if (static_cast<const void*>(this) == &other) return;
    const auto candidates = [&](std::span<const std::uint64_t> run) {
      const std::uint64_t last = std::min<std::uint64_t>(limit, ceiling());
      const std::size_t below = last == ~std::uint64_t{0} ? run.size() : rank_among(run, last + 1);
      return run.first(std::min<std::size_t>(below, k_));
    };
    merge_runs(candidates(other.settled()), candidates(other.recent()));
  }

  /// Adds `count` hashes, at most k, which `fill(span)` writes in strictly ascending order.
  template <class Fill>
  void merge_sorted(std::size_t count, Fill fill) {
    if (empty()) {
      reserve(count);
      fill(hashes_.view().first(count));
      fill_.settled = count;
      update_ceiling();
    } else if (std::array<std::uint64_t, 64> few; count <= few.size()) {
      fill(std::span(few).first(count));
      merge_runs(std::span(few).first(count), {});
    } else {
      heap_array<std::uint64_t, Allocator> many(count, get_allocator());
      fill(many.view());
      merge_runs(many.view(), {});
    }
  }

  /// Forgets the hashes from `limit` up.
  void drop_from(std::uint64_t limit) noexcept {
    fill_ = {fill_.capacity, rank_among(settled(), limit), rank_among(recent(), limit)};
    update_ceiling();
  }

  /// Merges the short run into the long one.
  void settle() noexcept {
    merge_from_back(recent());
    fill_.recent = 0;
  }

  template <class Other>
  [[nodiscard]] bool equals(const Other& other) const {
    bool same = k_ == other.k() && size() == other.size();
    if (same) other.runs().for_each([&](std::uint64_t hash) { same &= holds(hash); });
    return same;
  }

  [[nodiscard]] smallest_hashes reduced(sketch_size lower) const {
    smallest_hashes result(checked_size("k", lower, min_k, k_), get_allocator());
    result.merge(*this);
    return result;
  }

 private:
  template <allocator>
  friend class smallest_hashes;

  static constexpr std::size_t min_capacity = 8;

  struct fill_level {
    std::size_t capacity = 0;  ///< Of the long run. The short run's room follows it.
    std::size_t settled = 0;
    std::size_t recent = 0;
    std::uint64_t ceiling = ~std::uint64_t{0};
  };

  [[nodiscard]] std::span<const std::uint64_t> settled() const noexcept {
    return hashes_.view().first(fill_.settled);
  }
  [[nodiscard]] std::span<const std::uint64_t> recent() const noexcept {
    return hashes_.view().subspan(fill_.capacity, fill_.recent);
  }

  void insert_candidate(std::uint64_t hash) {
    if (holds(hash)) return;
    if (full()) {
      --(fill_.recent > 0 && recent().back() == fill_.ceiling ? fill_.recent : fill_.settled);
    } else {
      reserve(size() + 1);
    }
    if (fill_.capacity + fill_.recent == hashes_.size()) settle();

    const auto run = hashes_.view().subspan(fill_.capacity, fill_.recent + 1);
    const auto place = run.subspan(rank_among(recent(), hash));
    std::copy_backward(place.begin(), place.end() - 1, place.end());
    place.front() = hash;
    ++fill_.recent;
    update_ceiling();
  }

  /// Merges the sorted hashes `added` into the long run, in place. That run must have room for
  /// them, and hold none of them.
  void merge_from_back(std::span<const std::uint64_t> added) noexcept {
    std::size_t old = std::exchange(fill_.settled, fill_.settled + added.size());
    const auto all = hashes_.view();
    for (std::size_t left = added.size(); left > 0; --left) {
      const std::uint64_t hash = added[left - 1];
      for (; old > 0 && all[old - 1] > hash; --old) all[old - 1 + left] = all[old - 1];
      all[old + left - 1] = hash;
    }
  }

  /// Merges `long_run` by the method that is cheapest for its length, and then inserts each hash of
  /// `short_run`.
  void merge_runs(std::span<const std::uint64_t> long_run,
                  std::span<const std::uint64_t> short_run) {
    const std::size_t to_follow = count_new(short_run);
    const bool like_ours =
        long_run.size() > std::max<std::size_t>(fill_.capacity / 8, min_capacity);
    // An array of capacity k cannot grow, so there is no need to count the new hashes.
    const std::size_t fresh =
        like_ours && fill_.capacity == k_ ? long_run.size() : count_new(long_run);
    if (like_ours && fresh > min_capacity) {
      merge_into_new_array(long_run, fresh + to_follow);
    } else if (fresh > short_run_for(size())) {
      merge_in_place(long_run, fresh, to_follow);
    } else {
      reserve(size() + fresh + to_follow);
      for (const std::uint64_t hash : long_run) insert(hash);
    }
    for (const std::uint64_t hash : short_run) insert(hash);
  }

  [[nodiscard]] std::size_t count_new(std::span<const std::uint64_t> run) const noexcept {
    std::size_t count = 0;
    for (const std::uint64_t hash : run) count += holds(hash) ? 0U : 1U;
    return count;
  }

  /// One pass over both, for a run about as long as ours.
  void merge_into_new_array(std::span<const std::uint64_t> run, std::size_t fresh) {
    const std::size_t capacity =
        std::max<std::size_t>(capacity_for(k_, size() + fresh), fill_.capacity);
    heap_array<std::uint64_t, Allocator> united(length_for(capacity), get_allocator());
    settle();
    fill_.settled = unite(settled(), run, united.view().first(capacity));
    fill_.capacity = capacity;
    hashes_ = std::move(united);
    update_ceiling();
  }

  /// For a run much shorter than ours, whose `fresh` new hashes are too many to insert one by one.
  void merge_in_place(std::span<const std::uint64_t> run, std::size_t fresh, std::size_t spare) {
    heap_array<std::uint64_t, Allocator> added(fresh, get_allocator());
    reserve(size() + fresh + spare);
    std::copy_if(run.begin(), run.end(), added.view().begin(),
                 [this](std::uint64_t hash) { return !holds(hash); });
    settle();
    while (fill_.settled + fresh > k_) {
      --(added[fresh - 1] > settled().back() ? fresh : fill_.settled);
    }
    merge_from_back(added.view().first(fresh));
    update_ceiling();
  }

  static constexpr std::size_t capacity_for(std::size_t k, std::size_t wanted) noexcept {
    return std::min<std::size_t>(std::bit_ceil(std::clamp(wanted, min_capacity, k + min_capacity)),
                                 k);
  }
  static constexpr std::size_t short_run_for(std::size_t capacity) noexcept {
    return std::size_t{2} << (std::bit_width(capacity) / 2);
  }
  static constexpr std::size_t length_for(std::size_t capacity) noexcept {
    return capacity + short_run_for(capacity);
  }

  void reserve(std::size_t wanted) {
    if (wanted <= fill_.capacity || fill_.capacity == k_) return;
    const std::size_t capacity = capacity_for(k_, wanted);
    heap_array<std::uint64_t, Allocator> larger(length_for(capacity), get_allocator());
    std::size_t next = 0;
    runs().for_each([&](std::uint64_t hash) { larger[next++] = hash; });
    hashes_ = std::move(larger);
    fill_ = {capacity, next, 0, fill_.ceiling};
  }

  void update_ceiling() noexcept {
    if (full()) fill_.ceiling = runs().highest();
  }

  heap_array<std::uint64_t, Allocator> hashes_;
  std::size_t k_;
  fill_level fill_;
};

}  // namespace cardinality::detail
