#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <cardinality/collections/detail/held_sketches.hpp>
#include <cardinality/collections/detail/key_table.hpp>
#include <cardinality/collections/detail/map_state.hpp>
#include <cardinality/detail/access.hpp>
#include <cardinality/simd/hints.hpp>
#include <cardinality/states/window_state.hpp>
#include <cardinality/storage/chunked_array.hpp>

namespace cardinality::detail {

/// The tick of each row. With a `step` of 0, all rows share one tick.
struct row_ticks {
  const std::uint64_t* first;
  std::size_t step;

  std::uint64_t operator[](std::size_t row) const noexcept { return first[row * step]; }
};

/// The cells of a window for each key. All have the rule, and so the clock, of an empty model. A
/// key whose items have all expired is *silent*: it stays until it is swept, but the user cannot
/// see it.
///
/// To sweep millions of keys at once would stall a call. So the sweep is incremental: it begins
/// when the clock has moved far enough, and each later call continues it, from the last key to the
/// first. `held_sketches` documents the other calls.
template <window_sketch Window>
class window_sets {
 public:
  using allocator_type = typename Window::allocator_type;
  using footprint = array_footprint<window_cells, allocator_type>;

  explicit window_sets(Window model) : model_(std::move(model)), cells_(get_allocator()) {
    if (model_.empty()) access::state(model_).cells().release(rule(), get_allocator());
    sweep_.began = sweep_.last_began = rule().newest;
  }

  window_sets(const window_sets& other, const allocator_type& source)
      : window_sets(other.empty_window(source)) {
    sweep_ = other.sweep_;
    resize(other.size());
    for (key_number number = 0; number < size(); ++number)
      cells_[number] = other.cells_[number].copy(rule(), source);
  }

  // NOLINTNEXTLINE(performance-noexcept-move-constructor): it is as the hasher's.
  window_sets(window_sets&&) = default;
  window_sets(const window_sets&) = delete;
  window_sets& operator=(const window_sets&) = delete;
  window_sets& operator=(window_sets&&) = delete;

  ~window_sets() {
    for (key_number number = 0; number < size(); ++number)
      cells_[number].release(rule(), get_allocator());
  }

  [[nodiscard]] const Window& model() const noexcept { return model_; }
  [[nodiscard]] const window_rule& rule() const noexcept { return access::state(model_).rule(); }
  [[nodiscard]] allocator_type get_allocator() const noexcept { return model_.get_allocator(); }
  [[nodiscard]] Window new_sketch() const { return empty_window(get_allocator()); }
  [[nodiscard]] key_number size() const noexcept { return static_cast<key_number>(cells_.size()); }

  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    std::size_t bytes = cells_.allocated_bytes();
    for (key_number number = 0; number < size(); ++number)
      bytes += cells_[number].allocated_bytes(rule());
    return bytes;
  }

  [[nodiscard]] window_cells& operator[](key_number number) noexcept { return cells_[number]; }

  [[nodiscard]] recent_cells last(key_number number, std::uint32_t length) const noexcept {
    return {cells_[number], rule(), length};
  }
  [[nodiscard]] recent_cells whole(key_number number) const noexcept {
    return last(number, rule().span);
  }

  template <class Call>
  [[nodiscard]] auto read(key_number number, Call call) const {
    return call(whole(number));
  }

  [[nodiscard]] bool counts_as_key(key_number number) const noexcept {
    return !whole(number).empty();
  }

  void resize(key_number count) {
    while (size() < count) cells_.emplace_back();
  }

  void erase(key_number number) noexcept {
    cells_[number].release(rule(), get_allocator());
    cells_.replace_by_last(number);
    sweep_.keys_left = std::min<key_number>(sweep_.keys_left, size());
  }

  void shrink_to_fit() { cells_.shrink_to_fit(); }

  void prefetch(std::span<const key_number> numbers) const noexcept {
    for (const key_number number : numbers) simd::prefetch(&cells_[number]);
  }

  CARDINALITY_DETAIL_ALWAYS_INLINE void add(key_number number, std::uint64_t hash,
                                            std::uint64_t tick) {
    cells_[number].insert_at(hash, tick, rule(), get_allocator(),
                             [this, tick] { return move_to(tick); });
  }

  /// Adds a batch of rows, in order.
  void add(std::span<const key_number> numbers, const std::uint64_t* hashes, row_ticks ticks) {
    prefetch(numbers);
    for (std::size_t row = 0; row < numbers.size(); ++row)
      simd::prefetch(cells_[numbers[row]].place_of(rule().cell_of(hashes[row]), rule()));
    for (std::size_t row = 0; row < numbers.size(); ++row)
      add(numbers[row], hashes[row], ticks[row]);
  }

  /// Merges cells into a key. Their clock must not be ahead of ours.
  void merge(key_number number, const recent_cells& other) {
    cells_[number].merge(other.cells, other.rule, rule(), get_allocator());
  }

  /// Moves the clock if this tick is later, and returns whether it is. No key changes its number.
  CARDINALITY_DETAIL_NOINLINE bool move_to(std::uint64_t tick) noexcept {
    if (tick <= rule().newest) return false;
    if (sweep_.keys_left == 0) sweep_.last_began = sweep_.began;
    if (tick - sweep_.last_began > rule().safe_ticks()) {
      // Too few calls came to finish the sweep, or the clock has jumped. The stamps must be swept
      // now, before they wrap, but freeing memory can wait.
      for (key_number number = 0; number < size(); ++number) cells_[number].sweep(rule(), tick);
      sweep_ = {tick, tick, sweep_.keys_left > 0 ? sweep_.keys_left : size()};
    } else if (sweep_.keys_left == 0 && tick - sweep_.began >= sweep_interval()) {
      sweep_ = {tick, sweep_.began, size()};
    }
    access::state(model_).move_to(tick);
    return true;
  }

  /// How many keys are still to be swept. They have the lowest numbers.
  [[nodiscard]] key_number keys_to_sweep() const noexcept { return sweep_.keys_left; }

  /// Sweeps the last of them, and returns its number.
  key_number sweep_next() noexcept {
    cells_[--sweep_.keys_left].sweep(rule(), rule().newest);
    return sweep_.keys_left;
  }

  /// Begins a sweep of all keys now.
  void restart_sweep() noexcept {
    if (sweep_.keys_left == 0) sweep_.last_began = sweep_.began;
    sweep_.began = rule().newest;
    sweep_.keys_left = size();
  }

 private:
  struct sweep_progress {
    std::uint64_t began = 0;       ///< The tick at which the latest sweep began.
    std::uint64_t last_began = 0;  ///< Until that has ended, the same for the one before it.
    key_number keys_left = 0;
  };

  /// The ticks between sweeps: at most half of `safe_ticks()`, which leaves a sweep the other half
  /// to finish in.
  [[nodiscard]] std::uint32_t sweep_interval() const noexcept {
    return std::clamp<std::uint32_t>(rule().span / 4, 1, rule().safe_ticks() / 2);
  }

  [[nodiscard]] Window empty_window(const allocator_type& source) const {
    Window made(model_.precision(), model_.span(), model_.hash_function(), source);
    reconstruct(access::state(made), {rule(), source});
    return made;
  }

  Window model_;
  chunked_array<window_cells, allocator_type> cells_;
  sweep_progress sweep_;
};

/// Continues the sweep for up to `most` keys. It drops those that are silent, and gives back the
/// spare memory of the others.
template <map_key Key, window_sketch Window>
CARDINALITY_DETAIL_NOINLINE void continue_sweep(map_state<Key, window_sets<Window>>& state,
                                                std::size_t most) {
  auto& sets = state.sets;
  while (most > 0 && sets.keys_to_sweep() > 0) {
    // Silent keys are gathered first, so that their slots in the index can be prefetched.
    std::array<key_number, 32> silent;
    key_number count = 0;
    for (; most > 0 && sets.keys_to_sweep() > 0 && count < silent.size(); --most) {
      if (const key_number number = sets.sweep_next(); sets.counts_as_key(number)) {
        sets[number].shrink(window_slack, sets.rule(), sets.get_allocator());
      } else {
        silent[count++] = number;
        state.keys.prefetch_slot(number);
        state.keys.prefetch_slot(sets.size() - count);  // That key will take its number.
      }
    }
    for (key_number i = 0; i < count; ++i) state.erase(silent[i]);
  }
  if (sets.keys_to_sweep() == 0) state.keys.shrink_index(window_slack);
}

/// Sweeps all keys at once, which takes less time in all. It gives back memory that is more than
/// `slack` times what is needed.
template <map_key Key, window_sketch Window>
CARDINALITY_DETAIL_NOINLINE void sweep_all(map_state<Key, window_sets<Window>>& state,
                                           unsigned slack) {
  auto& sets = state.sets;
  sets.restart_sweep();
  state.keys.erase_each([&sets](key_number number) {
    const bool is_silent = !sets.counts_as_key(sets.sweep_next());
    if (is_silent) sets.erase(number);
    return is_silent;
  });
  state.keys.shrink_index(slack);
  for (key_number number = 0; number < sets.size(); ++number)
    sets[number].shrink(slack, sets.rule(), sets.get_allocator());
}

/// Does the share of a sweep that falls to a call with this many rows.
template <map_key Key, window_sketch Window>
void sweep_for_rows(map_state<Key, window_sets<Window>>& state, std::size_t rows) {
  if (state.sets.keys_to_sweep() > 0) [[unlikely]]
    detail::continue_sweep(state, 2048 + 16 * rows);
}

/// Adds a batch of rows, and moves `ticks` past them.
template <map_key Key, window_sketch Window>
void add_rows(map_state<Key, window_sets<Window>>& state,
              std::span<const typename key_rules<Key>::packed> keys, const std::uint64_t* hashes,
              row_ticks& ticks) {
  const key_number before = state.keys.size();
  state.fill_batch(keys, [&](auto numbers) { state.sets.add(numbers, hashes, ticks); });
  state.drop_empty_from(before);  // New keys whose rows had all expired.
  ticks.first += keys.size() * ticks.step;
  detail::sweep_for_rows(state, keys.size());
}

/// Moves the clock, and finishes any sweep that has begun.
template <map_key Key, window_sketch Window>
void advance(map_state<Key, window_sets<Window>>& state, std::uint64_t tick) {
  state.sets.move_to(tick);
  if (state.sets.keys_to_sweep() > 0) detail::sweep_all(state, window_slack);
}

}  // namespace cardinality::detail
