#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <string_view>

#include <cardinality/interop/bigquery/hasher.hpp>
#include <cardinality/interop/bigquery/state.hpp>
#include <cardinality/interop/detail/foreign_estimator.hpp>

namespace cardinality {
namespace bigquery {

/// A value of BigQuery's HLL_COUNT functions, which is the HLL++ sketch of ZetaSketch. As there, it
/// counts either integers or texts, and refuses the other sort.
class sketch : public detail::foreign_estimator<sketch, hasher, detail::bigquery_state> {
  using state_type = detail::bigquery_state;

 public:
  /// The name of the type, for messages.
  static constexpr std::string_view name() noexcept { return "bigquery"; }

  /// The limits of the precision, and its default. BigQuery itself takes 10 and up.
  static constexpr int min_precision = state_type::min_precision;
  static constexpr int max_precision = state_type::max_precision;
  static constexpr int default_precision = 15;

  /// An empty sketch, as HLL_COUNT.INIT(x) makes it.
  sketch() : sketch(default_precision) {}

  /// An empty sketch, as HLL_COUNT.INIT(x, precision) makes it.
  explicit sketch(sketch_size precision, hasher hash = {})
      : sketch(parameters{.precision = checked(precision, max_precision)}, hash) {}

  /// An empty sketch with any parameters that ZetaSketch allows. It refuses a precision that is out
  /// of range.
  explicit sketch(const parameters& chosen, hasher hash = {})
      : foreign_estimator(state_type(checked(chosen)), hash) {}

  /// The smallest sketch that BigQuery takes and whose standard error is `error` or less.
  [[nodiscard]] static sketch for_error(double error, hasher hash = {}) {
    return sketch(detail::size_for_error(error, 10, max_precision, error_at), hash);
  }

  /// Its two precisions, and the type that it counts.
  [[nodiscard]] parameters get_parameters() const noexcept { return state().settings(); }

  /// The base-2 logarithm of the number of registers.
  [[nodiscard]] int precision() const noexcept { return state().rule.precision; }
  /// The number of registers, 2^precision.
  [[nodiscard]] std::size_t register_count() const noexcept { return state().size(); }

  /// The standard error at this size, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept { return error_at(precision()); }

  /// Whether `serialize` would write the sparse representation.
  [[nodiscard]] bool sparse() const {
    return get_parameters().sparse_precision != 0 && !state().dense() && !state().overdue();
  }

  /// The opposite of `sparse()`, under the name that `sparse<E>` uses.
  [[nodiscard]] bool dense() const { return !sparse(); }

  /// How many items were added, with repeats.
  [[nodiscard]] std::uint64_t num_values() const noexcept { return state().values; }

  /// Counts hashes that Fingerprint2011 gave. They leave the type as it is.
  void add_hashes(std::span<const std::uint64_t> hashes) {
    add_many(value_type::unknown, [&] {
      foreign_estimator::add_hashes(hashes);
      return hashes.size();
    });
  }

  /// The whole number that HLL_COUNT.EXTRACT gives. Where that comes from tables, at up to 5 items
  /// for each register, this is Ertl's improved estimate instead.
  [[nodiscard]] double estimate() const { return state().as_counted(estimate_of); }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return state().as_counted(
        [=](const state_type& held) { return held.bounds_holding(estimate_of(held), confidence); });
  }

  /// The sketch that the same items would have made at a precision no higher than this one's.
  [[nodiscard]] sketch reduced(sketch_size lower) const {
    return lowered({.precision = checked(lower, precision())});
  }

 private:
  friend detail::access;
  friend sketch set_union(const sketch& a, const sketch& b);

  template <class Item>
  static constexpr value_type type_of() noexcept {
    if constexpr (std::same_as<Item, hashed_item>) {
      return value_type::unknown;
    } else if constexpr (detail::keyed_item<Item>) {
      return type_of<detail::key_of<Item>>();
    } else {
      return detail::bytes_item<Item> ? value_type::string_or_bytes : value_type::int64;
    }
  }

  void note(std::uint64_t items, value_type type) noexcept {
    if (items > 0) detail::access::state(*this).note(items, type);
  }

  /// Calls `add()`, which returns how many items it added, and records their number and `type`. If
  /// it throws, the old type and number are restored, since a failed insert clears an empty sketch.
  /// But if the sketch had no type and some items did get in, it takes `type`.
  template <class Add>
  void add_many(value_type type, Add add) {
    state_type& held = detail::access::state(*this);
    const value_type before = held.type;
    const std::uint64_t values = held.values;
    const bool untouched = before == value_type::unknown && empty();
    detail::attempt_or_undo([&] { note(add(), type); },
                            [&] {
                              held.type = untouched && !empty() ? type : before;
                              held.values = values;
                            });
  }

  template <class Item>
  void take_item(const Item& value) {
    detail::fail_on(state().type_mismatch(type_of<Item>(), errc::invalid_argument));
    foreign_estimator::take_item(value);
    note(1, type_of<Item>());
  }

  template <class Range>
  void take_range(Range& items) {
    constexpr value_type type = type_of<detail::item_in<Range>>();
    detail::fail_on(state().type_mismatch(type, errc::invalid_argument));
    add_many(type, [&] { return foreign_estimator::take_range(items); });
  }

  void take_hash(std::uint64_t hash) {
    foreign_estimator::take_hash(hash);
    note(1, value_type::unknown);
  }

  /// A sketch of the same items. Each of its two precisions is the lower of ours and that in
  /// `most`.
  [[nodiscard]] sketch lowered(const parameters& most) const {
    const parameters own = get_parameters();
    sketch result(parameters{std::min<int>(own.precision, most.precision),
                             std::min<int>(own.sparse_precision, most.sparse_precision),
                             state().first_type});
    detail::access::state(result).merge(state());
    return result;
  }

  static double estimate_of(const state_type& held) {
    if (!held.dense()) return std::round(held.sparse_count());
    // Up to these counts, for precisions 4 to 18, the paper counts linearly.
    constexpr std::array<double, 15> thresholds{
        10, 20, 40, 80, 220, 400, 900, 1800, 3100, 6500, 11'500, 20'000, 50'000, 120'000, 350'000};
    constexpr std::array first_alphas{0.673101517, 0.697121585, 0.709209798};
    const auto place = static_cast<std::size_t>(held.rule.precision - min_precision);
    const bool tabled = place < thresholds.size();
    const detail::harmonic_sums all = held.sums();
    const double m = all.registers;
    const double linear = detail::linear_count(m, m - all.zeros);
    if (all.zeros > 0 && linear <= (tabled ? thresholds[place] : 2.5 * m))
      return std::round(linear);
    const double alpha =
        place < first_alphas.size() ? first_alphas[place] : detail::published_alpha(m);
    const double raw = alpha * m * m / all.total();
    return std::round(!tabled || raw > 5 * m ? raw : detail::improved_estimate(all));
  }

  static int checked(sketch_size precision, int highest) {
    return detail::checked_size("precision", precision, min_precision, highest);
  }

  static parameters checked(const parameters& chosen) {
    checked(chosen.precision, max_precision);
    if (chosen.sparse_precision != 0) {
      detail::checked_size("sparse precision", chosen.sparse_precision, chosen.precision,
                           state_type::max_sparse_precision);
    }
    return chosen;
  }

  static double error_at(int precision) noexcept {
    return detail::register_error(detail::harmonic_error, precision);
  }
};

/// The union as HLL_COUNT.MERGE_PARTIAL makes it: with the lower of each of the two precisions.
[[nodiscard]] inline sketch set_union(const sketch& a, const sketch& b) {
  sketch united = a.lowered(b.get_parameters());
  united.merge(b.lowered(a.get_parameters()));
  return united;
}

}  // namespace bigquery

using bigquery::set_union;

}  // namespace cardinality
