#pragma once

// What a stored window holds, for a program that does not know its type of time.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <system_error>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/io/detail/map_format.hpp>
#include <cardinality/io/detail/window_format.hpp>

namespace cardinality {

/// A stored `sliding_window`, or the union of the windows of a stored map.
struct window_description {
  int precision = 0;
  hasher_identity hasher;
  std::uint64_t tick_numerator = 1;  ///< A tick is numerator / denominator seconds.
  std::uint64_t tick_denominator = 1;
  std::uint64_t span = 0;  ///< In ticks.
  bool system_clock = false;
  std::optional<std::int64_t> newest;      ///< Ticks since the epoch, if it has a time that fits.
  std::optional<std::uint64_t> key_count;  ///< Of a map.
  double estimate = 0;                     ///< Of the whole span.
  interval bounds;
  double relative_error = 0;
};

namespace detail {

/// Merges the cells that are all that is left of `in`.
template <allocator Allocator>
fault unite_cells(byte_reader in, window_state<Allocator>& all, memory_budget budget) {
  const stored_cells cells(in, all.rule());
  if (auto refusal = cells.validate(in)) return refusal;
  if (auto refusal = budget.refusal_of(cells.heap_bytes())) return refusal;
  cells.merge_into(in, all.cells(), all.rule(), all.get_allocator());
  return budget.refusal_of(all.allocated_bytes());
}

template <class Records, allocator Allocator>
fault unite_records(Records records, window_state<Allocator>& all, memory_budget budget) {
  if (!all.whole().empty()) return model_not_empty();
  while (const std::size_t count = records.next_batch()) {
    for (std::size_t i = 0; i < count; ++i) {
      if (auto refusal = detail::unite_cells(
              reader_of_window(records.value_at(i).form, records.value_at(i).bytes), all, budget))
        return refusal;
    }
  }
  return records.finish();
}

/// It is a template so that only a program which calls it compiles it.
template <allocator Allocator = std::allocator<std::byte>>
fault describe_windows(std::span<const std::byte> bytes, double confidence, read_limit limit,
                       window_description& found) {
  stored_sketch outer;
  if (auto refusal = read_only_frame(bytes, outer)) return refusal;
  const bool keyed = outer.header.name == "sketch_map";
  map_start map;
  if (auto refusal = keyed ? map.read(outer.header, outer.payload) : fault()) return refusal;
  const stored_sketch& stored = keyed ? map.model : outer;
  if (stored.header.name != "sliding_window")
    return kind_mismatch("sliding_window", stored.header.name);

  byte_reader in(stored.payload);
  const auto [unit, rule] = read_clock(in, stored.header);
  if (!in.ok()) return in.first_fault();
  window_state<Allocator> all(rule, Allocator());
  const memory_budget budget{limit, sizeof all};
  if (auto refusal = detail::unite_cells(in, all, budget)) return refusal;
  if (keyed) {
    whole_payload payload{outer.payload};
    record_reader records(payload, map.records_offset, map.header.size, map.keys().front().width());
    if (auto refusal = detail::unite_records(std::move(records), all, budget)) return refusal;
  }

  constexpr std::uint64_t top_bit = std::uint64_t{1} << 63;
  const bool has_time =
      (rule.newest != 0 || !all.whole().empty()) && (!unit.is_unsigned || rule.newest < top_bit);
  const auto newest = static_cast<std::int64_t>(rule.newest - (unit.is_unsigned ? 0 : top_bit));
  found = {rule.precision,
           stored.header.hasher,
           unit.numerator,
           unit.denominator,
           rule.span,
           unit.from_1970,
           has_time ? std::optional(newest) : std::nullopt,
           keyed ? std::optional(map.header.size) : std::nullopt,
           all.whole().estimate(),
           all.whole().bounds(confidence),
           rule.relative_error()};
  return {};
}

}  // namespace detail

/// Checks and describes a stored window, or a stored map of windows, with bounds at `confidence`.
/// It refuses any other sketch with `kind_mismatch`. It also refuses a window, or the union of a
/// map's windows, that needs more memory than `limit`.
template <std::same_as<read_limit> Limit = read_limit>
[[nodiscard]] window_description describe_window(std::span<const std::byte> bytes,
                                                 double confidence = 0.95,
                                                 Limit limit = Limit::none()) {
  window_description found;
  detail::fail_on(detail::describe_windows(bytes, confidence, limit, found));
  return found;
}

/// As `describe_window`, but sets `found`, or else returns the reason for a refusal.
template <std::same_as<read_limit> Limit = read_limit>
[[nodiscard]] std::error_code try_describe_window(std::span<const std::byte> bytes,
                                                  window_description& found,
                                                  double confidence = 0.95,
                                                  Limit limit = Limit::none()) {
  return detail::code_of(detail::describe_windows(bytes, confidence, limit, found));
}

}  // namespace cardinality
