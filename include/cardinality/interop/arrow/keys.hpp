#pragma once

// The rows of an Arrow array as the keys of a map. The key type is described at run time, by
// `key_part`s.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <type_traits>

#include <cardinality/collections/detail/key_sources.hpp>
#include <cardinality/collections/detail/key_type.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/arrow/rows.hpp>

// A struct may hold structs, and the depth of both types is limited.
// NOLINTBEGIN(misc-no-recursion)

namespace cardinality::detail {

/// The key part that holds exactly the values of this array, or nothing if they cannot be keys. For
/// a struct it is the tuple's own part, without those of its members.
inline std::optional<key_part> key_part_of(const arrow_rows& rows) noexcept {
  const arrow_type& type = rows.holder().type;
  switch (type.layout) {
    case arrow_layout::null: return key_part{key_sort::null};
    case arrow_layout::bits: return key_part{key_sort::unsigned_integer, 1};
    case arrow_layout::integer:
    case arrow_layout::int128: return key_part{key_sort::signed_integer, type.width};
    case arrow_layout::unsigned_integer:
    case arrow_layout::uint128: return key_part{key_sort::unsigned_integer, type.width};
    case arrow_layout::time: {
      constexpr std::uint64_t second = 1'000'000'000;
      const auto tick = static_cast<std::uint64_t>(type.unit);
      return key_part{key_sort::signed_integer, type.width,
                      rows.has_times() ? time_sort::system_clock : time_sort::duration,
                      std::max<std::uint64_t>(tick / second, 1),
                      std::max<std::uint64_t>(second / tick, 1)};
    }
    case arrow_layout::fixed_bytes: return key_part{key_sort::bytes, type.width};
    case arrow_layout::offsets:
    case arrow_layout::views:
    case arrow_layout::string_views: return key_part{key_sort::bytes, 0};
    case arrow_layout::record: return key_part{key_sort::tuple, rows.holder().children.size()};
    case arrow_layout::real:
    case arrow_layout::decimal:
    case arrow_layout::hashes: break;
  }
  return std::nullopt;
}

/// An array as a key source, or as the source of one member.
class arrow_keys {
 public:
  enum class role : std::uint8_t { key, member };

  /// It refuses an array of another sort than the part.
  arrow_keys(const arrow_rows& rows, const key_part* part, role serves_as)
      : rows_(rows), part_(part), is_member_(serves_as == role::member) {
    const std::optional<key_part> given = key_part_of(rows);
    if (!given || !part->takes_sort_of(*given)) {
      fail(errc::invalid_argument, "a column of ", rows.type_name(), " cannot be keys of ",
           name_of(part).c_str());
    }
    given_ = *given;
    may_refuse_ = !part->holds_all_of(given_);
    always_valid_ = may_be_null() || rows.always_valid();
    for_each_field([this](const arrow_keys& field) {
      may_refuse_ = may_refuse_ || field.may_refuse_;
      fields_valid_ = fields_valid_ && field.always_valid();
    });
  }

  [[nodiscard]] std::size_t size() const noexcept { return rows_.size(); }
  [[nodiscard]] bool may_refuse() const noexcept { return may_refuse_; }
  [[nodiscard]] bool always_valid() const noexcept { return always_valid_ && fields_valid_; }

  /// A NULL makes its row invalid, unless it is that of an optional member.
  [[nodiscard]] bool is_valid(std::size_t row) const {
    if (!rows_.is_valid(row)) return may_be_null();
    bool valid = true;
    if (!fields_valid_) {
      for_each_field([&valid, slot = rows_.slot_of(row)](const arrow_keys& field) {
        valid = valid && field.is_valid(slot);
      });
    }
    return valid;
  }

  void write(selection rows, key_writers out) const { write(rows, rows, out); }

  /// Writes to `words` the low 64 bits of the integer or time key in each of `rows`. An error
  /// message gives `names[i]` as the number of row `rows[i]`.
  void write_words(selection rows, selection names, std::uint64_t* words) const {
    if (may_refuse_ || given_.size > 8) {
      for_each_integer(rows, names,
                       [words](std::size_t i, const wide_number& each) { words[i] = each.low; });
    } else {
      rows_.write_integers(rows, words);
    }
  }

 private:
  [[nodiscard]] bool may_be_null() const noexcept { return is_member_ && part_->optional; }

  template <class Visit>
  void for_each_field(Visit visit) const {
    if (given_.sort != key_sort::tuple) return;
    const key_part* member = part_ + 1;
    for (const arrow_rows& field : rows_.holder().children) {
      visit(arrow_keys(field, member, role::member));
      member = after(member);
    }
  }

  void write(selection rows, selection names, key_writers out) const {
    if (!is_member_ || rows_.always_valid()) {
      write_values(rows, names, out);
      return;
    }
    std::array<std::size_t, batch_size> valid_rows;
    std::array<std::size_t, batch_size> valid_names;
    std::array<key_writer*, batch_size> valid_out;
    std::size_t count = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (!rows_.is_valid(rows[i])) {
        out[i]->append_null();
        continue;
      }
      valid_rows[count] = rows[i];
      valid_names[count] = names[i];
      valid_out[count++] = out[i];
    }
    if (count > 0)
      write_values({valid_rows.data(), count}, {valid_names.data(), count},
                   {valid_out.data(), count});
  }

  void write_values(selection rows, selection names, key_writers out) const {
    if (given_.sort == key_sort::tuple) {
      std::array<std::size_t, batch_size> held_rows;
      for (std::size_t i = 0; i < rows.size(); ++i) {
        held_rows[i] = rows_.slot_of(rows[i]);
        if (is_member_) out[i]->open_tuple();
      }
      for_each_field([&](const arrow_keys& field) {
        field.write({held_rows.data(), rows.size()}, names, out);
      });
    } else if (given_.sort == key_sort::bytes) {
      std::array<std::string_view, batch_size> texts;
      rows_.write_texts(rows, texts.data());
      for (std::size_t i = 0; i < rows.size(); ++i) {
        if (part_->size != 0 && part_->size != texts[i].size()) refuse_key_in(names[i], part_);
        is_member_ ? out[i]->append_text(bytes_of(texts[i]))
                   : out[i]->write_bytes(bytes_of(texts[i]));
      }
    } else {
      for_each_integer(rows, names, [this, out](std::size_t i, const wide_number& each) {
        is_member_ ? out[i]->append_integer(each) : out[i]->write_integer(*part_, each);
      });
    }
  }

  /// Calls `take(i, integer)` for each row, with a time in the unit of the part.
  template <class Take>
  void for_each_integer(selection rows, selection names, Take take) const {
    std::array<std::uint64_t, batch_size> words;
    if (given_.size <= 8) rows_.write_integers(rows, words.data());
    const tick_converter convert(given_, *part_);
    const auto widened = [is_signed = given_.sort == key_sort::signed_integer](std::uint64_t word) {
      return is_signed ? wide_number::of_word(static_cast<std::int64_t>(word))
                       : wide_number::of_word(word);
    };
    for (std::size_t i = 0; i < rows.size(); ++i) {
      wide_number value =
          given_.size > 8 ? rows_.holder().wide_in(rows_.slot_of(rows[i])) : widened(words[i]);
      if (may_refuse_ && !(convert(value) && part_->holds(value))) refuse_key_in(names[i], part_);
      take(i, value);
    }
  }

  const arrow_rows& rows_;
  const key_part* part_;
  key_part given_;
  bool is_member_;
  bool may_refuse_ = false;
  bool always_valid_ = true;
  bool fields_valid_ = true;
};

/// Integers and texts are read one by one, as from any other column.
template <class Key>
  requires time_key<Key> || tuple_key<Key>
arrow_keys key_source_of(const arrow_rows& rows, std::type_identity<Key> /*key*/) {
  return {rows, key_rules<Key>::parts.data(), arrow_keys::role::key};
}

inline arrow_keys member_source_of(const arrow_rows& rows, const key_part* part) {
  return {rows, part, arrow_keys::role::member};
}

}  // namespace cardinality::detail

// NOLINTEND(misc-no-recursion)
