#pragma once

// The library's format for a `sliding_window`, and for the windows of a map.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>

#include <cardinality/collections/detail/window_sets.hpp>
#include <cardinality/io/frame/frame.hpp>
#include <cardinality/io/payloads/keyed_records.hpp>
#include <cardinality/io/payloads/window.hpp>
#include <cardinality/io/serializable.hpp>

namespace cardinality::detail {

CARDINALITY_DETAIL_COLD inline fault tick_mismatch(const tick_unit& ours, const tick_unit& theirs) {
  const auto sign = [](const tick_unit& unit) { return unit.is_unsigned ? "unsigned " : ""; };
  const auto clock = [](const tick_unit& unit) {
    return unit.from_1970 ? " s of the system clock" : " s of another clock";
  };
  return failure(errc::kind_mismatch, "expected ", sign(ours), "ticks of ", ours.numerator, "/",
                 ours.denominator, clock(ours), " but found ", sign(theirs), "ticks of ",
                 theirs.numerator, "/", theirs.denominator, clock(theirs));
}

template <window_sketch Window>
  requires portable_hasher<typename Window::hasher_type>
struct format<Window> {
  using hasher_type = typename Window::hasher_type;
  using allocator_type = typename Window::allocator_type;

  static constexpr bool merges = true;

  template <encoding_choice How>
  static std::size_t size(const Window& window, How how) {
    return measure_frame([&](byte_writer& out) { write_body(out, window, how); });
  }

  template <encoding_choice How>
  static std::size_t write(std::span<std::byte> room, const Window& window, How how) {
    return write_frame(room, [&](byte_writer& out) { write_body(out, window, how); });
  }

  static fault read(std::span<const std::byte> bytes, memory_budget budget,
                    std::optional<Window>& result, const hasher_type& hash,
                    const allocator_type& source = allocator_type()) {
    return load(bytes, budget, hash, nullptr, [&](const window_rule& rule) -> Window& {
      using duration = typename Window::duration;
      return result.emplace(rule.precision, duration(static_cast<std::int32_t>(rule.span)), hash,
                            source);
    });
  }

  static std::tuple<allocator_type> options_of(const Window& window) {
    return {window.get_allocator()};
  }

  static fault merge(Window& window, std::span<const std::byte> bytes, memory_budget budget) {
    return load(bytes, budget, window.hash_function(), &access::state(window).rule(),
                [&window](const window_rule& /*rule*/) -> Window& { return window; });
  }

 private:
  using ticks = ticks_of<typename Window::time_point>;

  template <encoding_choice How>
  static void write_body(byte_writer& out, const Window& window, How how) {
    const recent_cells all = access::state(window).whole();
    write_header(out, {Window::name(), window.hash_function().identity(),
                       static_cast<std::uint64_t>(all.rule.precision), all.rule.span});
    write_clock(out, access::unit_of<Window>(), all.rule.newest);
    detail::write_cells(out, all, how);
    out.require_version(keyed_version);
  }

  /// Checks the whole stored window, and that it fits the rule `wanted` unless that is null. Then
  /// merges it into the window that `target(stored rule)` returns.
  template <class Target>
  static fault load(std::span<const std::byte> bytes, memory_budget budget, const hasher_type& hash,
                    const window_rule* wanted, Target target) {
    stored_sketch stored;
    if (auto refusal = read_only_frame(bytes, stored)) return refusal;
    if (stored.header.name != Window::name())
      return kind_mismatch(Window::name(), stored.header.name);
    if (auto refusal = hasher_mismatch(hash.identity(), stored.header.hasher)) return refusal;

    byte_reader in(stored.payload);
    const auto [unit, rule] = read_clock(in, stored.header);
    const stored_cells cells(in, rule);
    if (!in.ok()) return in.first_fault();
    if (unit != access::unit_of<Window>()) return tick_mismatch(access::unit_of<Window>(), unit);
    if (auto refusal = wanted != nullptr ? wanted->mismatch(rule) : fault()) return refusal;
    if (auto refusal = budget.refusal_of(cells.heap_bytes())) return refusal;
    if (auto refusal = cells.validate(in)) return refusal;
    const bool is_new = rule.newest == 0 && cells.counts().highest() == 0;
    if (!is_new && !ticks::is_held(rule.newest)) {
      return failure(errc::invalid_argument,
                     "the stored clock is beyond the range of the window's time_point");
    }

    auto& state = access::state(target(rule));
    state.advance(rule.newest);
    cells.merge_into(in, state.cells(), state.rule(), state.get_allocator());
    return {};
  }
};

template <encoding_choice How>
value_form write_value(byte_writer& out, const recent_cells& cells, How how) {
  detail::write_cells(out, cells, how);
  return value_form::version_1;
}

/// A reader of the cells of one key.
inline byte_reader reader_of_window(value_form form, std::span<const std::byte> bytes) {
  byte_reader in(bytes);
  in.expect(form == value_form::version_1, "a window has no such value form");
  in.expect(bytes.empty() || bytes[0] != std::byte{0}, "a key has no items");
  return in;
}

/// Reads the values of a map of windows, as `value_reader` does those of sketches.
class window_value_reader {
 public:
  /// `clock` is that of the stored model.
  explicit window_value_reader(const window_rule& clock) noexcept : rule_(clock) {}

  template <class Footprint>
  fault check_value(value_form form, std::span<const std::byte> bytes, Footprint& footprint) const {
    byte_reader in = reader_of_window(form, bytes);
    const stored_cells cells(in, rule_);
    footprint.add(cells.heap_bytes());
    return cells.validate(in);
  }

  template <map_key Key, window_sketch Window>
  void start_merge(map_state<Key, window_sets<Window>>& state) const {
    detail::advance(state, rule_.newest);
  }

  template <window_sketch Window>
  fault merge(value_form /*form*/, std::span<const std::byte> bytes, window_sets<Window>& sets,
              key_number number) const {
    byte_reader in(bytes);
    const stored_cells cells(in, rule_);
    cells.merge_into(in, sets[number], sets.rule(), sets.get_allocator());
    return {};
  }

 private:
  window_rule rule_;
};

/// The clock of a map's model, which must have no cells.
inline fault read_model_clock(const stored_sketch& model, stored_clock& clock) {
  byte_reader in(model.payload);
  clock = read_clock(in, model.header);
  if (in.varint("the highest rank") != 0) return model_not_empty();
  return in.finish();
}

}  // namespace cardinality::detail
