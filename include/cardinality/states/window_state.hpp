#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include <cardinality/detail/access.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/states/window_cells.hpp>
#include <cardinality/states/window_rule.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

/// After a sweep, a window shrinks if it has more than this many times the memory that it needs.
inline constexpr unsigned window_slack = 2;

/// The cells of one window, with their rule and their allocator.
template <allocator Allocator>
class window_state {
 public:
  window_state(const window_rule& rule, const Allocator& source) noexcept
      : rule_(rule), source_(source) {}

  window_state(const window_state& other, const Allocator& source)
      : rule_(other.rule_), cells_(other.cells_.copy(rule_, source)), source_(source) {}
  window_state(const window_state& other)
      : window_state(other, std::allocator_traits<Allocator>::select_on_container_copy_construction(
                                other.source_)) {}
  window_state(window_state&& other) noexcept
      : rule_(other.rule_), cells_(std::exchange(other.cells_, {})), source_(other.source_) {}

  // `labelled` provides assignment, which must respect the allocators.
  window_state& operator=(const window_state&) = delete;
  window_state& operator=(window_state&&) = delete;
  ~window_state() { cells_.release(rule_, source_); }

  [[nodiscard]] Allocator get_allocator() const noexcept { return source_; }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return cells_.allocated_bytes(rule_);
  }

  [[nodiscard]] const window_rule& rule() const noexcept { return rule_; }
  [[nodiscard]] window_cells& cells() noexcept { return cells_; }
  [[nodiscard]] recent_cells last(std::uint32_t length) const noexcept {
    return {cells_, rule_, length};
  }
  [[nodiscard]] recent_cells whole() const noexcept { return last(rule_.span); }

  [[nodiscard]] bool equals(const window_state& other) const noexcept {
    return rule_.precision == other.rule_.precision && rule_.span == other.rule_.span &&
           rule_.newest == other.rule_.newest && whole() == other.whole();
  }

  CARDINALITY_DETAIL_ALWAYS_INLINE void insert(std::uint64_t hash, std::uint64_t tick) {
    if (cells_.insert_at(hash, tick, rule_, source_, [this, tick] { return move_to(tick); }))
      shrink(window_slack);
  }

  void advance(std::uint64_t tick) {
    if (tick > rule_.newest && move_to(tick)) shrink(window_slack);
  }

  /// Takes the cells of a window of this size, whose allocator may be another.
  void merge(const recent_cells& other) {
    if (&other.cells == &cells_) return;
    advance(other.rule.newest);
    cells_.merge(other.cells, other.rule, rule_, source_);
  }

  CARDINALITY_DETAIL_NOINLINE void shrink(unsigned times) { cells_.shrink(times, rule_, source_); }

  void clear() noexcept {
    cells_.release(rule_, source_);
    rule_ = {{rule_.precision}, rule_.span};
  }

  /// Moves the clock to a later tick, and returns whether that took a sweep.
  bool move_to(std::uint64_t tick) noexcept {
    const bool sweeps = rule_.sweeps_at(tick);
    if (sweeps) cells_.sweep(rule_, tick);
    rule_.move_to(tick);
    return sweeps;
  }

 private:
  window_rule rule_;
  window_cells cells_;
  [[no_unique_address]] Allocator source_;
};

/// A `sliding_window`. It is detected by its state, to avoid including <chrono>, which is slow to
/// compile.
template <class Sketch>
concept window_sketch = requires(const Sketch& window) {
  { access::state(window).rule() } -> std::same_as<const window_rule&>;
};

}  // namespace cardinality::detail
