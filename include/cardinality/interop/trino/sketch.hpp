#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <cardinality/interop/detail/foreign_estimator.hpp>
#include <cardinality/interop/detail/foreign_union.hpp>
#include <cardinality/interop/detail/plus_plus_state.hpp>
#include <cardinality/interop/trino/hasher.hpp>

namespace cardinality {
namespace detail {

struct trino_state : plus_plus_state {
  static constexpr int address_bits = 26;

  explicit trino_state(int precision) noexcept
      : plus_plus_state(precision, address_bits, true, limit_for(precision)) {}

  [[nodiscard]] fault mismatch(const trino_state& other) const {
    return size_mismatch("precision", rule.precision, other.rule.precision);
  }

 private:
  /// Java's array starts with one entry, and grows by ten while it is smaller than the registers.
  static std::size_t limit_for(int precision) noexcept {
    return ((std::size_t{1} << precision) / 8 + 3) / 10 * 10 + 1;
  }
};

}  // namespace detail

namespace trino {

/// A value of the type HyperLogLog of Trino, Presto, Athena and Velox, for precisions 4 to 16.
class sketch : public detail::foreign_estimator<sketch, hasher, detail::trino_state> {
 public:
  /// The name of the type, for messages.
  static constexpr std::string_view name() noexcept { return "trino"; }

  /// The limits of the precision, and that of `approx_set(x)`.
  static constexpr int min_precision = 4;
  static constexpr int max_precision = 16;
  static constexpr int default_precision = 12;

  /// As `empty_approx_set()`.
  sketch() : sketch(default_precision) {}

  /// An empty sketch with 2^precision registers.
  explicit sketch(sketch_size precision, hasher hash = {})
      : foreign_estimator(detail::trino_state(checked(precision, max_precision)), hash) {}

  /// The smallest sketch whose standard error is `error` or less, as `approx_set(x, error)` makes
  /// it.
  [[nodiscard]] static sketch for_error(double error, hasher hash = {}) {
    return sketch(detail::size_for_error(error, min_precision, max_precision, error_at), hash);
  }

  /// The base-2 logarithm of the number of registers.
  [[nodiscard]] int precision() const noexcept { return state().rule.precision; }
  /// The number of registers, 2^precision.
  [[nodiscard]] std::size_t register_count() const noexcept { return state().size(); }

  /// The standard error at this size, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept { return error_at(precision()); }

  /// Whether the sketch has not yet turned dense.
  [[nodiscard]] bool sparse() const noexcept { return !state().dense(); }

  /// The opposite of `sparse()`, under the name that `sparse<E>` uses.
  [[nodiscard]] bool dense() const noexcept { return !sparse(); }

  /// The whole number that `cardinality()` gives. From about 0.9 to 5.1 items for each register
  /// that comes from tables, and this is Ertl's improved estimate instead.
  [[nodiscard]] double estimate() const {
    if (sparse()) return std::round(state().sparse_count());
    const detail::harmonic_sums all = state().sums();
    const double m = all.registers;
    if (all.zeros > 0.4 * m) return std::round(detail::linear_count(m, m - all.zeros));
    const double raw = detail::published_alpha(m) * m * m / all.total();
    return std::round(raw > 5.13 * m ? raw : detail::improved_estimate(all));
  }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return state().bounds_holding(estimate(), confidence);
  }

  /// The sketch that the same items would have made at a precision no higher than this one's.
  [[nodiscard]] sketch reduced(sketch_size lower) const {
    sketch result(checked(lower, precision()));
    detail::access::state(result).merge(state());
    return result;
  }

 private:
  static int checked(sketch_size precision, int highest) {
    return detail::checked_size("precision", precision, min_precision, highest);
  }

  static double error_at(int precision) noexcept {
    return detail::register_error(detail::harmonic_error, precision);
  }
};

}  // namespace trino

/// Trino never lowers a precision, so an empty sketch does not either.
template <>
struct detail::union_rule<trino::sketch> {
  static void unite(trino::sketch& all, const trino::sketch& next, union_rule /*of_next*/) {
    if (is_empty_and_unlike(all, next)) {
      all = next;
    } else if (!is_empty_and_unlike(next, all)) {
      unite_at_smaller_size(all, next);
    }
  }
};

}  // namespace cardinality
