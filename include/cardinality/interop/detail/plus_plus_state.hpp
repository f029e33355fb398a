#pragma once

// What the sketches of BigQuery and Trino share: both follow the HyperLogLog++ paper. Redis's
// grows in the same way.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include <cardinality/concepts.hpp>
#include <cardinality/interop/detail/entry_set.hpp>
#include <cardinality/interop/detail/lazy_registers.hpp>
#include <cardinality/math/harmonic_mean.hpp>
#include <cardinality/math/linear_count.hpp>
#include <cardinality/registers/history.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/states/concepts.hpp>

namespace cardinality::detail {

/// Sparse entries at a higher precision, up to `limit` of them, and beyond that dense registers.
struct plus_plus_state {
  using entry = entry_set::entry;

  plus_plus_state(int precision, int sparse_precision, bool every_rank,
                  std::size_t most_entries) noexcept
      : rule(precision),
        sparse_split{sparse_precision},
        ranks_every_address(every_rank),
        limit(most_entries) {}

  [[nodiscard]] std::size_t size() const noexcept { return std::size_t{1} << rule.precision; }
  [[nodiscard]] bool dense() const noexcept { return registers.started(); }
  [[nodiscard]] bool empty() const { return entries.size() == 0 && registers.occupied() == 0; }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return entries.allocated_bytes() + registers.storage().allocated_bytes();
  }

  static std::uint64_t key_of(std::uint64_t hash) noexcept { return hash; }

  /// False for a sketch that is never sparse. `entry_of` must not be called then.
  [[nodiscard]] bool takes_entries() const noexcept { return limit > 0; }

  [[nodiscard]] entry entry_of(std::uint64_t hash) const noexcept {
    const auto address = static_cast<std::uint32_t>(sparse_split.index_of(hash));
    const bool ranked = ranks_every_address || !tells_its_rank(address);
    return {address << 6 |
            static_cast<std::uint32_t>(ranked ? sparse_split.rank(hash) : sparse_split.top_rank())};
  }

  /// Whether the address has a set bit after its register's index, and so determines the rank by
  /// itself.
  [[nodiscard]] bool tells_its_rank(std::uint32_t address) const noexcept {
    return address % (1U << (sparse_split.precision - rule.precision)) != 0;
  }

  [[nodiscard]] std::uint64_t witness(entry of) const noexcept {
    return sparse_split.witness(of.address(), of.rank());
  }

  [[nodiscard]] std::size_t room() const noexcept {
    if (dense()) return endless_room;
    return std::clamp(limit, entries.size(), entries.capacity()) - entries.size();
  }

  [[nodiscard]] bool holds(std::uint64_t hash) const noexcept {
    if (!takes_entries()) return false;
    const entry wanted = entry_of(hash);
    return entries.match(wanted).bits >= wanted.bits;
  }

  /// A loaded sketch may have more entries than the limit, until it changes.
  void insert(std::uint64_t hash) {
    if (!dense()) {
      if (takes_entries() && insert_entry(entry_of(hash))) return;
      turn_dense();
    }
    registers.offer_rank(rule.index_of(hash), rule.value(hash));
  }

  void turn_dense() {
    registers.start(size());
    entries.for_each([this](entry each) {
      registers.offer_rank(rule.index_of(witness(each)), rule.value(witness(each)));
    });
    entries = {};
  }

  /// Adds a state whose two precisions are no lower. It allocates first, so that a failure changes
  /// nothing.
  void merge(const plus_plus_state& other) {
    if (other.dense()) {
      turn_dense();
      if (other.size() == size()) {
        registers.merge(other.registers);
      } else {
        replay(other.rule, other.registers.storage(), *this);
      }
      return;
    }
    if (!dense() && takes_entries() && other.entries.size() > 0) make_room_for(other);
    other.entries.for_each([&](entry each) { insert(other.witness(each)); });
  }

  void clear() noexcept {
    entries.clear();
    registers.clear();
  }

  [[nodiscard]] bool equals(const plus_plus_state& other) const {
    return rule.precision == other.rule.precision &&
           sparse_split.precision == other.sparse_split.precision && entries == other.entries &&
           registers == other.registers;
  }

  [[nodiscard]] std::uint32_t register_at(std::size_t index) const {
    std::uint32_t rank = registers.at(index);
    entries.for_each([&](entry each) {
      if (rule.index_of(witness(each)) == index)
        rank = std::max<std::uint32_t>(rank, rule.value(witness(each)));
    });
    return rank;
  }

  [[nodiscard]] harmonic_sums sums() const {
    return harmonic_sums_of(registers.storage(), rule.top_rank());
  }

  /// The count while it is sparse.
  [[nodiscard]] double sparse_count() const noexcept {
    return linear_count(addresses(), static_cast<double>(entries.size()));
  }

  /// The systems' formulas are biased in places. So these are the bounds of the improved estimate,
  /// widened to include `reported`.
  [[nodiscard]] interval bounds_holding(double reported, double confidence) const {
    interval found;
    if (dense()) {
      const harmonic_sums all = sums();
      found =
          occupied_bounds(improved_estimate(all), register_error(harmonic_error, rule.precision),
                          all.registers, all.registers - all.zeros, confidence);
    } else {
      found = linear_count_bounds(addresses(), static_cast<double>(entries.size()), confidence);
    }
    return {std::min<double>(found.lower, reported), std::max<double>(found.upper, reported)};
  }

  rank_rule rule;
  rank_split sparse_split;

  /// If false, an entry keeps a rank only where its address does not determine that.
  bool ranks_every_address;

  /// The most entries; 0 for a sketch that is never sparse.
  std::size_t limit;

  entry_set entries;
  lazy_registers registers;

 private:
  [[nodiscard]] double addresses() const noexcept {
    return std::ldexp(1.0, sparse_split.precision);
  }

  /// Returns false if the state must turn dense to take `added`.
  bool insert_entry(entry added) {
    if (entries.size() >= limit) {
      const entry held = entries.match(added);
      if (held.bits >= added.bits) return true;
      if (held.bits == 0 || entries.size() > limit) return false;
    }
    entries.offer(added);
    return true;
  }

  /// Reserves room for the entries of `other`, or turns dense. If `other` has longer addresses,
  /// several of them may become one, so this state must then be new.
  void make_room_for(const plus_plus_state& other) {
    std::size_t total = entries.size();
    bool changes = false;
    other.entries.for_each([&](entry each) {
      const entry added = entry_of(other.witness(each));
      const entry held = entries.match(added);
      changes = changes || held.bits < added.bits;
      total += held.bits == 0 ? 1U : 0U;
    });
    if (changes && total > limit && other.sparse_split.precision == sparse_split.precision) {
      turn_dense();
    } else {
      entries.reserve(std::min<std::size_t>(total, limit));
    }
  }
};

}  // namespace cardinality::detail
