#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>
#include <utility>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/hash/secret_salt.hpp>
#include <cardinality/states/window_grid.hpp>
#include <cardinality/states/window_rule.hpp>
#include <cardinality/storage/line_allocator.hpp>

namespace cardinality::detail {

/// The cells of one window, in 32 bytes. Up to four cells are stored inline ("near"), and more in a
/// grid on the heap ("far"). A map has millions of these, so the owner keeps one rule and one
/// allocator for all, and must call `release`. A call that runs out of memory changes nothing.
class window_cells {
 public:
  /// Returns `call(grid)`, with a read-only `window_grid` of these cells.
  template <class Call>
  [[nodiscard]] auto with_grid(const window_rule& rule, Call call) const {
    return const_cast<window_cells*>(this)->change_grid(
        rule, [&call](const auto& all) { return call(all); });
  }

  [[nodiscard]] std::size_t allocated_bytes(const window_rule& rule) const noexcept {
    return static_cast<std::size_t>(shape().bytes(rule));
  }

  [[nodiscard]] bool any(const window_rule& rule, std::uint32_t length) const noexcept {
    return with_grid(rule, [length](const auto& all) { return all.any(length); });
  }

  [[nodiscard]] rank_counts count(const window_rule& rule, std::uint32_t length) const noexcept {
    return with_grid(rule, [length](const auto& all) { return all.count(length); });
  }

  /// The memory that inserting a cell will touch first.
  [[nodiscard]] const void* place_of(window_cell cell, const window_rule& rule) const noexcept {
    return with_grid(rule, [&](const auto& all) -> const void* {
      return cell.rank() <= all.shape.rows
                 ? all.stamps + all.place_in_rows(cell) * rule.stamp_bytes()
                 : all.cells + all.home_of(cell) * sizeof cell;
    });
  }

  /// Records a hit whose age is below the span.
  template <allocator Allocator>
  CARDINALITY_DETAIL_ALWAYS_INLINE void insert(window_cell cell, std::uint32_t age,
                                               const window_rule& rule, const Allocator& source) {
    if (is_near() || cell.rank() > far_.rows) return insert_in_table(cell, age, rule, source);
    change_grid(rule, [=](auto all) { all.lower_age(all.place_in_rows(cell), age); });
  }

  /// Records `hash` at `tick`. If `tick` is later than the newest, it calls `move()`, which must
  /// advance the clock to it and not throw, and returns that result. Otherwise it returns false.
  template <allocator Allocator, std::predicate Move>
  CARDINALITY_DETAIL_ALWAYS_INLINE bool insert_at(std::uint64_t hash, std::uint64_t tick,
                                                  const window_rule& rule, const Allocator& source,
                                                  Move move) {
    const window_cell cell = rule.cell_of(hash);
    if (tick > rule.newest) [[unlikely]]
      return insert_ahead(cell, tick, rule, source, move);
    if (const std::uint64_t age = rule.newest - tick; age < rule.span)
      insert(cell, static_cast<std::uint32_t>(age), rule, source);
    return false;
  }

  /// Runs the sweep that precedes a move of the clock to `tick`.
  void sweep(const window_rule& rule, std::uint64_t tick) noexcept {
    change_grid(rule, [tick](auto all) { all.sweep(tick); });
  }

  /// Makes room for `more` cells in one allocation.
  template <allocator Allocator>
  void reserve(const rank_counts& more, const window_rule& rule, const Allocator& source) {
    const int rows = shape().rows;
    // A few cells may well be there already, and do not justify a larger table.
    if (more.above(rows) <= std::max<std::uint32_t>(room(), grid_shape::near_slots)) return;
    rank_counts all = count(rule, rule.span);
    for (int rank = more.highest(); rank > 0; --rank) all[rank] += more[rank];
    reshape(grid_shape::to_hold(rule, all, rows), rule, source);
  }

  /// Merges `other`, a window of the same size whose clock is not ahead of ours.
  template <allocator Allocator>
  void merge(const window_cells& other, const window_rule& theirs, const window_rule& rule,
             const Allocator& source) {
    const std::uint32_t length = theirs.length_before(rule.span, rule.newest);
    if (length == 0) return;
    if (!other.is_near()) reserve(other.count(theirs, length), rule, source);
    other.with_grid(theirs, [&]<class Stamp>(const window_grid<Stamp>& from) {
      const int shared = std::min<int>(shape().rows, from.shape.rows);
      if (shared > 0) grid<Stamp>(rule).merge_rows(from, shared);
      from.for_each(shared, length, [&](window_cell cell, std::uint32_t age) {
        this->insert(cell, age + (rule.span - length), rule, source);
      });
    });
  }

  /// Shrinks to fit, if it has more than `times` times the memory that it needs.
  template <allocator Allocator>
  void shrink(unsigned times, const window_rule& rule, const Allocator& source) {
    if (is_near()) return;
    const grid_shape least = grid_shape::to_hold(rule, count(rule, rule.span));
    if (times * least.bytes(rule) < shape().bytes(rule)) reshape(least, rule, source);
  }

  template <allocator Allocator>
  [[nodiscard]] window_cells copy(const window_rule& rule, const Allocator& source) const {
    window_cells made = *this;
    if (!is_near()) {
      made.far_.memory = detail::allocate_bytes(source, allocated_bytes(rule));
      std::memcpy(made.far_.memory, far_.memory, allocated_bytes(rule));
    }
    return made;
  }

  /// Frees its memory, and forgets all cells.
  template <allocator Allocator>
  void release(const window_rule& rule, const Allocator& source) noexcept {
    if (!is_near()) detail::deallocate_bytes(source, *far_.memory, allocated_bytes(rule));
    *this = window_cells();
  }

 private:
  /// Inserts a cell that may need memory before it moves the clock, so that a failed allocation
  /// changes nothing.
  template <allocator Allocator, std::predicate Move>
  CARDINALITY_DETAIL_NOINLINE bool insert_ahead(window_cell cell, std::uint64_t tick,
                                                const window_rule& rule, const Allocator& source,
                                                Move move) {
    if (!has_place_at(tick, cell, rule)) insert(cell, 0, rule, source);
    const bool result = move();
    insert(cell, 0, rule, source);
    return result;
  }

  /// No cell has these bits.
  static constexpr std::uint32_t far_mark = ~std::uint32_t{0};

  /// The cells of a table, and then its stamps.
  struct near_part {
    std::uint32_t first_cell;
    std::array<std::uint32_t, 2 * grid_shape::near_slots - 1> rest;
  };

  struct far_part {
    std::uint32_t mark;
    int rows;
    std::uint32_t slot_count;
    std::uint32_t room;  ///< How many more slots may be used.
    std::byte* memory;
    std::uint64_t salt;
  };

  [[nodiscard]] bool is_near() const noexcept { return near_.first_cell != far_mark; }
  [[nodiscard]] grid_shape shape() const noexcept {
    return is_near() ? grid_shape() : grid_shape{far_.rows, far_.slot_count};
  }
  [[nodiscard]] std::uint32_t room() const noexcept { return is_near() ? 0 : far_.room; }

  template <class Stamp>
  [[nodiscard]] CARDINALITY_DETAIL_ALWAYS_INLINE window_grid<Stamp> grid(
      const window_rule& rule) noexcept {
    if (is_near()) {
      auto* const first = reinterpret_cast<std::byte*>(&near_);
      return {rule, {}, first + sizeof near_ / 2, first, 0};
    }
    return {rule, shape(), far_.memory,
            far_.memory + static_cast<std::size_t>(shape().stamps(rule)) * sizeof(Stamp),
            far_.salt};
  }

  template <class Call>
  CARDINALITY_DETAIL_ALWAYS_INLINE std::invoke_result_t<Call, window_grid<std::uint16_t>>
  change_grid(const window_rule& rule, Call call) {
    return rule.stamp_bytes() == 2 ? call(grid<std::uint16_t>(rule))
                                   : call(grid<std::uint32_t>(rule));
  }

  [[nodiscard]] bool has_place_at(std::uint64_t tick, window_cell cell,
                                  const window_rule& rule) const noexcept {
    if (!is_near()) return cell.rank() <= far_.rows || far_.room > 0;
    std::uint32_t kept = 0;
    with_grid(rule, [&](const auto& all) {
      all.for_each(0, rule.length_before(rule.span, tick), [&kept](auto, auto) { ++kept; });
    });
    return kept < grid_shape::near_slots;
  }

  bool offer_to_table(window_cell cell, std::uint32_t age, const window_rule& rule) noexcept {
    std::uint32_t near_room = 1;  // Its search ends by itself when all slots are used.
    return change_grid(rule, [&](auto all) {
      return all.offer_to_table(cell, age, is_near() ? near_room : far_.room);
    });
  }

  /// Inserts a cell for which there is room.
  void put(window_cell cell, std::uint32_t age, const window_rule& rule) noexcept {
    if (cell.rank() > shape().rows) {
      offer_to_table(cell, age, rule);
    } else {
      change_grid(rule, [=](auto all) { all.lower_age(all.place_in_rows(cell), age); });
    }
  }

  template <allocator Allocator>
  CARDINALITY_DETAIL_NOINLINE void insert_in_table(window_cell cell, std::uint32_t age,
                                                   const window_rule& rule,
                                                   const Allocator& source) {
    if (offer_to_table(cell, age, rule)) return;
    rank_counts all = count(rule, rule.span);
    ++all[cell.rank()];
    reshape(grid_shape::to_hold(rule, all, shape().rows), rule, source);
    put(cell, age, rule);
  }

  /// Moves to another shape, which has room for the cells within the span.
  template <allocator Allocator>
  CARDINALITY_DETAIL_NOINLINE void reshape(grid_shape next, const window_rule& rule,
                                           const Allocator& source) {
    window_cells made;
    if (!next.is_near()) {
      if (next.bytes(rule) > (std::numeric_limits<std::ptrdiff_t>::max)()) fail_as_too_long();
      std::byte* const memory =
          detail::allocate_bytes(source, static_cast<std::size_t>(next.bytes(rule)));
      made.far_ = {far_mark,        next.rows,
                   next.slot_count, next.slot_count - next.slot_count / 5,
                   memory,          secret_salt(memory)};
    }
    with_grid(rule, [&]<class Stamp>(const window_grid<Stamp>& from) {
      window_grid<Stamp> to = made.grid<Stamp>(rule);
      const int shared = std::min<int>(from.shape.rows, next.rows);
      const std::size_t copied = static_cast<std::size_t>(shared) << rule.precision;
      std::memcpy(to.stamps, from.stamps, copied * sizeof(Stamp));
      for (std::size_t place = copied, end = to.place_of(next.slot_count); place < end; ++place)
        to.set_age(place, rule.span);
      std::memset(to.cells, 0, sizeof(window_cell) * next.slot_count);
      from.for_each(shared, rule.span, [&](auto cell, auto age) { made.put(cell, age, rule); });
    });
    release(rule, source);
    *this = made;
  }

  union {
    near_part near_{};
    far_part far_;
  };
};

/// The cells of a window that are younger than a length. It answers as a sketch of them would.
struct recent_cells {
  const window_cells& cells;
  const window_rule& rule;
  std::uint32_t length;

  [[nodiscard]] bool empty() const noexcept { return !cells.any(rule, length); }
  [[nodiscard]] double estimate() const noexcept {
    return rule.estimate(cells.count(rule, length));
  }
  [[nodiscard]] interval bounds(double confidence) const {
    return rule.bounds(cells.count(rule, length), confidence);
  }

  /// Whether the two, whose rules have one size and one clock, are the same cells of the same ages.
  friend bool operator==(const recent_cells& a, const recent_cells& b) noexcept {
    bool same =
        a.cells.count(a.rule, a.length).above(0) == b.cells.count(b.rule, b.length).above(0);
    a.for_each([&](window_cell cell, std::uint32_t age) {
      same = same &&
             age == b.cells.with_grid(b.rule, [cell](const auto& all) { return all.age_of(cell); });
    });
    return same;
  }

  /// Calls `visit(cell, age)` for each.
  template <std::invocable<window_cell, std::uint32_t> Visit>
  void for_each(Visit visit) const {
    cells.with_grid(rule, [&](const auto& all) { all.for_each(0, length, visit); });
  }

  /// Gives a sketch whose hashes have such cells all that it would have learnt from the items.
  template <estimator Sketch>
  void add_to(Sketch& sketch) const {
    for_each([&](window_cell cell, std::uint32_t /*age*/) {
      sketch.add_hash(rule.witness(cell.position(), cell.rank()));
    });
  }
};

/// Memoises the estimates of many windows of one size. The estimate of a few inline cells depends
/// only on their ranks, which are the same for many keys. So it keeps a direct-mapped cache by
/// ranks.
class estimate_memo {
 public:
  double estimate_of(const recent_cells& some) noexcept {
    if (some.cells.allocated_bytes(some.rule) > 0) return some.estimate();
    std::uint64_t ranks = 0;
    some.for_each([&ranks](window_cell cell, std::uint32_t /*age*/) {
      ranks += std::uint64_t{1} << 3 * std::min<int>(cell.rank(), too_high);
    });
    if (ranks >> 3 * too_high != 0) return some.estimate();
    auto& [known, estimate] = latest_[static_cast<std::size_t>(ranks * 0x9e3779b97f4a7c15 >> 55)];
    if (std::exchange(known, ranks) != ranks) estimate = some.estimate();
    return estimate;
  }

 private:
  /// The cache key has a 3-bit count for each rank below this.
  static constexpr int too_high = 20;

  std::array<std::pair<std::uint64_t, double>, 512> latest_{};
};

}  // namespace cardinality::detail
