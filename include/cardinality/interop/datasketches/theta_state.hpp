#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/datasketches/hasher.hpp>
#include <cardinality/states/hash_sample.hpp>
#include <cardinality/states/smallest_hashes.hpp>

namespace cardinality::detail {

/// Up to k hashes of 63 bits, all below theta. That is the next smallest hash, or else a limit that
/// came from another sketch.
class theta_state {
  using store = smallest_hashes<std::allocator<std::byte>>;

 public:
  static constexpr int min_lg_k = 4;
  static constexpr int max_lg_k = 26;
  static constexpr std::uint64_t whole_range = ~std::uint64_t{0} >> 1;

  /// The share of all hashes that lie below a threshold.
  static double fraction_below(std::uint64_t threshold) noexcept {
    return static_cast<double>(threshold) * 0x1p-63;
  }

  explicit theta_state(int lg_k) : smallest_(lg_k, std::in_place, kept_at(lg_k)) {}

  /// The bytes that an empty state allocates to hold `count` hashes.
  static std::uint64_t bytes_for(int lg_k, std::size_t count) noexcept {
    return store::bytes_for(kept_at(lg_k), count);
  }

  [[nodiscard]] int lg_k() const noexcept { return smallest_.label; }
  [[nodiscard]] std::uint64_t theta() const noexcept {
    return std::min<std::uint64_t>(limit_, smallest_.value.ceiling());
  }
  [[nodiscard]] std::size_t size() const noexcept {
    return smallest_.value.size() - (smallest_.value.full() ? 1 : 0);
  }
  [[nodiscard]] bool empty() const noexcept { return size() == 0 && limit_ == whole_range; }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return smallest_.value.allocated_bytes();
  }
  [[nodiscard]] static fault mismatch(const theta_state& /*other*/) noexcept { return {}; }

  [[nodiscard]] sample_view sample() const noexcept {
    const sample_view all = sample_view::of(smallest_.value);
    return limit_ == whole_range ? all : all.below(limit_);
  }

  /// Gives an empty state `count` hashes below `theta`, which `fill(span)` writes in order.
  template <class Fill>
  void load(std::uint64_t theta, std::size_t count, Fill fill) {
    smallest_.value.merge_sorted(count, fill);
    limit_ = theta;
  }

  /// The top 63 bits of a hash, or 0 for an item that is skipped.
  static std::uint64_t key_of(std::uint64_t hash) noexcept { return hash >> 1; }
  static std::uint64_t key_of(const datasketches::hasher::result_type& hash) noexcept {
    return hash ? key_of((*hash)[0]) : 0;
  }

  [[nodiscard]] std::size_t room() const noexcept { return smallest_.value.room(); }
  [[nodiscard]] bool holds(std::uint64_t key) const noexcept {
    return !wanted(key) || smallest_.value.holds(key);
  }

  void insert(std::uint64_t key) {
    if (wanted(key)) smallest_.value.insert(key);
  }

  void merge(const theta_state& other) {
    const std::uint64_t limit = std::min<std::uint64_t>(limit_, other.theta());
    smallest_.value.merge(other.smallest_.value, limit - 1);
    smallest_.value.drop_from(limit);
    limit_ = limit;
  }

  /// The state of the items in both, or in this one only.
  [[nodiscard]] theta_state part(set_operation operation, const theta_state& other) const {
    theta_state result(lg_k());
    const hash_sample kept(operation, sample(), other.sample(), std::allocator<std::byte>());
    result.load(kept.threshold.value_or(whole_range), kept.hashes.size(),
                [&](std::span<std::uint64_t> to) { std::ranges::copy(kept.hashes, to.begin()); });
    return result;
  }

  void clear() noexcept {
    smallest_.value.clear();
    limit_ = whole_range;
  }

  [[nodiscard]] bool equals(const theta_state& other) const {
    return theta() == other.theta() && size() == other.size() &&
           sample_parts(sample(), other.sample()).only_a == 0;
  }

 private:
  /// k hashes, and the one that marks theta.
  static std::size_t kept_at(int lg_k) noexcept { return (std::size_t{1} << lg_k) + 1; }

  [[nodiscard]] bool wanted(std::uint64_t key) const noexcept { return key != 0 && key < limit_; }

  labelled<store, int> smallest_;  ///< Its label is lg_k.
  std::uint64_t limit_ = whole_range;
};

}  // namespace cardinality::detail
