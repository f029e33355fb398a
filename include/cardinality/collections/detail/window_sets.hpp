#pragma once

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

/// A tick for each of some rows, or with a step of 0 the same for all.
struct row_ticks {
  const std::uint64_t* first;
  std::size_t step;

  std::uint64_t operator[](std::size_t row) const noexcept { return first[row * step]; }
};

/// The cells of a window for each key. All have the rule, and so the clock, of an empty model. A
/// key that has fallen silent stays until the next sweep, and until then counts as none.
/// `held_sketches` documents the calls.
template <window_sketch Window>
class window_sets {
 public:
  using allocator_type = typename Window::allocator_type;
  using footprint = array_footprint<window_cells, allocator_type>;

  explicit window_sets(Window model) : model_(std::move(model)), cells_(get_allocator()) {
    if (model_.empty()) access::state(model_).cells().release(rule(), get_allocator());
  }

  window_sets(const window_sets& other, const allocator_type& source)
      : window_sets(other.empty_window(source)) {
    untidy_ = other.untidy_;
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
  }

  /// Lets each window give back its memory, if it has more than so many times what it needs.
  void shrink(unsigned times) {
    for (key_number number = 0; number < size(); ++number)
      cells_[number].shrink(times, rule(), get_allocator());
    untidy_ = false;
  }

  void shrink_to_fit() { cells_.shrink_to_fit(); }

  void prefetch(std::span<const key_number> numbers) const noexcept {
    for (const key_number number : numbers) simd::prefetch(&cells_[number]);
  }

  CARDINALITY_DETAIL_INLINE void add(key_number number, std::uint64_t hash, std::uint64_t tick) {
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

  /// Takes cells whose clock is not ahead.
  void merge(key_number number, const recent_cells& other) {
    cells_[number].merge(other.cells, other.rule, rule(), get_allocator());
  }

  /// Moves the clock if this tick is later, and returns whether that took a sweep. No key changes
  /// its number.
  CARDINALITY_DETAIL_APART bool move_to(std::uint64_t tick) noexcept {
    if (tick <= rule().newest) return false;
    if (rule().sweeps_at(tick)) {
      for (key_number number = 0; number < size(); ++number) cells_[number].sweep(rule(), tick);
      untidy_ = true;
    }
    return access::state(model_).move_to(tick);
  }

  /// Whether there has been a sweep since the last `shrink`.
  [[nodiscard]] bool untidy() const noexcept { return untidy_; }

 private:
  [[nodiscard]] Window empty_window(const allocator_type& source) const {
    Window made(model_.precision(), model_.span(), model_.hash_function(), source);
    reconstruct(access::state(made), {rule(), source});
    return made;
  }

  Window model_;
  chunked_array<window_cells, allocator_type> cells_;
  bool untidy_ = false;
};

/// Drops the silent keys, and gives back memory that is more than so many times what is needed.
template <map_key Key, window_sketch Window>
CARDINALITY_DETAIL_APART void tidy(map_state<Key, window_sets<Window>>& state, unsigned times) {
  state.keys.erase_each([&sets = state.sets](key_number number) {
    const bool silent = !sets.counts_as_key(number);
    if (silent) sets.erase(number);
    return silent;
  });
  state.keys.shrink_index(times);
  state.sets.shrink(times);
}

/// Does that if a sweep has called for it.
template <map_key Key, window_sketch Window>
void tidy_if_swept(map_state<Key, window_sets<Window>>& state) {
  if (state.sets.untidy()) [[unlikely]]
    detail::tidy(state, window_slack);
}

/// Adds a batch of rows, and moves `ticks` past them. It stops to tidy after each row that sweeps,
/// or the next sweep would pass over the same silent keys.
template <map_key Key, window_sketch Window>
void add_rows(map_state<Key, window_sets<Window>>& state,
              std::span<const typename key_rules<Key>::packed> keys, const std::uint64_t* hashes,
              row_ticks& ticks) {
  const window_rule& rule = state.sets.rule();
  const auto sweeps = [&rule](std::uint64_t tick) {
    return tick > rule.newest && rule.sweeps_at(tick);
  };
  while (!keys.empty()) {
    std::size_t rows = 1;
    while (rows < keys.size() && !sweeps(ticks[rows - 1])) ++rows;
    const key_number before = state.keys.size();
    state.fill_batch(keys.first(rows),
                     [&](auto numbers) { state.sets.add(numbers, hashes, ticks); });
    state.drop_empty_from(before);  // Their rows came too late.
    detail::tidy_if_swept(state);
    keys = keys.subspan(rows);
    hashes += rows;
    ticks.first += rows * ticks.step;
  }
}

template <map_key Key, window_sketch Window>
void advance(map_state<Key, window_sets<Window>>& state, std::uint64_t tick) {
  state.sets.move_to(tick);
  detail::tidy_if_swept(state);
}

}  // namespace cardinality::detail
