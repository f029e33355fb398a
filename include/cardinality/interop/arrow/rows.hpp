#pragma once

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ratio>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/columns/detail/validity.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/bytes_at.hpp>
#include <cardinality/hash/hashed_item.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/interop/arrow/type.hpp>
#include <cardinality/interop/arrow/values.hpp>
#include <cardinality/simd/hints.hpp>

// A struct or a dictionary holds other arrays, and their depth is limited when they are imported.
// NOLINTBEGIN(misc-no-recursion)

namespace cardinality::detail {

/// The 16 bytes that stand for a text in an array of views. A short text starts at its `prefix`.
struct arrow_view {
  static constexpr std::int32_t longest_inside = 12;

  std::int32_t length;
  std::int32_t prefix;
  std::int32_t buffer;
  std::int32_t position;
};

struct arrow_rows;

/// A row of a struct, which is the tuple of its fields.
struct arrow_record {
  const arrow_rows* rows;
  std::size_t slot;
};

/// An Arrow array that has been checked, as a `row_source`. Row i lies in slot `offset + i`.
struct arrow_rows {
  static constexpr bool typed_at_run_time = true;

  arrow_type type;  ///< With a dictionary, that of the indexes.
  std::size_t length = 0;
  std::size_t offset = 0;
  validity_bits own_validity;
  const void* values = nullptr;        ///< The second buffer.
  std::span<const void* const> texts;  ///< Those after it.
  std::vector<arrow_rows> children;    ///< The fields of a struct, or else a dictionary.

  [[nodiscard]] bool has_dictionary() const noexcept {
    return type.layout != arrow_layout::record && !children.empty();
  }

  /// The array that holds the values: this one, or its dictionary.
  [[nodiscard]] const arrow_rows& holder() const noexcept {
    return has_dictionary() ? children.front().holder() : *this;
  }

  [[nodiscard]] std::size_t size() const noexcept { return length; }
  [[nodiscard]] std::string_view type_name() const noexcept { return holder().type.name; }

  [[nodiscard]] bool always_valid() const noexcept {
    return type.layout != arrow_layout::null && own_validity.always_set() &&
           (!has_dictionary() || children.front().always_valid());
  }

  [[nodiscard]] CARDINALITY_DETAIL_ALWAYS_INLINE bool is_valid(std::size_t row) const noexcept {
    const arrow_rows* array = this;
    for (; array->has_dictionary(); array = array->children.data()) {
      if (!array->own_validity[row]) return false;
      row = static_cast<std::size_t>(array->integer_in(array->offset + row));
    }
    return array->type.layout != arrow_layout::null && array->own_validity[row];
  }

  /// Calls `call(read)`, where `read(row)` gives a value as the nearest C++ type. A reader captures
  /// what it needs by value, so that a loop can keep that in CPU registers.
  template <class Call>
  void visit(Call call) const {
    const arrow_rows& array = holder();
    const auto read_by = [&](auto value_in) {
      call([value_in, coded = has_dictionary() ? this : nullptr, first = offset](std::size_t row) {
        return value_in(coded == nullptr ? first + row : coded->slot_of(row));
      });
    };
    const auto read_as = [&]<class Number>(Number /*unused*/) {
      read_by([from = array.values](std::size_t slot) { return load_element<Number>(from, slot); });
    };
    switch (array.type.layout) {
      case arrow_layout::null: return;
      case arrow_layout::bits:
        return read_by(
            [bits = validity_bits(array.values, 0)](std::size_t slot) { return bits[slot]; });
      case arrow_layout::integer:
      case arrow_layout::unsigned_integer: return array.with_integer_type(read_as);
      case arrow_layout::real:
        if (array.type.width == 8) return read_as(double());
        return read_by([&array](std::size_t slot) { return array.float_in(slot); });
      case arrow_layout::int128:
      case arrow_layout::uint128:
      case arrow_layout::time:
      case arrow_layout::decimal:
        return read_by([&array](std::size_t slot) { return array.number_in(slot); });
      case arrow_layout::fixed_bytes:
      case arrow_layout::offsets:
      case arrow_layout::views:
      case arrow_layout::string_views: return array.with_text_reader(read_by);
      case arrow_layout::hashes: return read_as(hashed_item());
      case arrow_layout::record:
        return read_by([&array](std::size_t slot) { return arrow_record{&array, slot}; });
    }
  }

  /// Whether these are dates or timestamps, or else all NULL.
  [[nodiscard]] bool has_times() const noexcept {
    const arrow_type& held = holder().type;
    return held.layout == arrow_layout::null ||
           (held.layout == arrow_layout::time && held.name != "duration");
  }

  /// Calls `call(period, read)`, where `read(row)` counts such periods from 1970 on.
  template <class Call>
  void visit_times(Call call) const {
    const auto read = [this, &array = holder()](std::size_t row) {
      return array.integer_in(slot_of(row));
    };
    const auto call_with_one_of = [&]<class... Periods>(Periods... periods) {
      ((holder().type.unit == std::ratio_divide<Periods, std::nano>::num ? call(periods, read)
                                                                         : void()),
       ...);
    };
    call_with_one_of(std::ratio<86'400>(), std::ratio<1>(), std::milli(), std::micro(),
                     std::nano());
  }

  /// Whether these are plain numbers, which `words_from` reads whatever `validity()` says.
  [[nodiscard]] bool has_words() const noexcept {
    return !has_dictionary() && (type.is_integer() || type.layout == arrow_layout::real);
  }
  [[nodiscard]] validity_bits validity() const noexcept { return own_validity; }

  /// The 64-bit words of `room.size()` rows from row `first` on. The result points into the array
  /// if that holds aligned 64-bit integers, and otherwise into `room`.
  [[nodiscard]] CARDINALITY_DETAIL_NOINLINE std::span<const std::uint64_t> words_from(
      std::size_t first, std::span<std::uint64_t> room) const noexcept {
    const auto write = [&]<class Number>(Number /*unused*/) {
      const std::byte* const from = bytes_in(offset + first);
      for (std::size_t i = 0; i < room.size(); ++i)
        room[i] = word_of(load_element<Number>(from, i));
    };
    if (type.is_integer() && type.width == 8 && reinterpret_cast<std::uintptr_t>(values) % 8 == 0)
      return {static_cast<const std::uint64_t*>(values) + offset + first, room.size()};
    simd::prefetch_ahead(bytes_in(offset + first), room.size() * type.width);
    if (type.is_integer()) {
      with_integer_type(write);
    } else if (type.width == 8) {
      write(double());
    } else {
      for (std::size_t i = 0; i < room.size(); ++i) room[i] = word_of(float_in(offset + first + i));
    }
    return room;
  }

  /// Calls `use` with a zero of the type of these integers.
  template <class Use>
  void with_integer_type(Use use) const {
    const auto use_one_of = [&](auto... zeros) {
      ((sizeof zeros == type.width ? use(zeros) : void()), ...);
    };
    if (type.layout == arrow_layout::unsigned_integer)
      return use_one_of(std::uint8_t(), std::uint16_t(), std::uint32_t(), std::uint64_t());
    use_one_of(std::int8_t(), std::int16_t(), std::int32_t(), std::int64_t());
  }

  /// An index, an offset, a count of ticks or a narrow decimal.
  [[nodiscard]] CARDINALITY_DETAIL_ALWAYS_INLINE std::int64_t integer_in(
      std::size_t slot) const noexcept {
    const bool is_unsigned = type.layout == arrow_layout::unsigned_integer;
    const auto load = [&]<class Signed>(Signed /*unused*/) {
      const auto value = load_element<Signed>(values, slot);
      return is_unsigned ? std::int64_t{static_cast<std::make_unsigned_t<Signed>>(value)}
                         : std::int64_t{value};
    };
    if (type.width == 4) return load(std::int32_t());
    if (type.width == 8) return load_element<std::int64_t>(values, slot);
    return type.width == 2 ? load(std::int16_t()) : load(std::int8_t());
  }

  /// An integer or a decimal of 16 bytes.
  [[nodiscard]] wide_number wide_in(std::size_t slot) const noexcept {
    constexpr std::size_t low = std::endian::native == std::endian::little ? 0 : 1;
    return {load_element<std::uint64_t>(bytes_in(slot), low),
            load_element<std::uint64_t>(bytes_in(slot), 1 - low),
            type.layout != arrow_layout::uint128};
  }

  /// Writes the booleans, integers or ticks of some valid rows, which have at most 8 bytes.
  CARDINALITY_DETAIL_NOINLINE void write_integers(selection rows,
                                                  std::uint64_t* words) const noexcept {
    const arrow_rows& array = holder();
    if (array.type.layout == arrow_layout::bits) {
      const validity_bits bits(array.values, 0);
      write_each(rows, words, [bits](std::size_t slot) { return word_of(bits[slot]); });
      return;
    }
    array.with_integer_type([&]<class Integer>(Integer /*unused*/) {
      this->write_each(rows, words, [from = array.values](std::size_t slot) {
        return word_of(load_element<Integer>(from, slot));
      });
    });
  }

  /// Writes the texts of some valid rows.
  CARDINALITY_DETAIL_NOINLINE void write_texts(selection rows,
                                               std::string_view* found) const noexcept {
    holder().with_text_reader([&](auto text_in) { this->write_each(rows, found, text_in); });
  }

  /// Where the value of a valid row lies in `holder()`.
  [[nodiscard]] std::size_t slot_of(std::size_t row) const noexcept {
    const arrow_rows* array = this;
    for (; array->has_dictionary(); array = array->children.data())
      row = static_cast<std::size_t>(array->integer_in(array->offset + row));
    return array->offset + row;
  }

 private:
  template <class Value, class ValueIn>
  void write_each(selection rows, Value* to, ValueIn value_in) const noexcept {
    if (has_dictionary()) {
      for (const std::size_t row : rows) *to++ = value_in(slot_of(row));
    } else {
      for (const std::size_t first = offset; const std::size_t row : rows)
        *to++ = value_in(first + row);
    }
  }

  [[nodiscard]] const std::byte* bytes_in(std::size_t slot) const noexcept {
    return static_cast<const std::byte*>(values) + slot * type.width;
  }

  [[nodiscard]] float float_in(std::size_t slot) const noexcept {
    return type.width == 4 ? load_element<float>(values, slot)
                           : float_of_half(load_element<std::uint16_t>(values, slot));
  }

  [[nodiscard]] scaled_number number_in(std::size_t slot) const noexcept {
    if (type.layout == arrow_layout::time) return nanoseconds_in(integer_in(slot), type.unit);
    if (type.width < 16) return decimal_of(nanoseconds_in(integer_in(slot), 1).digits, type.unit);
    wide_number number = wide_in(slot);
    if (type.layout == arrow_layout::decimal) return decimal_of(number, type.unit);
    // Polars reads ids from 2^63 on as Int128, and they must be the items that they are as UInt64.
    number.is_signed = type.layout == arrow_layout::int128 && number.high != 0;
    return {number};
  }

  /// Calls `use` with a function from a slot to its text.
  template <class Use>
  void with_text_reader(Use use) const {
    const auto* const first = static_cast<const char*>(values);
    const auto by_offsets = [&]<class Offset>(Offset /*unused*/) {
      const auto* const characters = texts.empty() ? "" : static_cast<const char*>(texts.front());
      use([first, characters](std::size_t slot) {
        const auto start = load_element<Offset>(first, slot);
        const auto size = static_cast<std::size_t>(load_element<Offset>(first, slot + 1) - start);
        simd::prefetch_ahead(characters + start);
        return std::string_view(characters + start, size);
      });
    };
    if (type.layout == arrow_layout::offsets) {
      type.width == 4 ? by_offsets(std::int32_t{0}) : by_offsets(std::int64_t{0});
    } else if (type.layout == arrow_layout::string_views) {
      use([all = static_cast<const std::string_view*>(values)](std::size_t slot) {
        return all[slot];
      });
    } else if (type.layout == arrow_layout::fixed_bytes) {
      use([first, width = type.width](std::size_t slot) {
        return std::string_view(first + slot * width, width);
      });
    } else {
      use([first, buffers = texts.data()](std::size_t slot) {
        const auto view = load_element<arrow_view>(first, slot);
        const char* const place = first + slot * sizeof view;
        simd::prefetch_ahead(place);
        return std::string_view(
            view.length <= arrow_view::longest_inside
                ? place + sizeof view.length
                : static_cast<const char*>(buffers[view.buffer]) + view.position,
            static_cast<std::size_t>(view.length));
      });
    }
  }
};

/// A field that is NULL is the empty tuple, as in a `composite_key`.
template <>
struct own_hash<arrow_record> : std::true_type {
  template <hasher Hasher>
  CARDINALITY_DETAIL_NOINLINE static std::uint64_t of(const Hasher& hash, arrow_record record) {
    const std::vector<arrow_rows>& fields = record.rows->children;
    if (fields.empty()) return detail::hash_of_nothing(hash);
    std::uint64_t state = fields.size();
    for (const arrow_rows& field : fields) {
      std::uint64_t member = 0;
      if (field.is_valid(record.slot)) {
        field.visit([&]<class Read>(Read read) {
          member = detail::as_member<value_read_by<Read>>(
              hash, cardinality::hash_item(hash, read(record.slot)));
        });
      }
      state = detail::chained(hash, state, member);
    }
    return state;
  }
};

}  // namespace cardinality::detail

// NOLINTEND(misc-no-recursion)
