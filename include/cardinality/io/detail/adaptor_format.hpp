#pragma once

// A sketch in `synchronized` or `observed` is stored as the sketch alone.

#include <concepts>
#include <cstddef>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/io/serializable.hpp>
#include <cardinality/storage/traits.hpp>

namespace cardinality::detail {

template <class Sketch>
concept concurrent_sketch = concurrent_storage<typename state_of<Sketch>::storage_type>;

template <wrapper Adaptor>
  requires serializable<typename Adaptor::wrapped_type>
struct format<Adaptor> {
  using inner = typename Adaptor::wrapped_type;

  static constexpr bool merges = merges_its_like<inner>;

  static std::size_t size(const Adaptor& adaptor, encoding how) {
    return access::read(adaptor,
                        [how](const inner& sketch) { return format<inner>::size(sketch, how); });
  }

  template <class... Arguments>
  static fault read(std::span<const std::byte> bytes, memory_budget budget,
                    std::optional<Adaptor>& result, Arguments&&... arguments) {
    std::optional<inner> sketch;
    fault refusal =
        format<inner>::read(bytes, budget, sketch, std::forward<Arguments>(arguments)...);
    if (sketch) result.emplace(std::move(*sketch));
    return refusal;
  }

  static fault merge(Adaptor& adaptor, std::span<const std::byte> bytes, memory_budget budget) {
    return access::merge_by(
        adaptor, [=](inner& sketch) { return format<inner>::merge(sketch, bytes, budget); });
  }
};

template <class Sketch>
struct unwrap : std::type_identity<Sketch> {};

template <wrapper Adaptor>
struct unwrap<Adaptor> : unwrap<typename Adaptor::wrapped_type> {};

/// The type inside any adaptors.
template <class Sketch>
using inner_sketch = typename unwrap<Sketch>::type;

/// Returns `use(inner)` for the sketch inside any adaptors. That sketch cannot change during the
/// call, since measuring and writing must see the same state.
template <class Sketch, class Use>
auto with_steady_sketch(const Sketch& sketch, Use use) {
  if constexpr (wrapper<Sketch>) {
    return access::read(sketch,
                        [&use](const auto& inner) { return with_steady_sketch(inner, use); });
  } else if constexpr (concurrent_sketch<Sketch>) {
    return use(Sketch(sketch));
  } else {
    return use(sketch);
  }
}

}  // namespace cardinality::detail
