#pragma once

// `sketch_map<Key, sliding_window<>>`. It comes with `sketch_map.hpp`.

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <cardinality/collections/detail/map_base.hpp>
#include <cardinality/collections/detail/map_feeder.hpp>
#include <cardinality/collections/detail/window_sets.hpp>
#include <cardinality/collections/map_key.hpp>
#include <cardinality/columns/detail/times.hpp>
#include <cardinality/estimators/detail/time_range.hpp>
#include <cardinality/estimators/ultraloglog.hpp>

namespace cardinality {

template <detail::whole_time TimePoint, hasher Hasher, detail::allocator Allocator>
class sliding_window;

template <map_key Key, class Sketch>
class sketch_map;

/// The keys and items of a map of windows in one range of time, as `last` gives them. A key with
/// no item in it is unknown here. It borrows the map unless that was a temporary, and each call
/// reads the map as it is by then.
template <map_key Key, detail::window_sketch Window>
class window_map_view {
  using map = sketch_map<Key, Window>;

 public:
  /// The estimated number of distinct items of `key`, or 0 for an unknown key.
  template <key_for<Key> Like = Key>
  [[nodiscard]] double estimate(const Like& key) const {
    return cells_of(key).estimate();
  }

  /// The estimate of `key`, rounded and clamped.
  template <key_for<Key> Like = Key>
  [[nodiscard]] std::uint64_t count(const Like& key) const {
    return detail::rounded_count(estimate(key));
  }

  /// An interval that holds the true count of `key` with probability `confidence`.
  template <key_for<Key> Like = Key>
  [[nodiscard]] interval bounds(const Like& key, double confidence = 0.95) const {
    return cells_of(key).bounds(confidence);
  }

  /// The sketch that the items of `key` would have made. It is empty for an unknown key.
  template <key_for<Key> Like = Key>
  [[nodiscard]] ultraloglog<typename Window::hasher_type> sketch(const Like& key) const {
    ultraloglog made(owner().precision(), owner().hash_function());
    cells_of(key).add_to(made);
    return made;
  }

  /// The sketch that the items of all keys would have made.
  [[nodiscard]] ultraloglog<typename Window::hasher_type> total() const {
    ultraloglog made(owner().precision(), owner().hash_function());
    for_each_key([&](detail::key_number number) { cells_at(number).add_to(made); });
    return made;
  }

  /// Up to `most` keys with the largest estimates, each with its estimate: largest first, and ties
  /// in key order.
  [[nodiscard]] std::vector<std::pair<Key, double>> top(std::size_t most) const {
    detail::estimate_memo memo;
    return owner().largest(
        most, [&](detail::key_number number) { return memo.estimate_of(cells_at(number)); });
  }

  /// All keys, in unspecified order.
  [[nodiscard]] std::vector<Key> keys() const {
    std::vector<Key> all;
    for_each_key([&](detail::key_number number) { all.push_back(owner().key_at(number)); });
    return all;
  }

  /// All keys with their estimates, in unspecified order.
  [[nodiscard]] std::vector<std::pair<Key, double>> estimates() const {
    std::vector<std::pair<Key, double>> all;
    detail::estimate_memo memo;
    for_each_key([&](detail::key_number number) {
      all.emplace_back(owner().key_at(number), memo.estimate_of(cells_at(number)));
    });
    return all;
  }

  /// The number of keys. It takes linear time, since it checks each key of the map.
  [[nodiscard]] std::size_t size() const noexcept {
    std::size_t found = 0;
    for_each_key([&found](detail::key_number /*number*/) { ++found; });
    return found;
  }

  /// Whether no key has an item in this range of time.
  [[nodiscard]] bool empty() const noexcept {
    detail::key_number number = owner().sets().size();
    while (number > 0 && cells_at(number - 1).empty()) --number;
    return number == 0;
  }

  /// Whether `key` has an item in this range of time.
  template <key_for<Key> Like = Key>
  [[nodiscard]] bool contains(const Like& key) const {
    return !cells_of(key).empty();
  }

 private:
  friend map;

  explicit window_map_view(detail::time_range<map> of_map) : range_(std::move(of_map)) {}

  [[nodiscard]] const map& owner() const noexcept { return range_.owner(); }

  [[nodiscard]] detail::recent_cells cells_at(detail::key_number number) const noexcept {
    return owner().sets().last(number, range_.length_under(owner().sets().rule()));
  }

  template <class Like>
  [[nodiscard]] detail::recent_cells cells_of(const Like& key) const {
    const detail::key_number number = owner().number_of(key);
    return number == detail::no_key ? detail::access::state(owner().sets().model()).whole()
                                    : cells_at(number);
  }

  template <std::invocable<detail::key_number> Visit>
  void for_each_key(Visit visit) const {
    for (detail::key_number number = 0; number < owner().sets().size(); ++number) {
      if (!cells_at(number).empty()) visit(number);
    }
  }

  detail::time_range<map> range_;
};

/// A `sliding_window` for each key, all on one clock. A key disappears when it has no item left
/// within the span. Its memory is freed by a sweep, which begins after each quarter of the span and
/// is spread over the next calls of `add` and `add_range`. A key of up to four items takes 32 bytes
/// beside the key itself and its index.
///
/// If memory runs out, the map keeps the rows or keys that the call had already added, and
/// repeating the call gives the full result. Any other refusal changes nothing.
template <map_key Key, class TimePoint, class Hasher, class Allocator>
class sketch_map<Key, sliding_window<TimePoint, Hasher, Allocator>>
    : public detail::map_base<sketch_map<Key, sliding_window<TimePoint, Hasher, Allocator>>, Key,
                              sliding_window<TimePoint, Hasher, Allocator>,
                              detail::window_sets<sliding_window<TimePoint, Hasher, Allocator>>> {
  using window = sliding_window<TimePoint, Hasher, Allocator>;
  using view = window_map_view<Key, window>;
  using ticks = detail::ticks_of<TimePoint>;
  using base = typename sketch_map::map_base;
  using base::sets;
  using base::state;
  using packed_key = typename base::rules::packed;

 public:
  using time_point = TimePoint;
  using duration = typename TimePoint::duration;

  /// An empty map, whose windows are constructed from these arguments.
  template <detail::whole_duration Span>
  sketch_map(sketch_size precision, Span span, Hasher hash = Hasher(),
             const Allocator& source = Allocator())
      : base(window(precision, span, std::move(hash), source)) {}

  /// An empty map with the size, the hasher and the clock of `model`, which must be empty.
  explicit sketch_map(window model) : base(std::move(model)) {}

  /// Counts an item for a key. It refuses a key or a time that its type cannot hold.
  template <key_for<Key> Like = Key, item Item, detail::time_for<TimePoint> Time = TimePoint>
  void add(const Like& key, const Item& value, Time time) {
    const std::uint64_t hash = cardinality::hash_item(this->hash_function(), value);
    const std::uint64_t tick = ticks::at(time);
    const auto packed = base::checked(key);
    if (sets().rule().has_forgotten(tick)) return;
    state().fill_one(packed,
                     [&](detail::key_number number) { state().sets.add(number, hash, tick); });
    detail::sweep_for_rows(state(), 1);
  }

  /// Does `add(keys[i], items[i], time)` for each row i, but faster. It skips a row whose key or
  /// item is NULL, and refuses columns of unequal lengths.
  template <detail::key_column_for<Key> Keys, detail::item_column Items,
            detail::time_for<TimePoint> Time = TimePoint>
  void add_range(Keys&& keys, Items&& items, Time time) {
    const std::size_t rows = detail::common_length(items, keys, "keys");
    const std::uint64_t tick = ticks::at(time);
    detail::row_ticks same{&tick, 0};
    feeder(same).add(keys, items, rows);
  }

  /// Does `add(keys[i], items[i], times[i])` for each row i, but faster. It skips a row whose key,
  /// item or time is NULL, and refuses columns of unequal lengths.
  template <detail::key_column_for<Key> Keys, detail::item_column Items,
            detail::time_column_for<window> Times>
  void add_range(Keys&& keys, Items&& items, Times&& times) {
    const std::size_t length = detail::common_length(items, keys, "keys");
    detail::with_timed_rows<TimePoint>(items, times, [&](const auto& rows) {
      std::array<std::uint64_t, detail::batch_size> batch;
      detail::row_ticks next{batch.data(), 1};
      const auto write_ticks = [&](detail::selection some) {
        rows.write_ticks(some, batch.data());
        next.first = batch.data();
      };
      const auto& key_rows = detail::rows_in<detail::nullable_keys<Keys>>(keys, length);
      this->feeder(next).add_valid(key_rows, rows, write_ticks);
    });
  }

  /// A view of the keys and items of the last `length` of time, as `sliding_window::last` defines
  /// it.
  template <detail::whole_duration Length, detail::time_for<TimePoint> Time = TimePoint>
  [[nodiscard]] view last(Length length, Time now) const& {
    return view({*this, length, now});
  }
  template <detail::whole_duration Length, detail::time_for<TimePoint> Time = TimePoint>
  [[nodiscard]] view last(Length length, Time now) && {
    return view({std::move(*this), length, now});
  }
  template <detail::whole_duration Length, detail::time_for<TimePoint> Time = TimePoint>
  void last(Length length, Time now) const&& = delete;

  /// Moves the clock to `now` if that is later. Keys with no item left are dropped. Unlike `add`,
  /// it finishes any sweep that is due.
  template <detail::time_for<TimePoint> Time = TimePoint>
  void advance(Time now) {
    detail::advance(state(), ticks::at(now));
  }

  /// The window that the items of this key would have made, at the map's clock.
  template <key_for<Key> Like = Key>
  [[nodiscard]] window sketch(const Like& key) const {
    const detail::key_number number = this->number_of(key);
    return number == detail::no_key ? united(0, 0) : united(number, number + 1);
  }

  /// The window that the items of all keys would have made.
  [[nodiscard]] window total() const { return united(0, sets().size()); }

  /// The keys that have an item within the span, in unspecified order.
  [[nodiscard]] std::vector<Key> keys() const { return last(span(), newest()).keys(); }

  /// The number of keys that have an item within the span. It takes linear time.
  [[nodiscard]] std::size_t size() const { return last(span(), newest()).size(); }

  /// Whether no key has an item within the span.
  [[nodiscard]] bool empty() const { return last(span(), newest()).empty(); }

  /// How far back each window remembers.
  [[nodiscard]] duration span() const noexcept { return sets().model().span(); }

  /// The clock: the latest time that the map was given, or else `time_point::min()`.
  [[nodiscard]] time_point newest() const noexcept { return sets().model().newest(); }

  /// Forgets every key and the clock, and frees their memory.
  void clear() {
    window model = sets().new_sketch();
    model.clear();
    detail::reconstruct(state(), typename base::state_type(detail::window_sets(std::move(model))));
  }

  /// Frees all the memory of expired keys and items. Most of it is freed without this call.
  void shrink_to_fit() {
    detail::sweep_all(state(), 1);
    state().shrink_to_fit();
  }

  /// Whether size, hasher and clock are the same, and the same keys have equal windows.
  [[nodiscard]] friend bool operator==(const sketch_map& a, const sketch_map& b) {
    return a.sets().model() == b.sets().model() && a.size() == b.size() && a.lies_in(b);
  }

 private:
  friend detail::access;
  friend view;

  auto feeder(detail::row_ticks& next) {
    const auto take = [this, &next](std::span<const packed_key> batch,
                                    const std::uint64_t* hashes) {
      detail::add_rows(state(), batch, hashes, next);
    };
    return detail::map_feeder<Key, Hasher, decltype(take)>(this->hash_function(), take);
  }

  [[nodiscard]] window united(detail::key_number first, detail::key_number end) const {
    window result = sets().model();
    for (; first < end; ++first) detail::access::state(result).merge(sets().whole(first));
    return result;
  }

  [[nodiscard]] bool lies_in(const sketch_map& other) const {
    for (detail::key_number number = 0; number < sets().size(); ++number) {
      if (!sets().counts_as_key(number)) continue;
      const detail::key_number theirs = other.table().find(this->table()[number]);
      if (theirs == detail::no_key || sets().whole(number) != other.sets().whole(theirs))
        return false;
    }
    return true;
  }

  detail::fault merge_or_refuse(const sketch_map& other) {
    if (this == &other) return {};
    if (auto refusal = detail::window_mismatch(sets().model(), other.sets().model()))
      return refusal;
    detail::advance(state(), other.sets().rule().newest);
    const detail::key_number before = sets().size();
    state().fill_from(other.table(), other.sets(),
                      [&](detail::key_number ours, detail::key_number theirs) {
                        state().sets.merge(ours, other.sets().whole(theirs));
                      });
    state().drop_empty_from(before);
    return {};
  }

  detail::fault merge_or_refuse(const packed_key& key, const window& other) {
    if (auto refusal = detail::window_mismatch(sets().model(), other)) return refusal;
    const detail::recent_cells theirs = detail::access::state(other).whole();
    detail::advance(state(), theirs.rule.newest);
    const detail::key_number before = sets().size();
    state().fill_one(key, [&](detail::key_number number) { state().sets.merge(number, theirs); });
    state().drop_empty_from(before);
    return {};
  }
};

/// Erases each key for which `unwanted(key, estimate)` is true, and returns how many it erased. The
/// estimate is that of the whole span.
template <class Key, detail::window_sketch Window, std::predicate<const Key&, double> Predicate>
std::size_t erase_if(sketch_map<Key, Window>& map, Predicate unwanted) {
  std::size_t erased = 0;
  for (const auto& [key, estimate] : map.last(map.span(), map.newest()).estimates())
    erased += unwanted(key, estimate) ? map.erase(key) : 0;
  return erased;
}

}  // namespace cardinality
