#pragma once

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/columns/detail/validity.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/interop/arrow/type.hpp>
#include <cardinality/interop/arrow/values.hpp>

// A struct or a dictionary holds other arrays, and their depth is limited when they are imported.
// NOLINTBEGIN(misc-no-recursion)

namespace cardinality::detail {

/// Element `index` of an array that need not be aligned.
template <class T>
T load_element(const void* array, std::size_t index) noexcept {
  T value;
  std::memcpy(&value, static_cast<const std::byte*>(array) + index * sizeof value, sizeof value);
  return value;
}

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

  [[nodiscard]] bool is_valid(std::size_t row) const noexcept {
    const arrow_rows* array = this;
    for (; array->has_dictionary(); array = array->children.data()) {
      if (!array->own_validity[row]) return false;
      row = static_cast<std::size_t>(array->integer_in(array->offset + row));
    }
    return array->type.layout != arrow_layout::null && array->own_validity[row];
  }

  /// Reads each value as the C++ type that is nearest to it.
  template <class Call>
  void visit(Call call) const {
    const arrow_rows& array = holder();
    const auto read_by = [&](auto value_in) {
      call([this, value_in](std::size_t row) { return value_in(slot_of(row)); });
    };
    const auto read_as = [&]<class Number>(Number /*unused*/) {
      read_by([from = array.values](std::size_t slot) { return load_element<Number>(from, slot); });
    };
    const auto read_as_one_of = [&](auto... numbers) {
      ((sizeof numbers == array.type.width ? read_as(numbers) : void()), ...);
    };
    switch (array.type.layout) {
      case arrow_layout::null: return;
      case arrow_layout::bits:
        return read_by(
            [bits = validity_bits(array.values, 0)](std::size_t slot) { return bits[slot]; });
      case arrow_layout::integer:
        return read_as_one_of(std::int8_t(), std::int16_t(), std::int32_t(), std::int64_t());
      case arrow_layout::natural:
        return read_as_one_of(std::uint8_t(), std::uint16_t(), std::uint32_t(), std::uint64_t());
      case arrow_layout::real:
        if (array.type.width == 8) return read_as(double());
        return read_by([&array](std::size_t slot) { return array.float_in(slot); });
      case arrow_layout::time:
      case arrow_layout::decimal:
        return read_by([&array](std::size_t slot) { return array.number_in(slot); });
      case arrow_layout::fixed_bytes:
      case arrow_layout::offsets:
      case arrow_layout::views:
        return read_by([&array](std::size_t slot) { return array.text_in(slot); });
      case arrow_layout::record:
        return read_by([&array](std::size_t slot) { return arrow_record{&array, slot}; });
    }
  }

  /// Whether these are plain numbers, which `words_from` reads whatever `validity()` says.
  [[nodiscard]] bool has_words() const noexcept {
    return !has_dictionary() && (type.is_integer() || type.layout == arrow_layout::real);
  }
  [[nodiscard]] validity_bits validity() const noexcept { return own_validity; }

  /// The words of as many rows as `room` has places. They may lie there.
  [[nodiscard]] CARDINALITY_DETAIL_APART std::span<const std::uint64_t> words_from(
      std::size_t first, std::span<std::uint64_t> room) const noexcept {
    const auto write = [&]<class Number>(Number /*unused*/) {
      const std::byte* const from = bytes_in(offset + first);
      for (std::size_t i = 0; i < room.size(); ++i)
        room[i] = word_of(load_element<Number>(from, i));
    };
    const auto write_one_of = [&](auto... numbers) {
      ((sizeof numbers == type.width ? write(numbers) : void()), ...);
    };
    if (type.is_integer() && type.width == 8 && reinterpret_cast<std::uintptr_t>(values) % 8 == 0)
      return {static_cast<const std::uint64_t*>(values) + offset + first, room.size()};
    if (type.layout == arrow_layout::integer) {
      write_one_of(std::int8_t(), std::int16_t(), std::int32_t(), std::int64_t());
    } else if (type.layout == arrow_layout::natural) {
      write_one_of(std::uint8_t(), std::uint16_t(), std::uint32_t(), std::uint64_t());
    } else if (type.width > 2) {
      write_one_of(float(), double());
    } else {
      for (std::size_t i = 0; i < room.size(); ++i) room[i] = word_of(float_in(offset + first + i));
    }
    return room;
  }

  /// An index, an offset, a count of ticks or a narrow decimal.
  [[nodiscard]] std::int64_t integer_in(std::size_t slot) const noexcept {
    const bool natural = type.layout == arrow_layout::natural;
    const auto load = [&]<class Signed>(Signed /*unused*/) {
      const auto value = load_element<Signed>(values, slot);
      return natural ? std::int64_t{static_cast<std::make_unsigned_t<Signed>>(value)}
                     : std::int64_t{value};
    };
    if (type.width == 4) return load(std::int32_t());
    if (type.width == 8) return load_element<std::int64_t>(values, slot);
    return type.width == 2 ? load(std::int16_t()) : load(std::int8_t());
  }

 private:
  /// Where the value of a valid row lies in `holder()`.
  [[nodiscard]] std::size_t slot_of(std::size_t row) const noexcept {
    const arrow_rows* array = this;
    for (; array->has_dictionary(); array = array->children.data())
      row = static_cast<std::size_t>(array->integer_in(array->offset + row));
    return array->offset + row;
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
    constexpr std::size_t low = std::endian::native == std::endian::little ? 0 : 1;
    return decimal_of({load_element<std::uint64_t>(bytes_in(slot), low),
                       load_element<std::uint64_t>(bytes_in(slot), 1 - low)},
                      type.unit);
  }

  [[nodiscard]] std::string_view text_in(std::size_t slot) const noexcept {
    const auto text = [](const void* buffer, std::int64_t start, std::int64_t size) {
      return std::string_view(static_cast<const char*>(buffer) + start,
                              static_cast<std::size_t>(size));
    };
    if (type.layout == arrow_layout::offsets) {
      const std::int64_t start = integer_in(slot);
      return text(texts.front(), start, integer_in(slot + 1) - start);
    }
    if (type.layout == arrow_layout::fixed_bytes)
      return text(bytes_in(slot), 0, static_cast<std::int64_t>(type.width));
    const auto view = load_element<arrow_view>(values, slot);
    if (view.length <= arrow_view::longest_inside)
      return text(bytes_in(slot), sizeof view.length, view.length);
    return text(texts[static_cast<std::size_t>(view.buffer)], view.position, view.length);
  }
};

/// A field that is NULL is the empty tuple, as in a `composite_key`.
template <>
struct own_hash<arrow_record> : std::true_type {
  template <hasher Hasher>
  CARDINALITY_DETAIL_APART static std::uint64_t of(const Hasher& hash, arrow_record record) {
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
