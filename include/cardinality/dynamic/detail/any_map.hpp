#pragma once

// What an `any_sketch_map` holds, and how its keys and their type change.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include <cardinality/collections/detail/map_state.hpp>
#include <cardinality/dynamic/detail/any_key_table.hpp>
#include <cardinality/dynamic/detail/any_keys.hpp>
#include <cardinality/dynamic/detail/any_sets.hpp>

namespace cardinality::detail {

class any_map {
 public:
  any_map(any_sketch empty, key_parts its_type)
      : model(checked_model(std::move(empty))),
        type(std::move(its_type)),
        state(any_sets(model), any_key_table(type[0].width())) {}

  [[nodiscard]] std::size_t memory_usage() const {
    return sizeof *this + model.memory_usage() + sizeof(key_part) * type.size() +
           state.allocated_bytes();
  }

  [[nodiscard]] key_number number_at(std::size_t position) const {
    if (position >= state.keys.size())
      fail(errc::invalid_argument, "a map of ", state.keys.size(), " keys has no key ", position);
    return static_cast<key_number>(position);
  }

  /// The key type that the map would have after taking keys of the type `given`. It refuses keys of
  /// another sort.
  [[nodiscard]] key_parts type_for(key_type given) const { return type_for(known_type(), given); }

  /// The key type that the map would have after a merge with `other`. It refuses keys that would
  /// need converting, such as times in another unit.
  [[nodiscard]] key_parts type_for(const any_map& other) const {
    const std::optional<key_parts> ours = joined(known_type(), other.known_type());
    if (!ours || ours != joined(other.known_type(), known_type())) {
      fail(errc::kind_mismatch, "one map has the key_type ", name_of(type.data()).c_str(),
           " and the other has ", name_of(other.type.data()).c_str());
    }
    return ours->front().sort == key_sort::null ? type : *ours;
  }

  /// The keys converted to the type `other`, with their numbers unchanged.
  [[nodiscard]] any_key_table keys_as(key_type other) const {
    any_key_table keys(other[0].width());
    key_writer out;
    for (key_number number = 0; number < state.keys.size(); ++number, out.clear()) {
      if (!write_key(out, other.data(), read_key(type, state.keys.bytes_at(number))))
        refuse_both_signs();
      keys.insert(packed_text(out.bytes()));
    }
    return keys;
  }

  void change_type(key_parts other) {
    if (other == type) return;
    reconstruct(state.keys, keys_as(other));
    type = std::move(other);
  }

  /// Calls `fill(numbers, rows)` for the rows that are valid in `rows` and in all the `others`, a
  /// batch at a time. It checks all keys before it changes anything.
  template <class Fill, row_source... Others>
  void fill_rows(const arrow_rows& rows, Fill fill, const Others&... others) {
    key_parts given;
    append_type_of(given, rows);
    if (has_uint64(rows)) {
      for_each_selection<batch_size>([&](selection some) { widen_for(given.data(), rows, some); },
                                     rows, others...);
    }
    key_parts fitted = type_for(given);
    if (!first_row(rows, others...)) return;
    if (const arrow_keys keys(rows, fitted.data(), arrow_keys::role::key); keys.may_refuse()) {
      key_batch written;
      for_each_selection<batch_size>([&](selection some) { written.write(keys, some); }, rows,
                                     others...);
    }
    change_type(std::move(fitted));

    const arrow_keys keys(rows, type.data(), arrow_keys::role::key);
    if (type[0].is_integer() && state.keys.holds_words()) {
      for_each_selection<batch_size>([&](selection some) { fill_words(keys, some, fill); }, rows,
                                     others...);
    } else if (type[0] == key_part{key_sort::bytes}) {
      for_each_selection<batch_size>([&](selection some) { fill_texts(rows, some, fill); }, rows,
                                     others...);
    } else {
      fill_written(keys, fill, others...);
    }
  }

  template <class Fill, row_source... Others>
  void fill_rows(const listed_keys& rows, Fill fill, const Others&... others) {
    if (rows.size() == 1 && rows.is_valid(0) && (others.is_valid(0) && ...)) {
      constexpr std::size_t only = 0;
      key_writer out;
      if (write_key(out, type.data(), rows.keys[0])) {
        return state.fill_one(packed_text(out.bytes()),
                              [&](key_number number) { fill(&number, selection(&only, 1)); });
      }
    }
    change_type(type_for_each(rows, others...));
    fill_written(listed_keys{rows.keys, type.data()}, fill, others...);
  }

  /// The first row that is valid in all sources, if there is one.
  template <row_source First, row_source... Others>
  static std::optional<std::size_t> first_row(const First& first, const Others&... others) {
    for (std::size_t row = 0; row < first.size(); ++row) {
      if (first.is_valid(row) && (others.is_valid(row) && ...)) return row;
    }
    return std::nullopt;
  }

  /// Some other systems' sketches take only one type of item, and a key's sketch knows only the
  /// type of its own items. The probe sees one item of each call, whatever its key, and so refuses
  /// a second type before any key has changed.
  any_sketch& probe() {
    if (!item_probe || state.keys.size() == 0) item_probe = model;
    return *item_probe;
  }

  any_sketch model;
  key_parts type;
  map_state<std::string, any_sets, any_key_table> state;
  std::optional<any_sketch> item_probe;

 private:
  static constexpr key_part unknown{key_sort::null};

  static any_sketch checked_model(any_sketch empty) {
    if (held_by(empty).is_sample) held_sample::refuse_items();
    if (!empty.empty())
      fail(errc::invalid_argument, "a map starts from an empty sketch, and this one has items");
    return empty;
  }

  [[nodiscard]] key_type known_type() const {
    const bool is_open = type[0] == key_part{key_sort::bytes} && state.keys.size() == 0;
    return is_open ? key_type(&unknown, 1) : type;
  }

  static key_parts type_for(key_type ours, key_type given) {
    if (std::optional<key_parts> both = joined(ours, given)) return *std::move(both);
    const auto words_for = [](key_type one, const char* integer, const char* text,
                              const char* other) {
      if (one[0].is_integer() && !one[0].is_time()) return std::string(integer);
      if (one[0].sort == key_sort::bytes) return std::string(text);
      return std::string(other).append(name_of(one.data()));
    };
    fail(errc::kind_mismatch, "this map has ", words_for(ours, "integers", "texts", "").c_str(),
         " for keys, and was given ", words_for(given, "an integer", "a text", "a key of ").c_str(),
         ", which cannot be mixed with them");
  }

  [[noreturn]] static void refuse_both_signs() {
    fail(errc::invalid_argument, "no key type holds both negative keys and those from 2^63");
  }

  /// The key type that holds both the present keys and all of `rows`.
  template <row_source... Others>
  [[nodiscard]] key_parts type_for_each(const listed_keys& rows, const Others&... others) const {
    key_parts fitted(known_type().begin(), known_type().end());
    key_writer out;
    for (std::size_t row = 0; row < rows.size(); out.clear()) {
      const bool counts = rows.is_valid(row) && (others.is_valid(row) && ...);
      if (!counts || write_key(out, fitted.data(), rows.keys[row])) {
        ++row;
        continue;
      }
      key_parts given;
      append_type_of(given, rows.keys[row]);
      key_parts wider = type_for(fitted, given);
      if (wider == fitted && fitted != type && fitted[0] == uint64_part) refuse_both_signs();
      if (wider == fitted) refuse_key_in(row, fitted.data());
      fitted = std::move(wider);
      row = 0;  // An earlier key may be negative.
    }
    return fitted[0] == unknown ? type : fitted;
  }

  template <class Packed, class Fill>
  void fill_batch(const std::array<Packed, batch_size>& keys, selection rows, Fill& fill) {
    state.fill_batch(std::span(keys).first(rows.size()),
                     [&](std::span<const key_number> numbers) { fill(numbers.data(), rows); });
  }

  template <class Fill>
  void fill_words(const arrow_keys& keys, selection rows, Fill& fill) {
    std::array<std::uint64_t, batch_size> words;
    keys.write_words(rows, rows, words.data());
    const std::uint64_t top_bit = std::uint64_t{1} << (8 * type[0].width() - 1);
    const std::uint64_t sign = type[0].sort == key_sort::signed_integer ? top_bit : 0;
    for (std::size_t i = 0; i < rows.size(); ++i) words[i] = (words[i] ^ sign) & (2 * top_bit - 1);
    fill_batch(words, rows, fill);
  }

  template <class Fill>
  void fill_texts(const arrow_rows& keys, selection rows, Fill& fill) {
    std::array<std::string_view, batch_size> texts;
    keys.write_texts(rows, texts.data());
    std::array<packed_text, batch_size> packed;
    for (std::size_t i = 0; i < rows.size(); ++i) packed[i] = packed_text(bytes_of(texts[i]));
    fill_batch(packed, rows, fill);
  }

  template <class Source, class Fill, row_source... Others>
  void fill_written(const Source& keys, Fill& fill, const Others&... others) {
    key_batch written;
    const auto fill_some = [&](selection rows) {
      written.write(keys, rows);
      std::array<packed_text, batch_size> packed;
      for (std::size_t i = 0; i < rows.size(); ++i) packed[i] = packed_text(written[i]);
      fill_batch(packed, rows, fill);
    };
    for_each_selection<batch_size>(fill_some, keys, others...);
  }
};

}  // namespace cardinality::detail
