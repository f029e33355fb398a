#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include <cardinality/interop/detail/foreign_estimator.hpp>
#include <cardinality/interop/postgresql/hasher.hpp>
#include <cardinality/interop/postgresql/state.hpp>
#include <cardinality/math/harmonic_mean.hpp>
#include <cardinality/math/linear_count.hpp>

namespace cardinality::postgresql {

/// A value of PostgreSQL's type `hll`.
class sketch : public detail::foreign_estimator<sketch, hasher, detail::postgresql_state> {
 public:
  /// The name of the type, for messages.
  static constexpr std::string_view name() noexcept { return "postgresql"; }

  /// As `hll_empty()`.
  sketch() : sketch(parameters()) {}

  /// As `hll_empty(log2m)`.
  explicit sketch(sketch_size log2m, hasher hash = {})
      : sketch(parameters{.log2m = checked_log2m(log2m)}, hash) {}

  /// As `hll_empty` with all four arguments. Refuses those that the server would.
  explicit sketch(const parameters& chosen, hasher hash = {})
      : foreign_estimator(detail::postgresql_state(chosen), hash) {
    checked_log2m(chosen.log2m);
    detail::checked_size("regwidth", chosen.regwidth, 1, 7, errc::invalid_argument);
    const int limit = chosen.expthresh;
    if (limit < -1 || limit > detail::postgresql_state::max_expthresh ||
        (limit > 0 && (limit & (limit - 1)) != 0)) {
      detail::fail(errc::invalid_argument, "expthresh ", limit,
                   " is not -1, 0 or a power of two up to 8192");
    }
  }

  /// The smallest sketch whose standard error is `error` or less.
  [[nodiscard]] static sketch for_error(double error, hasher hash = {}) {
    return sketch(detail::size_for_error(error, 4, detail::postgresql_state::max_log2m, error_at),
                  hash);
  }

  /// The four arguments of `hll_empty`.
  [[nodiscard]] const parameters& get_parameters() const noexcept { return state().settings; }
  /// log2m, the base-2 logarithm of the number of registers.
  [[nodiscard]] int precision() const noexcept { return state().settings.log2m; }
  /// The number of registers, 2^log2m.
  [[nodiscard]] std::size_t register_count() const noexcept { return state().size(); }

  /// The standard error at this size, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept { return error_at(precision()); }

  /// What `hll_cardinality` gives. Where that is NaN, an error or spoilt by a weak seed, this is
  /// Ertl's improved estimate.
  [[nodiscard]] double estimate() const {
    if (!state().registers.started()) return static_cast<double>(state().hashes.size());
    const detail::harmonic_sums all = sums();
    if (const auto by_parity = count_if_uneven(all)) return *by_parity;
    return server_estimate(all).value_or(sound_estimate(all));
  }

  /// Counts between which the true one lies with this probability. The server's formula is biased
  /// in places, so these are the bounds of the improved estimate, widened to include `estimate()`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    detail::require_fraction("confidence", confidence);
    const double reported = estimate();
    if (!state().registers.started()) return {reported, reported};
    const detail::harmonic_sums all = sums();
    const auto by_parity = count_if_uneven(all);
    const double m = by_parity ? all.registers / 2 : all.registers;
    // Narrow registers that are nearly all saturated are no better than a bitmap that is nearly
    // full.
    const double error =
        std::max<double>(detail::harmonic_error / std::sqrt(m),
                         detail::linear_count_error(m, detail::linear_count(m, all.saturated)));
    const auto [lower, upper] = detail::occupied_bounds(
        by_parity.value_or(sound_estimate(all)), error, m, all.registers - all.zeros, confidence);
    return {std::min<double>(lower, reported),
            all.saturated >= m ? detail::unbounded : std::max<double>(upper, reported)};
  }

 private:
  static int checked_log2m(sketch_size log2m) {
    return detail::checked_size("log2m", log2m, 0, detail::postgresql_state::max_log2m);
  }

  static double error_at(int log2m) noexcept {
    return detail::register_error(detail::harmonic_error, log2m);
  }

  [[nodiscard]] detail::harmonic_sums sums() const {
    return detail::harmonic_sums_of(state().registers.storage(), state().top_rank());
  }

  /// If every register is saturated it answers as if one were not, which is a floor.
  static double sound_estimate(detail::harmonic_sums all) noexcept {
    if (all.saturated == all.registers) {
      all.saturated -= 1;
      all.interior = 2 * all.top_weight;
    }
    return detail::improved_estimate(all);
  }

  /// The lowest bit of a hash is also the lowest bit of its register's index. If a weak seed has
  /// favoured even hashes, the even and the odd registers are counted separately.
  [[nodiscard]] std::optional<double> count_if_uneven(const detail::harmonic_sums& all) const {
    if (!detail::is_weak_murmur3_seed(hash_function().seed()) || precision() == 0) return {};
    std::array<double, 2> counts{};
    dense_storage<> half(register_count() / 2);
    for (const std::size_t parity : {0U, 1U}) {
      for (std::size_t index = 0; index < half.size(); ++index) {
        half.set(index, state().registers.storage().get(2 * index + parity));
      }
      counts[parity] = sound_estimate(detail::harmonic_sums_of(half, state().top_rank()));
    }
    const auto [even, odd] = counts;
    if (!detail::clearly_more(even, odd, error_at(precision() - 1)) ||
        !detail::needs_correction(sound_estimate(all), even + odd, relative_error())) {
      return {};
    }
    return even + odd;
  }

  /// The server's formula, with its rounded constants and in its order of operations.
  [[nodiscard]] std::optional<double> server_estimate(
      const detail::harmonic_sums& all) const noexcept {
    const double m = all.registers;
    if (m < 16) return {};
    const double raw = detail::published_alpha(m) * m * m / all.total();
    if (all.zeros > 0 && raw < 2.5 * m) return m * std::log(m / all.zeros);
    // The server's shift overflows from six bits on, which is one way to its NaN.
    const double range = std::ldexp(1.0, ((1 << state().settings.regwidth) - 2 + precision()) % 64);
    if (raw <= range / 30) return raw;
    if (raw < range) return -range * std::log(1 - raw / range);
    return {};
  }
};

}  // namespace cardinality::postgresql
