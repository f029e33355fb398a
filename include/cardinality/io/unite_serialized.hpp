#pragma once

// The union of stored sketches whose kinds and sizes are not known beforehand.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <system_error>
#include <utility>

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/io/serialize.hpp>

namespace cardinality {
namespace detail {

/// Poses as empty registers of a higher precision, and replays each value that is set into a target
/// state. It erases the type of that state, so that a program compiles only one reader for each
/// rule.
template <register_rule Rule>
class folding_registers {
 public:
  using value_type = decltype(std::declval<Rule>().value(0));

  template <precision_state State>
  folding_registers(Rule rule, State& target) noexcept
      : rule_(rule), target_(&target), fold_(&fold<State>) {}

  [[nodiscard]] std::size_t size() const noexcept { return std::size_t{1} << rule_.precision; }
  [[nodiscard]] static value_type get(std::size_t /*index*/) noexcept { return 0; }
  void set(std::size_t index, value_type value) {
    if (value != 0) fold_(*this, index, value);
  }

 private:
  template <precision_state State>
  static void fold(const folding_registers& self, std::size_t index, value_type value) {
    State& target = *static_cast<State*>(self.target_);
    if constexpr (table_state<State>) target.turn_dense();
    replay_register(self.rule_, index, value, target);
  }

  Rule rule_;
  void* target_;
  void (*fold_)(const folding_registers&, std::size_t, value_type);
};

/// Merges checked registers, or a table, of a higher precision. Registers may be far larger than
/// their bytes, so they are folded as they are read.
template <precision_state State>
fault fold_into(State& state, const stored_sketch& stored) {
  using rule = typename State::rule_type;
  const auto layout = layout_in<rule>(stored.header);
  folding_registers<rule> folding(layout.rule, state);
  byte_reader in = stored.payload_reader();
  if (dense_name(stored.header.name) == stored.header.name) {
    register_reader(in, layout, &folding).read();
    return in.finish();
  }
  if constexpr (table_state<State>) {
    const std::uint64_t theirs = std::min<std::uint64_t>(sparse_limit_in<rule>(stored.header),
                                                         most_entries<rule>(state.size()));
    if (auto refusal = size_mismatch("sparse limit", std::uint64_t{state.limit()}, theirs))
      return refusal;
  }
  read_sparse<rule>(
      in, stored.header, [&state](const auto& entries) { state.merge_entries(entries); },
      [&folding] { return &folding; });
  return in.finish();
}

/// Merges a checked sketch of a larger size.
template <reducible Held>
fault merge_larger(Held& held, const stored_sketch& stored) {
  if constexpr (precision_state<state_of<Held>>) {
    return fold_into(access::state(held), stored);
  } else {
    Held loaded = format<Held>::empty_for(stored, held.hash_function());
    if (auto refusal = format<Held>::fill(loaded, stored)) return refusal;
    return access::merge(held, loaded.reduced(size_of(held)));
  }
}

template <class Held>
fault merge_alike(Held& held, const stored_sketch& stored, memory_budget budget) {
  if constexpr (estimator<Held>) return format<Held>::merge(held, stored, budget);
  return unmergeable(Held::name());
}

/// A copy of `sketch`, converted or reduced so that it can merge a sketch with the header `theirs`.
/// Returns nothing if `sketch` can do so already.
template <hasher Hasher>
std::optional<basic_any_estimator<Hasher>> made_to_fit(const basic_any_estimator<Hasher>& sketch,
                                                       const sketch_header& theirs) {
  std::optional<basic_any_estimator<Hasher>> changed;
  if (sketch.name() != mergeable_name(sketch.name())) changed = sketch.sketch();
  if (!changed) changed = turned_into(theirs.name, theirs.size, sketch);
  const auto& current = changed ? *changed : sketch;
  const bool shrinks =
      access::read(current, []<class Held>(const Held&) { return reducible<Held>; });
  if (shrinks && theirs.size < current.size()) changed = current.reduced(theirs.size);
  return changed;
}

template <hasher Hasher>
fault unite(basic_any_estimator<Hasher>& sketch, std::span<const std::byte> bytes,
            read_limit limit) {
  stored_sketch stored;
  if (auto refusal = read_only_frame(bytes, stored)) return refusal;
  const std::string_view ours = mergeable_name(sketch.name());
  const std::string_view theirs = mergeable_name(stored.header.name);
  if (!kinds_combine(ours, theirs)) return kind_mismatch(ours, theirs);
  using any = basic_any_estimator<Hasher>;
  const memory_budget budget{limit, sizeof sketch};

  if (sketch.name() == theirs && stored.header.name == theirs &&
      stored.header.size == sketch.size()) {
    return access::write(sketch,
                         [&]<class Held>(Held& held) { return merge_alike(held, stored, budget); });
  }
  if (auto refusal = format<any>::validate(stored, budget, sketch.hash_function())) return refusal;
  if (theirs != stored.header.name) stored.payload = stored.payload.subspan(sizeof(double));
  stored.header.name = theirs;

  auto changed = made_to_fit(sketch, stored.header);
  fault refusal = access::write(changed ? *changed : sketch, [&]<class Held>(Held& held) -> fault {
    if constexpr (reducible<Held>) {
      if (stored.header.size > static_cast<std::uint64_t>(size_of(held)))
        return merge_larger(held, stored);
    }
    return merge_alike(held, stored, {});
  });
  if (changed && !refusal) sketch = *std::move(changed);
  return refusal;
}

}  // namespace detail

/// Makes `sketch` the `set_union` of itself and the sketch stored in `bytes`. It refuses bytes that
/// `deserialize` would not load within `limit`. If either sketch is a martingale, the sketch inside
/// it is used. The time taken grows with the number of bytes, and not with the stored sketch's
/// size, unless `sketch` must change its kind or size.
template <portable_hasher Hasher>
void unite_serialized(basic_any_estimator<Hasher>& sketch, std::span<const std::byte> bytes,
                      read_limit limit = read_limit::none()) {
  detail::fail_on(detail::unite(sketch, bytes, limit));
}

/// As `unite_serialized`, but returns the reason for a refusal.
template <portable_hasher Hasher>
[[nodiscard]] std::error_code try_unite_serialized(basic_any_estimator<Hasher>& sketch,
                                                   std::span<const std::byte> bytes,
                                                   read_limit limit = read_limit::none()) {
  return detail::code_of(detail::unite(sketch, bytes, limit));
}

/// As `unite_serialized`, from a `std::string` or another contiguous range of `char` or `uint8_t`.
template <portable_hasher Hasher, detail::char_buffer Buffer>
void unite_serialized(basic_any_estimator<Hasher>& sketch, const Buffer& bytes,
                      read_limit limit = read_limit::none()) {
  cardinality::unite_serialized(sketch, detail::bytes_in(bytes), limit);
}
/// As `try_unite_serialized`, from a contiguous range of `char` or `uint8_t`.
template <portable_hasher Hasher, detail::char_buffer Buffer>
[[nodiscard]] std::error_code try_unite_serialized(basic_any_estimator<Hasher>& sketch,
                                                   const Buffer& bytes,
                                                   read_limit limit = read_limit::none()) {
  return cardinality::try_unite_serialized(sketch, detail::bytes_in(bytes), limit);
}

}  // namespace cardinality
