#pragma once

#include <cmath>
#include <cstdint>
#include <string_view>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/math/linear_count.hpp>
#include <cardinality/states/bitmap_state.hpp>
#include <cardinality/storage/dense_storage.hpp>

namespace cardinality {

/// Linear Counting (Whang, Vander-Zanden and Taylor, 1990): a bitmap in which each item sets a bit.
/// It is the most accurate for its memory up to a few items for each bit, and then fills up.
///
/// Of m bits, a hash sets the one at hash * m / 2^64 (`states/bitmap_state.hpp`). With z of them
/// still clear, the estimate is m * ln(m / z) (`math/linear_count.hpp`).
template <hasher Hasher = default_hasher, byte_register_storage Storage = dense_storage<>>
class linear_counting : public detail::hashing_estimator<linear_counting<Hasher, Storage>, Hasher,
                                                         detail::bitmap_state<Storage>> {
 public:
  /// The name of this kind, as `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "linear_counting"; }

  /// The limits of the size, and its default.
  static constexpr std::uint64_t min_bit_count = detail::min_bitmap_bits;
  static constexpr std::uint64_t max_bit_count = detail::max_bitmap_bits;
  static constexpr std::uint64_t default_bit_count =
      8 * std::uint64_t{detail::default_register_count<Storage>(16384)};

  /// An empty sketch of the default size.
  constexpr linear_counting() : linear_counting(default_bit_count) {}

  /// An empty sketch whose bitmap has `bits` bits. `options` go to the storage.
  template <class... Options>
  constexpr explicit linear_counting(sketch_size bits, Hasher hash = Hasher(), Options&&... options)
      : linear_counting::hashing_estimator(std::in_place, std::move(hash), bits,
                                           std::forward<Options>(options)...) {}

  /// The smallest sketch whose standard error is `error` or less up to `largest_count` items, and
  /// that is unlikely to be full by then.
  template <class... Options>
  [[nodiscard]] static linear_counting for_error(double error, std::uint64_t largest_count,
                                                 Hasher hash = Hasher(), Options&&... options) {
    const auto count = static_cast<double>(largest_count);
    const auto error_at = [count](std::uint64_t bits) {
      const auto size = static_cast<double>(bits);
      const double load = count / size;
      // With fewer than five clear bits expected, there may be none: then no error is promised.
      if (load > 50 || size < 5 * (std::expm1(load) - load)) return 1.0;
      return detail::linear_count_error(size, count);
    };
    return linear_counting(detail::size_for_error(error, min_bit_count, max_bit_count, error_at),
                           std::move(hash), std::forward<Options>(options)...);
  }

  /// The number of bits in the bitmap.
  [[nodiscard]] constexpr std::uint64_t bit_count() const noexcept {
    return this->state().bit_count();
  }

  /// Whether every bit is set. The estimate is then m ln m for m bits, and is only a lower bound.
  [[nodiscard]] bool saturated() const { return this->state().set_bits() == bit_count(); }

  /// The estimated number of distinct items.
  [[nodiscard]] double estimate() const { return detail::linear_count(total_bits(), occupied()); }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return detail::linear_count_bounds(total_bits(), occupied(), confidence);
  }

  /// The standard error at the present estimate. Unlike that of other estimators, it grows with the
  /// count.
  [[nodiscard]] double relative_error() const {
    return detail::linear_count_error(total_bits(), estimate());
  }

 private:
  [[nodiscard]] double total_bits() const noexcept { return static_cast<double>(bit_count()); }
  [[nodiscard]] double occupied() const { return static_cast<double>(this->state().set_bits()); }
};

template <hasher Hasher = default_hasher>
linear_counting(sketch_size, Hasher = Hasher()) -> linear_counting<Hasher>;

}  // namespace cardinality
