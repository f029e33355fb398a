#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/math/bounds.hpp>
#include <cardinality/sizes.hpp>

namespace cardinality::detail {

/// The size as a `T`, or an error that calls it `name` if it is outside [lowest, highest].
template <std::integral T>
constexpr T checked_size(std::string_view name, sketch_size size, T lowest, T highest,
                         errc code = errc::precision_out_of_range) {
  if (!size.within(static_cast<std::uint64_t>(lowest), static_cast<std::uint64_t>(highest))) {
    fail(code, name, " ", size, " is not between ", lowest, " and ", highest);
  }
  return static_cast<T>(size.value());
}

/// Returns `index` if it is below `count`, and otherwise refuses it.
constexpr std::size_t checked_register(sketch_size index, std::size_t count) {
  return checked_size<std::size_t>("register", index, 0, count - 1, errc::invalid_argument);
}

/// The smallest size in [lowest, highest] whose `error_at`, which falls with the size, is `error`
/// or less.
template <std::integral T, std::invocable<T> ErrorAt>
T size_for_error(double error, T lowest, T highest, ErrorAt error_at) {
  require_fraction("standard error", error);
  if (error_at(highest) > error) {
    fail(errc::precision_out_of_range, "standard error ", error,
         " is out of reach; the largest size gives ", error_at(highest));
  }
  while (lowest < highest) {
    const T middle = lowest + (highest - lowest) / 2;
    if (error_at(middle) <= error) {
      highest = middle;
    } else {
      lowest = middle + 1;
    }
  }
  return lowest;
}

template <std::integral T>
fault size_mismatch(std::string_view name, T ours, T theirs) {
  if (ours == theirs) return {};
  return failure(errc::precision_mismatch, "cannot combine ", name, " ", ours, " with ", name, " ",
                 theirs);
}

inline fault hasher_mismatch(hasher_identity ours, hasher_identity theirs) {
  if (ours == theirs) return {};
  return failure(errc::hasher_mismatch, "expected hasher ", ours.kind, " with seed ", ours.seed,
                 " but found hasher ", theirs.kind, " with seed ", theirs.seed);
}

}  // namespace cardinality::detail
