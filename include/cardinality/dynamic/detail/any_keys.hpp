#pragma once

// Keys whose type is known only at run time: their types, and their bytes.

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <cardinality/collections/detail/key_bytes.hpp>
#include <cardinality/collections/detail/key_sources.hpp>
#include <cardinality/dynamic/any_sketch_map.hpp>
#include <cardinality/interop/arrow/keys.hpp>

// A tuple may hold tuples, and a type has at most `most_key_parts` parts.
// NOLINTBEGIN(misc-no-recursion)

namespace cardinality::detail {

using key_parts = std::vector<key_part>;

inline constexpr key_part int64_part{key_sort::signed_integer, 8};
inline constexpr key_part uint64_part{key_sort::unsigned_integer, 8};

inline void append_part(key_parts& type, const key_part& part) {
  if (type.size() == most_key_parts)
    fail(errc::invalid_argument, "a key has at most ", most_key_parts - 1, " members");
  type.push_back(part);
}

/// The part with this name, if it is not a tuple and its unit has a name.
inline std::optional<key_part> part_named(std::string_view name) {
  std::uint64_t length = 0;
  std::from_chars(name.data(), name.data() + name.size(), length);
  key_parts all{{key_sort::null}, {key_sort::bytes, length % (1 << 24)}};
  for (std::uint64_t size = 1; size <= 16; size *= 2)
    all.insert(all.end(), {{key_sort::signed_integer, size}, {key_sort::unsigned_integer, size}});
  for (const named_unit& unit : named_units) {
    for (const auto time : {time_sort::duration, time_sort::system_clock, time_sort::other_clock})
      all.push_back({key_sort::signed_integer, 8, time, unit.numerator, unit.denominator});
  }
  for (const key_part& each : all) {
    if (name_of(&each) == name) return each;
  }
  return std::nullopt;
}

/// The inverse of `name_of`.
inline key_parts type_named(std::string_view name) {
  key_parts type;
  std::vector<std::size_t> open_tuples;
  for (std::string_view rest = name; !rest.empty();) {
    const std::size_t length = std::max<std::size_t>(rest.find_first_of("(),"), 1);
    const std::string_view word = rest.substr(0, length);
    rest.remove_prefix(word == "," ? std::min<std::size_t>(2, rest.size()) : word.size());
    if (word == ")" && !open_tuples.empty()) open_tuples.pop_back();
    const auto part = word == "(" ? key_part{key_sort::tuple} : part_named(word);
    if (!part) continue;
    if (!open_tuples.empty()) ++type[open_tuples.back()].size;
    if (word == "(") open_tuples.push_back(type.size());
    append_part(type, *part);
  }
  if (type.empty() || type[0].sort == key_sort::null || name_of(type.data()) != name) {
    fail(errc::invalid_argument, "a map cannot have keys of ", name,
         "; it takes text, int8 to int128, uint8 to uint128, and such as 16 bytes, date, "
         "timestamp[us], duration[s] and (date, text)");
  }
  return type;
}

/// Appends the type that a map takes on for the keys of a column. Any integer of up to 64 bits is
/// an int64 here.
inline void append_type_of(key_parts& type, const arrow_rows& rows) {
  const std::optional<key_part> part = key_part_of(rows);
  if (!part) {
    fail(errc::kind_mismatch,
         "a key is an integer, a text, a time or a tuple of those, and these are of ",
         rows.type_name());
  }
  const bool is_word = part->is_integer() && !part->is_time() && part->size <= 8;
  key_part widest = is_word ? int64_part : part->stored();
  if (widest.sort == key_sort::bytes) widest.size = 0;
  append_part(type, widest);
  for (const arrow_rows& field : rows.holder().children) append_type_of(type, field);
}

/// Changes each int64 part of the type to uint64 if one of the rows in `some` needs that.
inline void widen_for(key_part* part, const arrow_rows& rows, selection some) {
  const bool is_tuple = part->sort == key_sort::tuple;
  if (!is_tuple && key_part_of(rows) != uint64_part) return;
  std::array<std::size_t, batch_size> room;
  const auto valid = keep_valid(rows, {room.data(), std::ranges::copy(some, room.data()).out});
  if (!is_tuple) {
    std::array<std::uint64_t, batch_size> words;
    rows.write_integers(valid, words.data());
    for (const std::uint64_t word : std::span(words).first(valid.size())) {
      if (word >> 63 != 0) *part = uint64_part;
    }
    return;
  }
  for (std::size_t& row : valid) row = rows.slot_of(row);
  key_part* member = part + 1;
  for (const arrow_rows& field : rows.holder().children) {
    widen_for(member, field, valid);
    member += after(member) - member;
  }
}

inline bool has_uint64(const arrow_rows& rows) noexcept {
  return key_part_of(rows) == uint64_part ||
         std::ranges::any_of(rows.holder().children, has_uint64);
}

/// The value of an integer key, or the ticks of a time. It is empty for any other key.
inline std::optional<wide_number> integer_in(const any_key& key) noexcept {
  if (const auto* const word = std::get_if<std::int64_t>(&key.value)) return value_of(*word);
  if (const auto* const word = std::get_if<std::uint64_t>(&key.value)) return value_of(*word);
  if (const auto* const time = std::get_if<any_key::time>(&key.value)) return value_of(time->ticks);
  if (const auto* const wide = std::get_if<any_key::wide_integer>(&key.value))
    return wide_number{wide->low, wide->high, wide->is_signed};
  return std::nullopt;
}

/// The part that a map takes on for one key.
inline key_part part_of(const any_key& key) {
  if (std::holds_alternative<std::string>(key.value)) return {key_sort::bytes};
  if (const auto* const members = std::get_if<any_key::tuple>(&key.value))
    return {key_sort::tuple, members->size()};
  if (const auto* const time = std::get_if<any_key::time>(&key.value)) {
    if (time->numerator == 0 || time->denominator == 0 ||
        (time->numerator | time->denominator) >> 63 != 0) {
      fail(errc::invalid_argument, "there is no unit of ", time->numerator, "/", time->denominator,
           " s");
    }
    const std::uint64_t common = greatest_common_divisor(time->numerator, time->denominator);
    return {key_sort::signed_integer, 8, static_cast<time_sort>(time->of), time->numerator / common,
            time->denominator / common};
  }
  const std::optional<wide_number> number = integer_in(key);
  if (!number) return {key_sort::null};
  for (const key_part& each : {int64_part, uint64_part, key_part{key_sort::signed_integer, 16}}) {
    if (each.holds(*number)) return each;
  }
  return {key_sort::unsigned_integer, 16};
}

inline void append_type_of(key_parts& type, const any_key& key) {
  append_part(type, part_of(key));
  if (const auto* const members = std::get_if<any_key::tuple>(&key.value)) {
    for (const any_key& member : *members) append_type_of(type, member);
  }
}

/// The type that a map has after it has met keys of another, or none if they are of another sort.
inline std::optional<key_parts> joined(key_type type, key_type given) {
  key_parts both;
  const key_part* theirs = given.data();
  for (const key_part* ours = type.data(); ours != type.data() + type.size();) {
    if (ours->sort == key_sort::null || theirs->sort == key_sort::null) {
      const key_part* const known = ours->sort == key_sort::null ? theirs : ours;
      for (const key_part& each : std::span(known, after(known))) append_part(both, each);
      ours = after(ours);
      theirs = after(theirs);
      continue;
    }
    if (!ours->takes_sort_of(*theirs)) return std::nullopt;
    append_part(both, *ours == int64_part && *theirs == uint64_part ? uint64_part : *ours);
    ++ours;
    ++theirs;
  }
  return both;
}

/// Writes a key or appends a member, and returns whether its part holds it.
inline bool write_key(key_writer& out, const key_part* part, const any_key& key,
                      bool is_member = false) {
  if (const auto* const text = std::get_if<std::string>(&key.value)) {
    if (part->sort != key_sort::bytes || (part->size != 0 && part->size != text->size()))
      return false;
    is_member ? out.append_text(bytes_of(*text)) : out.write_bytes(bytes_of(*text));
    return true;
  }
  if (std::optional<wide_number> number = integer_in(key)) {
    if (std::holds_alternative<any_key::time>(key.value)) {
      const key_part given = part_of(key);
      if (!part->takes_sort_of(given) || !tick_converter(given, *part)(*number)) return false;
    } else if (!part->is_integer() || (part->is_time() && int64_part.holds(*number))) {
      return false;
    }
    if (!part->holds(*number)) return false;
    is_member ? out.append_integer(*number) : out.write_integer(*part, *number);
    return true;
  }
  const auto* const members = std::get_if<any_key::tuple>(&key.value);
  if (members == nullptr) {
    out.append_null();
    return is_member;
  }
  if (part->sort != key_sort::tuple || part->size != members->size()) return false;
  if (is_member) out.open_tuple();
  ++part;
  return std::ranges::all_of(*members, [&](const any_key& member) {
    return write_key(out, std::exchange(part, after(part)), member, true);
  });
}

/// The key for an integer of this part. A time whose count exceeds an int64 becomes a plain
/// integer.
inline any_key key_for_integer(const key_part& part, const wide_number& number) {
  if (int64_part.holds(number)) {
    const auto word = static_cast<std::int64_t>(number.low);
    if (!part.is_time()) return {word};
    return {any_key::time{static_cast<any_key::time::sort>(part.time), word, part.numerator,
                          part.denominator}};
  }
  if (uint64_part.holds(number)) return {number.low};
  return {any_key::wide_integer{number.high, number.low, number.is_negative()}};
}

inline any_key read_members(member_reader& in, const key_part* tuple) {
  any_key::tuple members(static_cast<std::size_t>(tuple->size));
  const key_part* next = tuple + 1;
  for (any_key& member : members) {
    const key_part* const part = std::exchange(next, after(next));
    if (in.take_null()) continue;
    if (part->sort == key_sort::tuple) {
      in.open_tuple();
      member = read_members(in, part);
    } else if (part->is_integer()) {
      member = key_for_integer(*part, in.take_integer());
    } else {
      in.take_text([&text = member.value.emplace<std::string>()](std::byte each) {
        text.push_back(static_cast<char>(each));
      });
    }
  }
  return {std::move(members)};
}

/// The key that has these bytes.
inline any_key read_key(key_type type, std::span<const std::byte> bytes) {
  if (type[0].is_integer()) return key_for_integer(type[0], integer_in_key(type[0], bytes));
  if (type[0].sort == key_sort::bytes)
    return {std::string(reinterpret_cast<const char*>(bytes.data()), bytes.size())};
  member_reader in(bytes);
  return read_members(in, type.data());
}

/// Some `any_key`s as a key source.
struct listed_keys {
  [[nodiscard]] std::size_t size() const noexcept { return keys.size(); }
  [[nodiscard]] static bool always_valid() noexcept { return false; }
  [[nodiscard]] bool is_valid(std::size_t row) const noexcept {
    return !std::holds_alternative<std::monostate>(keys[row].value);
  }

  void write(selection rows, key_writers out) const {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (!write_key(*out[i], type, keys[rows[i]])) refuse_key_in(rows[i], type);
    }
  }

  std::span<const any_key> keys;
  const key_part* type;
};

}  // namespace cardinality::detail

// NOLINTEND(misc-no-recursion)
