#pragma once

// Where the cells of a window lie. Rank k fills up at about 2^k items for each index, so the low
// ranks are whole rows of stamps, and the few cells of the others are in a table.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/bytes_at.hpp>
#include <cardinality/hash/splitmix64.hpp>
#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/states/window_rule.hpp>

namespace cardinality::detail {

struct grid_shape {
  /// How many slots fit inline, in the `window_cells` object itself.
  static constexpr std::uint32_t near_slots = 4;

  int rows = 0;
  std::uint32_t slot_count = near_slots;

  /// The cheapest shape that has at least `least_rows` rows and holds `cells`, with room to spare.
  static grid_shape to_hold(const window_rule& rule, const rank_counts& cells,
                            int least_rows = 0) noexcept {
    if (least_rows == 0 && cells.above(0) <= near_slots) return {};
    const auto with_table = [](int whole_ranks, std::uint32_t entries) {
      return grid_shape{whole_ranks, entries + entries / 4 * 3 + 2 * near_slots};
    };
    grid_shape best = with_table(std::max<int>(cells.highest(), least_rows), 0);
    std::uint32_t entries = 0;
    for (int rank = best.rows; rank > least_rows; --rank) {
      const grid_shape fewer = with_table(rank - 1, entries += cells[rank]);
      if (fewer.cost(rule) < best.cost(rule)) best = fewer;
    }
    return best;
  }

  [[nodiscard]] bool is_near() const noexcept { return slot_count == near_slots; }

  [[nodiscard]] std::uint64_t stamps(const window_rule& rule) const noexcept {
    return (static_cast<std::uint64_t>(rows) << rule.precision) + slot_count;
  }

  /// The heap memory that this shape needs.
  [[nodiscard]] std::uint64_t bytes(const window_rule& rule) const noexcept {
    return is_near() ? 0 : stamps(rule) * rule.stamp_bytes() + std::uint64_t{4} * slot_count;
  }

  /// The bytes, plus a penalty for each slot, since a table is slower than a row to fill and to
  /// count.
  [[nodiscard]] std::uint64_t cost(const window_rule& rule) const noexcept {
    return bytes(rule) + std::uint64_t{2} * slot_count;
  }
};

/// A view of a grid. `stamps` has the stamps of all rows and then of all slots, and `cells` has the
/// cell in each slot, or 0. The table uses linear probing. A forgotten cell keeps its slot until an
/// insert probes past it and reuses it.
template <std::unsigned_integral Stamp>
struct window_grid {
  const window_rule& rule;
  grid_shape shape;
  std::byte* stamps;
  std::byte* cells;
  std::uint64_t salt;  ///< So that no forger of stored bytes can choose cells that collide.

  [[nodiscard]] std::size_t place_in_rows(window_cell cell) const noexcept {
    return (static_cast<std::size_t>(cell.rank() - 1) << rule.precision) + cell.position();
  }
  [[nodiscard]] std::size_t place_of(std::size_t slot) const noexcept {
    return (static_cast<std::size_t>(shape.rows) << rule.precision) + slot;
  }
  [[nodiscard]] window_cell cell_in(std::size_t slot) const noexcept {
    return {load_element<std::uint32_t>(cells, slot)};
  }

  [[nodiscard]] std::size_t home_of(window_cell cell) const noexcept {
    return static_cast<std::size_t>(
        (splitmix64_finalize(cell.bits ^ salt) >> 32) * shape.slot_count >> 32);
  }

  [[nodiscard]] Stamp age_at(std::size_t place) const noexcept {
    return static_cast<Stamp>(static_cast<Stamp>(rule.newest) - load_element<Stamp>(stamps, place));
  }
  void set_age(std::size_t place, std::uint32_t age) noexcept {
    store_element(stamps, place, static_cast<Stamp>(rule.newest - age));
  }
  void lower_age(std::size_t place, std::uint32_t age) noexcept {
    set_age(place, std::min<std::uint32_t>(age_at(place), age));
  }

  /// Puts a cell into the table, unless that needs an empty slot and there is no more `room`.
  bool offer_to_table(window_cell cell, std::uint32_t age, std::uint32_t& room) noexcept {
    std::size_t chosen = shape.slot_count;
    std::size_t slot = home_of(cell);
    std::uint32_t left = shape.slot_count;
    for (; left > 0 && cell_in(slot).bits != 0; --left, slot = next(slot)) {
      if (cell_in(slot).bits == cell.bits) {
        lower_age(place_of(slot), age);
        return true;
      }
      if (age_at(place_of(slot)) >= rule.span) chosen = slot;
    }
    if (chosen == shape.slot_count) {
      if (left == 0 || room == 0) return false;
      --room;
      chosen = slot;
    }
    store_element(cells, chosen, cell.bits);
    set_age(place_of(chosen), age);
    return true;
  }

  /// The age of a cell, or at least the span if it is not there.
  [[nodiscard]] std::uint32_t age_of(window_cell cell) const noexcept {
    if (cell.rank() <= shape.rows) return age_at(place_in_rows(cell));
    std::size_t slot = home_of(cell);
    for (std::uint32_t left = shape.slot_count; left > 0 && cell_in(slot).bits != 0; --left) {
      if (cell_in(slot).bits == cell.bits) return age_at(place_of(slot));
      slot = next(slot);
    }
    return rule.span;
  }

  /// Resets the stamps of the cells that will be forgotten at `tick`. It runs before the clock
  /// moves there.
  void sweep(std::uint64_t tick) noexcept {
    const std::uint32_t kept = rule.length_before(rule.span, tick);
    const auto forgotten = static_cast<Stamp>(tick - rule.span);
    for (std::size_t place = 0, end = place_of(shape.slot_count); place < end; ++place) {
      store_element(stamps, place,
                    age_at(place) < kept ? load_element<Stamp>(stamps, place) : forgotten);
    }
  }

  /// Whether any cell is younger than `length`.
  [[nodiscard]] bool any(std::uint32_t length) const noexcept {
    for (std::size_t place = 0, end = place_of(0); place < end; ++place) {
      if (age_at(place) < length) return true;
    }
    // Which slots are live cannot be predicted, so test four at a time, branchless.
    std::uint32_t found = 0;
    for (std::size_t slot = 0; slot < shape.slot_count && (slot % 4 != 0 || found == 0); ++slot)
      found |= cell_in(slot).bits * (age_at(place_of(slot)) < length ? 1U : 0U);
    return found != 0;
  }

  /// How many cells of each rank are younger than `length`.
  [[nodiscard]] rank_counts count(std::uint32_t length) const noexcept {
    rank_counts found;
    if (shape.rows > 0) {
      simd::run<simd::native>([this, length, &found](auto) {
        for (int rank = 1; rank <= shape.rows; ++rank)
          found[rank] = this->count_row(rank, static_cast<Stamp>(length));
      });
    }
    for (std::size_t slot = 0; slot < shape.slot_count; ++slot)
      found[cell_in(slot).rank()] += age_at(place_of(slot)) < length ? 1U : 0U;
    found[0] = 0;
    return found;
  }

  /// Calls `visit(cell, age)` for each cell that is younger than `length` and has a rank over
  /// `above`.
  template <std::invocable<window_cell, std::uint32_t> Visit>
  void for_each(int above, std::uint32_t length, Visit visit) const {
    for (int rank = above + 1; rank <= shape.rows; ++rank) for_each_in_row(rank, length, visit);
    for (std::size_t slot = 0; slot < shape.slot_count; ++slot) {
      const std::uint32_t age = age_at(place_of(slot));
      if (age < length && cell_in(slot).rank() > above) visit(cell_in(slot), age);
    }
  }

  /// Calls `use(rank, each)`, in ascending order, for each rank that has cells within the span, and
  /// perhaps for empty ranks too. `each(visit)` calls `visit(cell, age)` for the cells of that
  /// rank, in the order of their indexes.
  template <class Use>
  void for_each_rank(Use use) const {
    for (int rank = 1; rank <= shape.rows; ++rank)
      use(rank, [this, rank](auto visit) { this->for_each_in_row(rank, rule.span, visit); });

    std::array<std::uint64_t, 64> few;
    std::vector<std::uint64_t> many(shape.slot_count > few.size() ? shape.slot_count : 0);
    std::uint64_t* first = many.empty() ? few.data() : many.data();
    std::uint64_t* end = first;
    for_each(shape.rows, rule.span, [&end](window_cell cell, std::uint32_t age) {
      *end++ = std::uint64_t{cell.bits} << 32 | age;
    });
    std::sort(first, end);
    const auto cell_of = [](std::uint64_t both) {
      return window_cell{static_cast<std::uint32_t>(both >> 32)};
    };
    for (std::uint64_t* last = first; first != end; first = last) {
      const int rank = cell_of(*first).rank();
      while (last != end && cell_of(*last).rank() == rank) ++last;
      use(rank, [=](auto visit) {
        for (const std::uint64_t* each = first; each != last; ++each)
          visit(cell_of(*each), static_cast<std::uint32_t>(*each));
      });
    }
  }

  /// Merges the first `rows` rows of `other`, whose clock must not be ahead of ours.
  void merge_rows(const window_grid& other, int rows) noexcept {
    const auto lag = static_cast<Stamp>(rule.newest - other.rule.newest);
    const auto length = static_cast<Stamp>(other.rule.length_before(rule.span, rule.newest));
    const auto newest = static_cast<Stamp>(rule.newest);
    const std::size_t end = static_cast<std::size_t>(rows) << rule.precision;
    simd::run<simd::native>([=, ours = stamps, theirs = other.stamps](auto) {
      for (std::size_t first = 0; first < end; first += block) {
        std::array<Stamp, block> merged;
        for (std::size_t i = 0; i < block; ++i) {
          const auto own = static_cast<Stamp>(newest - load_element<Stamp>(ours, first + i));
          const auto age = static_cast<Stamp>(newest - load_element<Stamp>(theirs, first + i));
          const Stamp offered = static_cast<Stamp>(age - lag) < length ? age : own;
          merged[i] = static_cast<Stamp>(newest - (offered < own ? offered : own));
        }
        store_element(ours, first / block, merged);
      }
    });
  }

 private:
  /// Compilers auto-vectorise a branchless loop of fixed length. No row is shorter than this.
  static constexpr std::size_t block = 16;

  [[nodiscard]] std::size_t next(std::size_t slot) const noexcept {
    return slot + 1 == shape.slot_count ? 0 : slot + 1;
  }

  template <class Visit>
  void for_each_in_row(int rank, std::uint32_t length, Visit& visit) const {
    const std::size_t first = place_in_rows(window_cell::at(rank, 0));
    for (std::size_t index = 0; index < rule.row_length(); ++index) {
      const std::uint32_t age = age_at(first + index);
      if (age < length) visit(window_cell::at(rank, index), age);
    }
  }

  template <std::size_t Length, std::unsigned_integral Sum>
  [[nodiscard]] CARDINALITY_DETAIL_ALWAYS_INLINE std::uint32_t count_blocks(
      int rank, Stamp length) const noexcept {
    const std::size_t start = place_in_rows(window_cell::at(rank, 0));
    std::uint32_t count = 0;
    for (std::size_t first = start; first < start + rule.row_length(); first += Length) {
      Sum some = 0;
      for (std::size_t i = 0; i < Length; ++i)
        some = static_cast<Sum>(some + (age_at(first + i) < length ? 1U : 0U));
      count += some;
    }
    return count;
  }

  [[nodiscard]] CARDINALITY_DETAIL_ALWAYS_INLINE std::uint32_t count_row(
      int rank, Stamp length) const noexcept {
    // At -O3, GCC 12 gives a sum of 16 bits the wrong sign if its loop is short enough to unroll.
    return rule.row_length() < 1024 ? count_blocks<block, std::uint32_t>(rank, length)
                                    : count_blocks<1024, Stamp>(rank, length);
  }
};

}  // namespace cardinality::detail
