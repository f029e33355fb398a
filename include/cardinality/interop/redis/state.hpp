#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/detail/plus_plus_state.hpp>
#include <cardinality/math/harmonic_mean.hpp>
#include <cardinality/storage/occupancy.hpp>

namespace cardinality::detail {

/// The low 14 bits of a hash choose a register, and the trailing zeros of the rest give the rank.
/// While few registers are occupied, each is an entry. Only the memory shows which form it has.
class redis_state : plus_plus_state {
 public:
  static constexpr int precision = 14;
  static constexpr std::size_t size = std::size_t{1} << precision;
  static constexpr int top_rank = 51;

  using plus_plus_state::allocated_bytes;
  using plus_plus_state::dense;
  using plus_plus_state::entry;
  using plus_plus_state::key_of;
  using plus_plus_state::registers;
  using plus_plus_state::room;
  using plus_plus_state::turn_dense;

  redis_state() noexcept : plus_plus_state(precision, precision, true, most_entries) {}

  /// The bytes that a new state allocates for `count` occupied registers.
  static constexpr std::size_t bytes_for(std::size_t count) noexcept {
    return count > most_entries ? size : entry_set::bytes_for(count);
  }

  /// Allocates the memory for `count` occupied registers.
  void reserve(std::size_t count) {
    if (count > most_entries) {
      turn_dense();
    } else {
      entries.reserve(count);
    }
  }

  void offer_rank(std::size_t index, int rank) {
    if (dense()) [[likely]] {
      registers.offer_rank(index, static_cast<std::uint64_t>(rank));
    } else {
      offer_entry(index, rank);
    }
  }

  void insert(std::uint64_t hash) { offer_rank(index_of(hash), rank_of(hash)); }
  void merge(const redis_state& other) { plus_plus_state::merge(other); }

  /// If it has allocated registers, the next item goes straight to them, so that refilling
  /// allocates nothing.
  void clear() noexcept {
    plus_plus_state::clear();
    limit = registers.storage().size() == 0 ? most_entries : 0;
  }

  [[nodiscard]] bool empty() const noexcept { return !dense() && entries.size() == 0; }
  [[nodiscard]] std::size_t occupied() const { return entries.size() + registers.occupied(); }
  [[nodiscard]] static fault mismatch(const redis_state& /*other*/) noexcept { return {}; }

  [[nodiscard]] bool holds(std::uint64_t hash) const noexcept {
    return register_at(index_of(hash)) >= static_cast<std::uint32_t>(rank_of(hash));
  }

  [[nodiscard]] std::uint32_t register_at(std::size_t index) const noexcept {
    if (dense()) return registers.at(index);
    return static_cast<std::uint32_t>(entries.match(entry_for(index, 1)).rank());
  }

  /// The occupied registers, in order, as the bits of entries.
  [[nodiscard]] std::vector<std::uint32_t> listed() const {
    if (!dense()) return entries.sorted([](entry each) { return each.bits; });
    std::vector<std::uint32_t> all;
    all.reserve(occupied());
    for_each_occupied(registers.storage(), [&all](std::size_t index, int rank) {
      all.push_back(entry_for(index, rank).bits);
    });
    return all;
  }

  [[nodiscard]] bool equals(const redis_state& other) const {
    if (dense() == other.dense()) return plus_plus_state::equals(other);
    const redis_state& few = dense() ? other : *this;
    const redis_state& all = dense() ? *this : other;
    bool same = few.occupied() == all.occupied();
    few.entries.for_each([&](entry each) {
      same = same && all.register_at(each.address()) == static_cast<std::uint32_t>(each.rank());
    });
    return same;
  }

  /// The sums are exact, and so are the same whether it is sparse or dense.
  [[nodiscard]] harmonic_sums sums() const {
    if (dense()) return plus_plus_state::sums();
    rank_summary summary;
    summary.zeros = size - entries.size();
    summary.powers.add(static_cast<std::int64_t>(summary.zeros), 0);
    entries.for_each([&summary](entry each) {
      summary.powers.add(1, each.rank());
      if (each.rank() == top_rank) ++summary.saturated;
    });
    return {summary, size, top_rank};
  }

 private:
  /// A table for more would take as much memory as the registers.
  static constexpr std::size_t most_entries = 1536;
  static_assert(entry_set::bytes_for(most_entries + 1) == size);

  static std::size_t index_of(std::uint64_t hash) noexcept {
    return static_cast<std::size_t>(hash % size);
  }

  static int rank_of(std::uint64_t hash) noexcept {
    return std::countr_zero(hash >> precision | std::uint64_t{1} << (top_rank - 1)) + 1;
  }

  static entry entry_for(std::size_t index, int rank) noexcept {
    return {static_cast<std::uint32_t>(index) << 6 | static_cast<std::uint32_t>(rank)};
  }

  CARDINALITY_DETAIL_NOINLINE void offer_entry(std::size_t index, int rank) {
    plus_plus_state::insert(rule.witness(index, rank));
  }
};

}  // namespace cardinality::detail
