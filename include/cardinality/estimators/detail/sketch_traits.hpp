#pragma once

// What only some sketches have. An adaptor has what its sketch has.

#include <cardinality/concepts.hpp>
#include <cardinality/sizes.hpp>

namespace cardinality::detail {

template <class Sketch>
concept sized_by_precision = requires(const Sketch& sketch) { sketch.precision(); };

template <class Sketch>
concept sized_by_k = requires(const Sketch& sketch) { sketch.k(); };

template <class Sketch>
concept has_bitmap = requires(const Sketch& sketch) { sketch.bit_count(); };

template <class Sketch>
concept has_registers = requires(const Sketch& sketch) { sketch.register_at(0); };

template <class Sketch>
concept reducible = requires(const Sketch& sketch, sketch_size size) { sketch.reduced(size); };

/// Has a `for_error` that needs no expected count.
template <class Sketch>
concept sized_by_error =
    requires(typename Sketch::hasher_type hash) { Sketch::for_error(0.1, hash); };

/// Has an observer, which even `const` calls change.
template <class Sketch>
concept has_observer = requires(const Sketch& sketch) { sketch.get_observer(); };

/// The size that a sketch was constructed from.
template <distinct_counter Sketch>
auto size_of(const Sketch& sketch) {
  if constexpr (sized_by_precision<Sketch>) {
    return sketch.precision();
  } else if constexpr (sized_by_k<Sketch>) {
    return sketch.k();
  } else if constexpr (has_bitmap<Sketch>) {
    return sketch.bit_count();
  } else {
    return sketch.size();
  }
}

}  // namespace cardinality::detail
