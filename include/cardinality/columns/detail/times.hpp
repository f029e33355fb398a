#pragma once

// Times, lengths and columns of times as the ticks of a window.

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <ranges>
#include <ratio>
#include <type_traits>

#include <cardinality/columns/detail/columns.hpp>
#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/hash/wide_number.hpp>

namespace cardinality::detail {

/// What a tick is, which stored bytes record.
struct tick_unit {
  std::uint64_t numerator;  ///< Of the seconds in a tick.
  std::uint64_t denominator;
  bool from_1970;
  bool is_unsigned;  ///< Ticks count from the epoch, and not from 2^63 before it.

  friend constexpr bool operator==(const tick_unit&, const tick_unit&) = default;
};

/// A number of ticks, as a sign and a magnitude.
struct tick_count {
  bool negative;
  std::uint64_t magnitude;
};

/// `count` times `Ratio`, rounded up if `Up` and else down. It is empty if the result needs over 64
/// bits.
template <class Ratio, bool Up, std::integral Count>
constexpr std::optional<tick_count> scaled(Count count) noexcept {
  constexpr auto factor = static_cast<std::uint64_t>(Ratio::num);
  constexpr auto divisor = static_cast<std::uint64_t>(Ratio::den);
  static_assert(high_product(factor, divisor) == 0, "these two units of time are too unlike");
  const bool negative = count < Count{1} && count != 0;
  const auto bits = static_cast<std::uint64_t>(count);
  const std::uint64_t magnitude = negative ? 0 - bits : bits;
  const std::uint64_t rest = magnitude % divisor * factor;
  const std::uint64_t part = rest / divisor + (rest % divisor != 0 && negative != Up ? 1 : 0);
  if (magnitude / divisor > (~std::uint64_t{0} - part) / factor) return std::nullopt;
  return tick_count{negative, magnitude / divisor * factor + part};
}

/// A `std::chrono::time_point` that counts in integers.
template <class T>
concept whole_time = time_point<T> && whole_duration<typename T::duration>;

/// A time of the clock of `TimePoint`, in any unit.
template <class T, class TimePoint>
concept time_for = whole_time<T> && std::same_as<typename T::clock, typename TimePoint::clock>;

/// The ticks of a `TimePoint` as unsigned numbers in the same order, so that an age is a plain
/// subtraction.
template <whole_time TimePoint>
struct ticks_of {
  using rep = typename TimePoint::rep;

  static constexpr bool is_unsigned = std::is_unsigned_v<rep> && sizeof(rep) == 8;
  static constexpr std::uint64_t epoch = is_unsigned ? 0 : std::uint64_t{1} << 63;
  static constexpr std::uint64_t lowest =
      epoch + static_cast<std::uint64_t>((std::numeric_limits<rep>::min)());
  static constexpr std::uint64_t highest =
      epoch + static_cast<std::uint64_t>((std::numeric_limits<rep>::max)());

  static constexpr bool is_held(std::uint64_t tick) noexcept {
    return tick - lowest <= highest - lowest;
  }

  /// The tick that lies `count` periods after the epoch, rounded down, if a `TimePoint` can hold
  /// it.
  template <class Period, std::integral Count>
  static constexpr std::optional<std::uint64_t> after(Count count) noexcept {
    using ratio = std::ratio_divide<Period, typename TimePoint::period>;
    if constexpr (std::ratio_equal_v<ratio, std::ratio<1>> && std::same_as<Count, rep>) {
      return epoch + static_cast<std::uint64_t>(count);
    } else {
      const std::optional<tick_count> ticks = detail::scaled<ratio, false>(count);
      if (!ticks || ticks->magnitude > (ticks->negative ? epoch - lowest : highest - epoch))
        return std::nullopt;
      return ticks->negative ? epoch - ticks->magnitude : epoch + ticks->magnitude;
    }
  }

  template <time_for<TimePoint> Time>
  static constexpr std::optional<std::uint64_t> if_held(Time time) noexcept {
    return after<typename Time::period>(time.time_since_epoch().count());
  }

  /// The tick of `time`. It refuses a time that a `TimePoint` cannot hold.
  template <time_for<TimePoint> Time>
  static std::uint64_t at(Time time) {
    const std::optional<std::uint64_t> tick = if_held(time);
    if (!tick) {
      fail(errc::invalid_argument, "the time ", time.time_since_epoch().count(),
           " is beyond the range of the window's time_point");
    }
    return *tick;
  }

  static constexpr TimePoint time_at(std::uint64_t tick) noexcept {
    const std::uint64_t held = is_held(tick) ? tick : lowest;
    return TimePoint(typename TimePoint::duration(static_cast<rep>(held - epoch)));
  }

  /// `length` in ticks, rounded up. It refuses a negative length, and a result outside [least,
  /// most]. The message calls the length `name`.
  template <whole_duration Length>
  static std::uint32_t within(const char* name, Length length, std::uint32_t least,
                              std::uint32_t most) {
    using ratio = std::ratio_divide<typename Length::period, typename TimePoint::period>;
    const std::optional<tick_count> ticks = detail::scaled<ratio, true>(length.count());
    if (length < Length::zero()) fail(errc::invalid_argument, "the ", name, " is negative");
    if (!ticks) fail(errc::invalid_argument, "the ", name, " has over 2^64 ticks");
    if (ticks->magnitude < least || ticks->magnitude > most) {
      fail(errc::invalid_argument, "the ", name, " has ", ticks->magnitude,
           " ticks, which is not between ", least, " and ", most);
    }
    return static_cast<std::uint32_t>(ticks->magnitude);
  }
};

/// A range of times or of optional ones. For a clock that counts from 1970, also an Arrow column.
template <class R, class Window>
concept time_column_for =
    (dynamic_column<R> && access::unit_of<Window>().from_1970) ||
    (std::ranges::forward_range<R> && time_for<key_in<R>, typename Window::time_point>);

/// Items beside their times, as one `row_source` of the items. A row is NULL if either is.
template <whole_time TimePoint, row_source Items, row_source Times>
class timed_rows {
 public:
  /// It refuses a column that does not hold times, and any time that a `TimePoint` cannot hold.
  timed_rows(const Items& items, const Times& times) : items_(items), times_(times) {
    if constexpr (requires { times.has_times(); }) {
      if (!times.has_times()) detail::refuse_type(times, "the times of a window");
    } else {
      bool all_fit = false;
      times.visit([&all_fit]<class Read>(Read /*unused*/) {
        using time = value_read_by<Read>;
        all_fit = ticks::if_held((time::min)()) && ticks::if_held((time::max)());
      });
      if (all_fit) return;
    }
    std::array<std::uint64_t, 256> unused;
    detail::for_each_selection<256>([&](selection rows) { write_ticks(rows, unused.data()); },
                                    *this);
  }

  [[nodiscard]] const Items& items() const noexcept { return items_; }
  [[nodiscard]] std::size_t size() const noexcept { return items_.size(); }
  [[nodiscard]] bool always_valid() const { return items_.always_valid() && times_.always_valid(); }
  [[nodiscard]] bool is_valid(std::size_t row) const {
    return items_.is_valid(row) && times_.is_valid(row);
  }

  template <class Call>
  void visit(Call call) const {
    items_.visit(call);
  }

  /// Writes the ticks of some valid rows.
  void write_ticks(selection rows, std::uint64_t* written) const {
    const auto write = [rows, written](auto tick_in) {
      for (std::size_t i = 0; i < rows.size(); ++i) {
        const std::optional<std::uint64_t> tick = tick_in(rows[i]);
        if (!tick) {
          fail(errc::invalid_argument, "row ", rows[i],
               " has a time beyond the range of the window's time_point");
        }
        written[i] = *tick;
      }
    };
    if constexpr (requires { times_.has_times(); }) {
      times_.visit_times([&write]<class Period>(Period /*unused*/, auto read) {
        write([read](std::size_t row) { return ticks::template after<Period>(read(row)); });
      });
    } else {
      times_.visit([&write](auto read) {
        write([read](std::size_t row) { return ticks::if_held(read(row)); });
      });
    }
  }

 private:
  using ticks = ticks_of<TimePoint>;

  const Items& items_;
  const Times& times_;
};

/// Calls `use` with the `timed_rows` of two columns. It refuses unequal lengths.
template <whole_time TimePoint, item_column Items, class Times, class Use>
void with_timed_rows(Items& items, Times& times, Use use) {
  const std::size_t rows = detail::common_length(items, times, "times");
  const auto& item_rows = detail::rows_in<nullable_items<Items>>(items, rows);
  const auto& time_rows = detail::rows_in<nullable_keys<Times>>(times, rows);
  use(timed_rows<TimePoint, std::remove_cvref_t<decltype(item_rows)>,
                 std::remove_cvref_t<decltype(time_rows)>>(item_rows, time_rows));
}

}  // namespace cardinality::detail
