#pragma once

// The union of stored sketches whose kinds and sizes are not known beforehand.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/io/serialize.hpp>

namespace cardinality {
namespace detail {

/// Looks like empty registers of a higher precision, and replays into a state what is set in them.
template <class State>
struct folding_registers {
  using value_type = register_of<typename State::storage_type>;

  typename State::rule_type rule;
  State* target;

  [[nodiscard]] std::size_t size() const noexcept { return std::size_t{1} << rule.precision; }
  [[nodiscard]] static value_type get(std::size_t /*index*/) noexcept { return 0; }
  void set(std::size_t index, value_type value) { replay_register(rule, index, value, *target); }
};

/// Merges a checked sketch of a larger size. Registers may be far larger than their bytes, so they
/// are folded as they are read.
template <class Held>
fault merge_larger(Held& held, const stored_sketch& stored) {
  using state = state_of<Held>;
  if constexpr (plain_register_state<state>) {
    if (stored.header.name == Held::name()) {
      const auto layout = layout_in<typename state::rule_type>(stored.header);
      folding_registers<state> folding{layout.rule, &access::state(held)};
      byte_reader in = stored.payload_reader();
      register_reader(in, layout, &folding).read();
      return in.finish();
    }
  }
  using any = basic_any_estimator<typename Held::hasher_type>;
  std::optional<any> loaded;
  if (auto refusal = format<any>::load(stored, {}, loaded, held.hash_function());
      refusal || !loaded)
    return refusal;
  return access::read(loaded->reduced(size_of(held)),
                      [&]<class Other>(const Other& other) -> fault {
                        if constexpr (directly_mergeable_into<Other, Held>)
                          return access::merge(held, other);
                        return kind_mismatch(Held::name(), Other::name());
                      });
}

template <class Held>
fault merge_alike(Held& held, const stored_sketch& stored, memory_budget budget) {
  if constexpr (estimator<Held>) return format<Held>::merge(held, stored, budget);
  return unmergeable(Held::name());
}

/// What `sketch` must become before it can take this one, if it cannot as it is.
template <hasher Hasher>
std::optional<basic_any_estimator<Hasher>> made_to_fit(const basic_any_estimator<Hasher>& sketch,
                                                       const sketch_header& theirs) {
  std::optional<basic_any_estimator<Hasher>> changed;
  if (sketch.name() != mergeable_name(sketch.name())) changed = sketch.sketch();
  if (const auto* const plus_plus = sketch.template get_if<hyperloglog_plus_plus<Hasher>>();
      plus_plus != nullptr && theirs.name == "hyperloglog") {
    changed = plus_plus->to_hyperloglog();
  }
  const auto& current = changed ? *changed : sketch;
  const bool shrinks =
      access::read(current, []<class Held>(const Held&) { return reducible<Held>; });
  if (shrinks && theirs.size < current.size()) changed = current.reduced(theirs.size);
  return changed;
}

}  // namespace detail

/// Makes `sketch` the `set_union` of itself and a stored sketch, which `deserialize` would load
/// within the limit. Either may be a martingale, which gives its sketch. The time follows the
/// number of bytes and not the size that they describe, except when `sketch` changes its kind or
/// size.
template <portable_hasher Hasher>
void unite_serialized(basic_any_estimator<Hasher>& sketch, std::span<const std::byte> bytes,
                      read_limit limit = read_limit::none()) {
  using namespace detail;
  stored_sketch stored;
  fail_on(read_only_frame(bytes, stored));
  const std::string_view ours = mergeable_name(sketch.name());
  const std::string_view theirs = mergeable_name(stored.header.name);
  if (!kinds_combine(ours, theirs)) fail(kind_mismatch(ours, theirs));
  using any = basic_any_estimator<Hasher>;
  const memory_budget budget{limit, sizeof sketch};

  if (sketch.name() == theirs && stored.header.name == theirs &&
      stored.header.size == sketch.size()) {
    fail_on(access::write(
        sketch, [&]<class Held>(Held& held) { return merge_alike(held, stored, budget); }));
    return;
  }
  fail_on(format<any>::validate(stored, budget, sketch.hash_function()));
  if (theirs != stored.header.name) stored.payload = stored.payload.subspan(sizeof(double));
  stored.header.name = theirs;

  auto changed = made_to_fit(sketch, stored.header);
  fail_on(access::write(changed ? *changed : sketch, [&]<class Held>(Held& held) -> fault {
    if constexpr (reducible<Held>) {
      if (stored.header.size > static_cast<std::uint64_t>(size_of(held)))
        return merge_larger(held, stored);
    }
    return merge_alike(held, stored, {});
  }));
  if (changed) sketch = *std::move(changed);
}

/// The same for a `std::string` or another range of `char` or `uint8_t`.
template <portable_hasher Hasher, detail::char_buffer Buffer>
void unite_serialized(basic_any_estimator<Hasher>& sketch, const Buffer& bytes,
                      read_limit limit = read_limit::none()) {
  cardinality::unite_serialized(sketch, detail::bytes_in(bytes), limit);
}

}  // namespace cardinality
