#pragma once

// The sketch of one key in a stored map. It has no frame and no header, since those are the
// model's.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>

#include <cardinality/collections/detail/small_sets.hpp>
#include <cardinality/io/detail/adaptor_format.hpp>
#include <cardinality/io/detail/own_format.hpp>
#include <cardinality/io/payloads/keyed_records.hpp>

namespace cardinality::detail {

/// Up to this many entries are stored bare, with no count or form, since coding them would save
/// nothing.
inline constexpr std::size_t most_bare_entries = 4;

/// Returns `call(estimator)` for the estimator inside any adaptors, including `any_estimator`.
template <class Sketch, class Call>
auto read_innermost(const Sketch& sketch, const Call& call) {
  if constexpr (own_estimator<Sketch>) {
    return call(sketch);
  } else {
    return access::read(sketch,
                        [&call](const auto& inner) { return detail::read_innermost(inner, call); });
  }
}

template <class Sketch, class Call>
auto write_innermost(Sketch& sketch, const Call& call) {
  if constexpr (own_estimator<Sketch>) {
    return call(sketch);
  } else {
    return access::write(sketch,
                         [&call](auto& inner) { return detail::write_innermost(inner, call); });
  }
}

inline value_form form_of_payload(const byte_writer& out) noexcept {
  return out.version() == 1 ? value_form::version_1 : value_form::version_2;
}

template <register_rule Rule, encoding_choice How>
value_form write_value(byte_writer& out, const small_set<Rule>& set, How how) {
  if (set.count > most_bare_entries) {
    write_table(out, set.table, set.count, how);
    return form_of_payload(out);
  }
  std::array<std::uint32_t, most_bare_entries> few{};
  std::size_t count = 0;
  set.table.for_each([&](auto entry) { few[count++ % few.size()] = entry.bits; });
  // A sorting network for four. Unused elements are 0, and so sort first.
  for (const auto& [a, b] : {std::pair(0U, 1U), {2U, 3U}, {0U, 2U}, {1U, 3U}, {1U, 2U}}) {
    few[b] = std::max<std::uint32_t>(
        few[b], std::exchange(few[a], std::min<std::uint32_t>(few[a], few[b])));
  }
  for (const std::uint32_t bits : std::span(few).last(count)) out.little(bits, 4);
  return value_form::entries;
}

template <estimator Sketch, encoding_choice How>
value_form write_value(byte_writer& out, const Sketch& sketch, How how) {
  return read_innermost(sketch, [&]<class Own>(const Own& own) {
    const auto& state = access::state(own);
    if constexpr (table_sketch<Own>) {
      if (!state.dense()) {
        return detail::write_value(
            out, small_set<typename state_of<Own>::rule_type>{state.table(), state.entry_count()},
            how);
      }
    }
    payload<state_of<Own>>::write(out, state, how);
    return form_of_payload(out);
  });
}

/// Reads the values of a map whose estimator is `Own`, or is that inside adaptors.
template <own_estimator Own>
class value_reader {
 public:
  /// `stored` has the header of the model. Its payload is replaced for each value.
  value_reader(stored_sketch& stored, const Own& model) noexcept : stored_(stored), model_(model) {}

  /// Checks a value, and adds it to the footprint of a map.
  template <class Footprint>
  fault check_value(value_form form, std::span<const std::byte> bytes, Footprint& footprint) {
    const auto heap_bytes = [this] { return payload<state_of<Own>>::heap_bytes(stored_); };
    return read(
        form, bytes,
        [&](const auto& entries) {
          footprint.add(form == value_form::entries ? 0 : heap_bytes(), entries.size());
        },
        [&] {
          footprint.add(heap_bytes(), (std::numeric_limits<std::size_t>::max)());
          return format<Own>::validate(stored_, {}, model_.hash_function());
        });
  }

  /// Comes between the checks of all values and their merges.
  template <class State>
  static void start_merge(State& /*map*/) noexcept {}

  /// Merges a checked value into the set of a key.
  template <class Sets>
  fault merge(value_form form, std::span<const std::byte> bytes, Sets& sets, key_number number) {
    return read(
        form, bytes, [&](const auto& entries) { merge_entries(sets, number, entries); },
        [&] {
          fault refusal;
          change(sets, number, [&](Own& own) { refusal = format<Own>::fill(own, stored_); });
          return refusal;
        });
  }

 private:
  template <class Sets, class Call>
  static void change(Sets& sets, key_number number, const Call& call) {
    sets.write(number, [&call](auto& sketch) {
      write_innermost(sketch, [&call]<class Held>(Held& held) {
        if constexpr (std::same_as<Held, Own>) call(held);
      });
    });
  }

  template <class Sets, class Entries>
  static void merge_entries(Sets& sets, key_number number, const Entries& entries) {
    if constexpr (requires { sets.merge_entries(number, entries); }) {
      sets.merge_entries(number, entries);
    } else {
      change(sets, number, [&entries](Own& own) { access::state(own).merge_entries(entries); });
    }
  }

  /// Checks the entries of a sparse value and gives them to `take_entries`. For any other value it
  /// returns `take_payload()`.
  template <class TakeEntries, class TakePayload>
  fault read(value_form form, std::span<const std::byte> bytes,
             [[maybe_unused]] TakeEntries take_entries, TakePayload take_payload) {
    stored_.payload = bytes;
    stored_.version = static_cast<std::uint64_t>(form);
    stored_.decoded.forget();
    if constexpr (table_sketch<Own>) {
      using rule = typename state_of<Own>::rule_type;
      byte_reader in = stored_.payload_reader();
      if (form == value_form::entries) {
        const std::size_t count = bytes.size() / 4;
        in.expect(
            count > 0 && count <= std::min<std::uint64_t>(most_bare_entries,
                                                          sparse_limit_in<rule>(stored_.header)),
            "a key cannot have ", count, " entries alone");
        if (const auto entries = read_plain_entries<rule>(in, count); in.ok())
          take_entries(entries);
        return in.remaining() == 0 ? in.first_fault() : in.finish();
      }
      if (const std::uint64_t mode = read_sparse_mode<rule>(in, stored_.header); mode != 0) {
        if (!in.expect(mode > 1, "a key has no items")) return in.first_fault();
        if (const auto entries = read_entries<rule>(in, stored_.header, mode - 1); in.ok())
          take_entries(entries);
        return in.finish();
      }
    }
    if (form == value_form::entries)
      return failure(errc::corrupt_data, Own::name(), " has no entries");
    return take_payload();
  }

  stored_sketch& stored_;
  const Own& model_;
};

}  // namespace cardinality::detail
