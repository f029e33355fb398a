#pragma once

#include <array>
#include <chrono>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <system_error>
#include <utility>

#include <cardinality/columns/detail/block_feeder.hpp>
#include <cardinality/columns/detail/hash_rows.hpp>
#include <cardinality/columns/detail/times.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/estimators/detail/time_range.hpp>
#include <cardinality/estimators/ultraloglog.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/states/window_state.hpp>

namespace cardinality {

/// The items of a `sliding_window` in one range of time, as `last` gives them. It borrows the
/// window unless that was a temporary, and each call reads the window as it is by then.
template <detail::window_sketch Window>
class window_view {
 public:
  /// The estimated number of distinct items, with a standard error of 0.65 / sqrt(2^precision).
  [[nodiscard]] double estimate() const noexcept { return cells().estimate(); }

  /// The estimate, rounded and clamped.
  [[nodiscard]] std::uint64_t count() const noexcept { return detail::rounded_count(estimate()); }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return cells().bounds(confidence);
  }

  /// Whether there are no items.
  [[nodiscard]] bool empty() const noexcept { return cells().empty(); }

  /// Exactly the sketch that these items would have made. It knows less than the window, so its
  /// estimate differs, and has a little more error.
  [[nodiscard]] ultraloglog<typename Window::hasher_type> sketch() const {
    ultraloglog made(range_.owner().precision(), range_.owner().hash_function());
    cells().add_to(made);
    return made;
  }

 private:
  friend Window;

  explicit window_view(detail::time_range<Window> of_window) : range_(std::move(of_window)) {}

  [[nodiscard]] detail::recent_cells cells() const noexcept {
    const auto& state = detail::access::state(range_.owner());
    return state.last(range_.length_under(state.rule()));
  }

  detail::time_range<Window> range_;
};

/// Counts the distinct items of the recent past, for any length up to its span. The unit of
/// `TimePoint` is the tick. Times may come in any order, and are rounded down to a tick. The state
/// depends only on the set of items and times, so windows merge.
///
/// The newest time that it was given is its clock, and it forgets what lies a span before that. So
/// one time far in the future empties it, and all correct times are then ignored until `clear()`.
///
/// If memory runs out, it keeps the rows that the call had already added. Any other refusal changes
/// nothing.
template <detail::whole_time TimePoint = std::chrono::sys_seconds, hasher Hasher = default_hasher,
          detail::allocator Allocator = std::allocator<std::byte>>
class sliding_window {
  static_assert(sizeof(typename TimePoint::rep) >= 4, "a window's times need at least 32 bits");

  using ticks = detail::ticks_of<TimePoint>;

 public:
  using time_point = TimePoint;
  using duration = typename TimePoint::duration;
  using hasher_type = Hasher;
  using allocator_type = Allocator;

  /// The limits of the precision and of the span.
  static constexpr int min_precision = detail::window_rule::min_precision;
  static constexpr int max_precision = detail::window_rule::max_precision;
  static constexpr duration max_span{static_cast<std::int32_t>(detail::window_rule::max_span)};

  /// The name of this kind, as `describe` reports it.
  static constexpr std::string_view name() noexcept { return "sliding_window"; }

  /// An empty window. The span is the longest length that will be asked for.
  template <detail::whole_duration Span>
  sliding_window(sketch_size precision, Span span, Hasher hash = Hasher(),
                 const Allocator& source = Allocator())
      : state_(std::move(hash), std::in_place,
               detail::window_rule{
                   {detail::checked_size("precision", precision, min_precision, max_precision)},
                   ticks::within("span", span, 1, detail::window_rule::max_span)},
               source) {
    detail::check_kind<Hasher>();
  }

  /// Counts an item that was seen at `time`. It refuses a time that `TimePoint` cannot hold.
  template <item Item, detail::time_for<TimePoint> Time = TimePoint>
  void add(const Item& value, Time time) {
    state_.value.insert(cardinality::hash_item(hash_function(), value), ticks::at(time));
  }

  /// Does `add(item, time)` for each item of a range or a column, but faster. It skips NULLs.
  template <detail::range_for<Hasher> Items, detail::time_for<TimePoint> Time = TimePoint>
    requires(!detail::text_range<Items>)
  void add_range(Items&& items, Time time) {
    at_one_tick sink{state_.value, ticks::at(time)};
    detail::block_feeder(sink, detail::known_length(items)).add_items(hash_function(), items);
  }

  /// Does `add(items[i], times[i])` for each row i. It skips a row whose item or time is NULL, and
  /// refuses columns of unequal lengths.
  template <detail::item_column Items, detail::time_column_for<sliding_window> Times>
    requires(!detail::text_range<Items>)
  void add_range(Items&& items, Times&& times) {
    detail::with_timed_rows<TimePoint>(items, times, [this](const auto& rows) {
      detail::for_each_selection<detail::block_size>(
          [&](detail::selection some) {
            detail::word_block hashes;
            detail::word_block when;
            detail::hash_rows(this->hash_function(), rows.items(), some, hashes.data());
            rows.write_ticks(some, when.data());
            this->insert_all(hashes.data(), when.data(), some.size());
          },
          rows);
    });
  }

  /// The items of the ticks t with end - length < t <= end, where the end is the later of `now` and
  /// `newest()`. It refuses a length that is negative or beyond the span.
  template <detail::whole_duration Length, detail::time_for<TimePoint> Time = TimePoint>
  [[nodiscard]] auto last(Length length, Time now) const& {
    return window_view<sliding_window>({*this, length, now});
  }
  template <detail::whole_duration Length, detail::time_for<TimePoint> Time = TimePoint>
  [[nodiscard]] auto last(Length length, Time now) && {
    return window_view<sliding_window>({std::move(*this), length, now});
  }
  template <detail::whole_duration Length, detail::time_for<TimePoint> Time = TimePoint>
  void last(Length length, Time now) const&& = delete;

  /// Moves the clock to `now` if that is later, and forgets what has left the span.
  template <detail::time_for<TimePoint> Time = TimePoint>
  void advance(Time now) {
    state_.value.advance(ticks::at(now));
  }

  /// Adds all that another window has seen, and takes the later clock. It refuses another
  /// precision, span or hasher.
  void merge(const sliding_window& other) { detail::fail_on(merge_or_refuse(other)); }

  /// Merges as `merge` does, but returns an error code for a refusal instead of throwing.
  [[nodiscard]] std::error_code try_merge(const sliding_window& other) {
    return detail::code_of(merge_or_refuse(other));
  }

  /// Does `merge(other)`, and returns `*this`.
  sliding_window& operator|=(const sliding_window& other) {
    merge(other);
    return *this;
  }

  /// A copy of `window` into which `other` was merged.
  [[nodiscard]] friend sliding_window operator|(sliding_window window,
                                                const sliding_window& other) {
    window.merge(other);
    return window;
  }

  /// The latest time that it was given, or else `time_point::min()`.
  [[nodiscard]] time_point newest() const noexcept { return ticks::time_at(rule().newest); }

  /// The precision that it was constructed with.
  [[nodiscard]] int precision() const noexcept { return rule().precision; }

  /// How far back it remembers: the longest length that `last` takes.
  [[nodiscard]] duration span() const noexcept {
    return duration(static_cast<typename duration::rep>(rule().span));
  }

  /// The hasher that it was constructed with.
  [[nodiscard]] const Hasher& hash_function() const noexcept { return state_.label; }

  /// The allocator that its memory comes from.
  [[nodiscard]] Allocator get_allocator() const noexcept { return state_.value.get_allocator(); }

  /// The standard error at this precision, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept { return rule().relative_error(); }

  /// Whether no item lies within the span.
  [[nodiscard]] bool empty() const noexcept { return state_.value.whole().empty(); }

  /// The bytes of the object and of all that it owns.
  [[nodiscard]] std::size_t memory_usage() const noexcept {
    return sizeof *this + state_.value.allocated_bytes();
  }

  /// Frees all the memory of expired items. Most of it is freed without this call.
  void shrink_to_fit() { state_.value.shrink(1); }

  /// Forgets every item and the clock, and frees their memory.
  void clear() noexcept { state_.value.clear(); }

  /// Swaps with `other`, allocators included, so it copies nothing and cannot fail.
  void swap(sliding_window& other) noexcept { detail::swap_by_moves(*this, other); }

  /// Does `a.swap(b)`.
  friend void swap(sliding_window& a, sliding_window& b) noexcept { a.swap(b); }

  /// Whether size, hasher and clock are the same, and so is all that they remember.
  [[nodiscard]] friend bool operator==(const sliding_window& a, const sliding_window& b) {
    return a.hash_function().identity() == b.hash_function().identity() &&
           a.state_.value.equals(b.state_.value);
  }

 private:
  friend detail::access;

  using state_type = detail::window_state<Allocator>;

  static constexpr detail::tick_unit unit{
      TimePoint::period::num, TimePoint::period::den,
      std::same_as<typename TimePoint::clock, std::chrono::system_clock>, ticks::is_unsigned};

  /// A `hash_sink`. No hash is idle, since any may renew its cell.
  struct at_one_tick {
    state_type& state;
    std::uint64_t tick;

    void insert(std::uint64_t hash) { state.insert(hash, tick); }
    static std::uint64_t idle_bits() noexcept { return 0; }
    static std::size_t idle_bits_cost() noexcept { return 0; }
  };

  [[nodiscard]] const detail::window_rule& rule() const noexcept { return state_.value.rule(); }

  void insert_all(const std::uint64_t* hashes, const std::uint64_t* when, std::size_t count) {
    detail::simd::run<detail::simd::narrow>([=, &state = state_.value](auto) {
      for (std::size_t i = 0; i < count; ++i) state.insert(hashes[i], when[i]);
    });
  }

  detail::fault merge_or_refuse(const sliding_window& other) {
    if (auto refusal = detail::window_mismatch(*this, other)) return refusal;
    state_.value.merge(other.state_.value.whole());
    return {};
  }

  detail::labelled<state_type, Hasher> state_;
};

}  // namespace cardinality
