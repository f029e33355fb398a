#pragma once

// The type of a map's keys as a value, by which stored bytes and run-time columns are checked.

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/wide_number.hpp>

// A tuple may hold tuples, and a type has at most `most_key_parts` parts.
// NOLINTBEGIN(misc-no-recursion)

namespace cardinality::detail {

/// The values of the first three are part of the format. A member has the sort `null` if it has
/// only ever been NULL.
enum class key_sort : std::uint8_t { bytes, unsigned_integer, signed_integer, null, tuple };

/// What an integer counts, if it is a time. The values are part of the format.
enum class time_sort : std::uint8_t { none, duration, system_clock, other_clock };

/// One type of a key or of a member. The parts of a tuple's members follow its own.
struct key_part {
  key_sort sort = key_sort::bytes;
  std::uint64_t size = 0;  ///< Its bytes, which are 0 for any text, or the members of a tuple.
  time_sort time = time_sort::none;
  std::uint64_t numerator = 1;  ///< Of the seconds in a tick.
  std::uint64_t denominator = 1;
  bool optional = true;  ///< Whether a member may be NULL. Stored bytes do not record it.

  [[nodiscard]] constexpr bool is_integer() const noexcept {
    return sort == key_sort::unsigned_integer || sort == key_sort::signed_integer;
  }
  [[nodiscard]] constexpr bool is_time() const noexcept { return time != time_sort::none; }

  /// The part as it is stored. Standard libraries differ in the integers of their durations, so a
  /// narrow count is stored as an `int64_t`.
  [[nodiscard]] constexpr key_part stored() const noexcept {
    const bool widened = is_time() && size < 8;
    return {widened ? key_sort::signed_integer : sort, widened ? 8 : size, time, numerator,
            denominator};
  }

  /// The length of each stored key of this type, or 0 if their lengths differ.
  [[nodiscard]] constexpr std::size_t width() const noexcept {
    return sort == key_sort::tuple ? 0 : static_cast<std::size_t>(stored().size);
  }

  /// Whether `number` is within the range of this part.
  [[nodiscard]] constexpr bool holds(const wide_number& number) const noexcept {
    const bool is_signed = sort == key_sort::signed_integer;
    if (number.is_negative() && !is_signed) return false;
    return number.significant_bits() + (is_signed ? 1 : 0) <= 8 * size;
  }

  /// Whether some values of another part can be values of this one.
  [[nodiscard]] constexpr bool takes_sort_of(const key_part& given) const noexcept {
    if (given.sort == key_sort::null) return true;
    if (is_integer()) return given.is_integer() && given.time == time;
    return given.sort == sort && (sort != key_sort::tuple || given.size == size);
  }

  /// Whether all values of `given` are values of this part, with no conversion.
  [[nodiscard]] constexpr bool holds_all_of(const key_part& given) const noexcept {
    if (!given.is_integer())
      return given.sort != key_sort::bytes || size == 0 || size == given.size;
    const bool is_wider = sort == given.sort
                              ? size >= given.size
                              : sort == key_sort::signed_integer && size > given.size;
    return is_wider && numerator == given.numerator && denominator == given.denominator;
  }

  friend constexpr bool operator==(const key_part&, const key_part&) = default;
};

/// Turns a count of one part's ticks into one of another's. It leaves a plain integer as it is.
class tick_converter {
 public:
  constexpr tick_converter(const key_part& from, const key_part& to) noexcept {
    const std::uint64_t above = greatest_common_divisor(from.numerator, to.numerator);
    const std::uint64_t below = greatest_common_divisor(from.denominator, to.denominator);
    const auto product = [](std::uint64_t a, std::uint64_t b) {
      return high_product(a, b) == 0 ? a * b : 0;
    };
    factor_ = product(from.numerator / above, to.denominator / below);
    divisor_ = product(to.numerator / above, from.denominator / below);
  }

  /// Converts `count` in place, and returns false if that would round. A count that needs
  /// converting has at most 63 bits.
  constexpr bool operator()(wide_number& count) const noexcept {
    if (factor_ == 1 && divisor_ == 1) return true;
    const std::uint64_t magnitude = count.is_negative() ? 0 - count.low : count.low;
    if (factor_ == 0 || divisor_ == 0 || magnitude % divisor_ != 0) return magnitude == 0;
    count = signed_product(count.is_negative(), magnitude / divisor_, factor_);
    return true;
  }

 private:
  std::uint64_t factor_ = 1;  ///< These are 0 if they have over 64 bits.
  std::uint64_t divisor_ = 1;
};

/// All the parts of a type.
using key_type = std::span<const key_part>;

inline constexpr std::size_t most_key_parts = 64;

/// The position after a part and its members.
constexpr const key_part* after(const key_part* part) noexcept {
  for (std::uint64_t left = 1; left > 0; ++part)
    left += (part->sort == key_sort::tuple ? part->size : 0) - 1;
  return part;
}

/// Whether keys that were stored with one type are keys of the other.
constexpr bool is_stored_as(key_type ours, key_type stored) noexcept {
  const key_part* next = ours.data();
  for (const key_part& theirs : stored) {
    if (theirs.sort != key_sort::null && next->stored() != theirs) return false;
    next = theirs.sort == key_sort::null ? after(next) : next + 1;
  }
  return true;
}

/// A unit of time that has a name.
struct named_unit {
  std::string_view name;
  std::uint64_t numerator;
  std::uint64_t denominator;
};

inline constexpr std::array<named_unit, 7> named_units{{{"ns", 1, 1'000'000'000},
                                                        {"us", 1, 1'000'000},
                                                        {"ms", 1, 1000},
                                                        {"s", 1, 1},
                                                        {"min", 60, 1},
                                                        {"h", 3600, 1},
                                                        {"d", 86'400, 1}}};

/// A type in words, such as "int64", "timestamp[ms]" or "(date, text)".
CARDINALITY_DETAIL_COLD inline std::string name_of(const key_part* part) {
  const key_part stored = part->stored();
  std::string name;
  if (stored.sort == key_sort::tuple) {
    const key_part* const end = after(part);
    for (++part; part != end; part = after(part))
      name.append(name.empty() ? "" : ", ").append(name_of(part));
    return std::string("(").append(name).append(")");
  }
  if (stored.sort == key_sort::null) return "null";
  if (stored.sort == key_sort::bytes)
    return stored.size == 0 ? "text" : std::to_string(stored.size).append(" bytes");
  name.append(stored.sort == key_sort::signed_integer ? "int" : "uint")
      .append(std::to_string(8 * stored.size));
  if (!stored.is_time()) return name;

  std::string unit = std::to_string(stored.numerator);
  unit.append("/").append(std::to_string(stored.denominator)).append(" s");
  for (const named_unit& each : named_units) {
    if (each.numerator == stored.numerator && each.denominator == stored.denominator)
      unit = each.name;
  }
  if (name != "int64") unit.append(" as ").append(name);
  if (stored.time == time_sort::system_clock && unit == "d") return "date";
  constexpr std::array<const char*, 4> times{"", "duration[", "timestamp[", "time_point["};
  return std::string(times[static_cast<std::size_t>(stored.time)]).append(unit).append("]");
}

}  // namespace cardinality::detail

// NOLINTEND(misc-no-recursion)
