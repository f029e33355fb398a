#pragma once

#include <concepts>
#include <cstdint>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/math/bounds.hpp>

namespace cardinality {

/// A precision, k or bit count as an argument. Any integer converts to it without narrowing, so a
/// negative or huge one is refused instead of wrapping into range.
class sketch_size {
 public:
  /// Implicit, so that callers write a plain number.
  template <std::integral Integer>
    requires(!std::same_as<Integer, bool> && sizeof(Integer) <= sizeof(std::uint64_t))
  constexpr sketch_size(Integer size) noexcept
      : bits_(static_cast<std::uint64_t>(size)), negative_(size < Integer{1} && size != 0) {}

  /// Whether the size lies in [lowest, highest].
  [[nodiscard]] constexpr bool within(std::uint64_t lowest, std::uint64_t highest) const noexcept {
    return !negative_ && lowest <= bits_ && bits_ <= highest;
  }

  /// The size, if it is not negative.
  [[nodiscard]] constexpr std::uint64_t value() const noexcept { return bits_; }

 private:
  friend void append_text(std::string& text, sketch_size size) {
    if (size.negative_) text += '-';
    text += std::to_string(size.negative_ ? 0 - size.bits_ : size.bits_);
  }

  std::uint64_t bits_;
  bool negative_;
};

namespace detail {

template <class Sketch>
concept reducible = requires(const Sketch& sketch, sketch_size size) { sketch.reduced(size); };

/// The size as a `T`, or an error that calls it `name` if it is outside [lowest, highest].
template <std::integral T>
constexpr T checked_size(std::string_view name, sketch_size size, T lowest, T highest,
                         errc code = errc::precision_out_of_range) {
  if (!size.within(static_cast<std::uint64_t>(lowest), static_cast<std::uint64_t>(highest))) {
    fail(code, name, " ", size, " is not between ", lowest, " and ", highest);
  }
  return static_cast<T>(size.value());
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

}  // namespace detail
}  // namespace cardinality
