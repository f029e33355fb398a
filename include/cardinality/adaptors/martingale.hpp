#pragma once

#include <cmath>
#include <concepts>
#include <optional>
#include <string_view>
#include <utility>

#include <cardinality/adaptors/detail/martingale_state.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/registers/exa_parity.hpp>
#include <cardinality/states/register_state.hpp>

namespace cardinality {

/// A `hyperloglog`, `ultraloglog` or `exaloglog` that only one thread changes at a time.
template <class Sketch>
concept martingale_sketch =
    estimator<Sketch> &&
    std::same_as<typename detail::state_of<Sketch>::family,
                 typename detail::state_of<Sketch>::rule_type> &&
    !detail::concurrent_storage<typename detail::state_of<Sketch>::storage_type>;

/// The martingale or HIP estimator (Cohen, 2014; Ting, 2014): it follows a sketch's changes, for an
/// unbiased estimate in constant time, with 12% to 20% less error. That estimate depends on the
/// order of the items, so nothing can be merged into it; `sketch()` is the state that can be
/// merged.
///
/// Each item that changes the sketch adds 1 / p to the estimate, where p was the probability that a
/// new item would do so (`adaptors/detail/martingale_state.hpp`).
template <martingale_sketch Sketch>
class martingale
    : public detail::hashing_estimator<martingale<Sketch>, typename Sketch::hasher_type,
                                       detail::martingale_state<Sketch>> {
  using running = detail::martingale_state<Sketch>;

 public:
  /// The limits of the precision, and its default.
  static constexpr int min_precision = Sketch::min_precision;
  static constexpr int max_precision = Sketch::max_precision;
  static constexpr int default_precision = Sketch::default_precision;

  /// The name of this kind, as `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return running::rule_type::martingale_name; }

  /// An empty sketch of the default precision.
  martingale() : martingale(Sketch::default_precision) {}

  /// Constructs the sketch from the same arguments.
  template <class... Options>
  explicit martingale(sketch_size precision, typename Sketch::hasher_type hash = {},
                      Options&&... options)
      : martingale(std::in_place, hash, precision, hash, std::forward<Options>(options)...) {}

  /// Wraps `initial`, which must be empty.
  explicit martingale(Sketch initial)
      : martingale(std::in_place, initial.hash_function(), std::move(initial)) {}

  /// The estimated number of distinct items.
  [[nodiscard]] double estimate() const noexcept {
    const auto by_parity = count_if_uneven();
    return by_parity ? by_parity->estimate : this->state().estimate();
  }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    if (const auto by_parity = count_if_uneven()) return by_parity->bounds(confidence);
    const double count = this->state().estimate();
    const auto registers = static_cast<double>(this->register_count());
    interval found = detail::log_normal_bounds(count, relative_error(), registers, confidence);
    if (count > 0 && this->state().changing_hashes == 0) found.upper = detail::unbounded;
    // While the sketch is nearly exact, each change has added hardly more than 1.
    return detail::narrowed_while_exact(found, count, std::floor(count),
                                        registers / running::rule_type::hiding_chance, confidence);
  }

  /// The standard error at this precision, as a fraction of the count. For an `exaloglog` with a
  /// weak seed of MurmurHash3 it is larger, and is read from the registers.
  [[nodiscard]] double relative_error() const noexcept {
    const auto by_parity = count_if_uneven();
    return by_parity ? by_parity->relative_error()
                     : martingale::hashing_estimator::relative_error();
  }

  /// The sketch, as the same items would have made it alone.
  [[nodiscard]] const Sketch& sketch() const noexcept { return this->state().sketch; }

  /// Whether the sketches and the running estimates are both equal.
  [[nodiscard]] friend bool operator==(const martingale& a, const martingale& b) {
    return a.state().estimate() == b.state().estimate() && a.sketch() == b.sketch();
  }

 private:
  friend detail::access;
  static constexpr double error_constant = running::rule_type::martingale_error;

  /// The running sum assumes uniform hashes, so it is of no use if a weak hasher favoured even
  /// ones.
  [[nodiscard]] std::optional<detail::parity_count> count_if_uneven() const {
    return detail::count_if_uneven(this->hash_function(), this->state().registers().rule(),
                                   this->state().storage());
  }

  template <class... Arguments>
  martingale(std::in_place_t tag, typename Sketch::hasher_type hash, Arguments&&... arguments)
      : martingale::hashing_estimator(detail::from_call, std::move(hash), [&] {
          return running(tag, std::forward<Arguments>(arguments)...);
        }) {
    if (!sketch().empty()) {
      detail::fail(errc::invalid_argument,
                   "a martingale must see every item, and this sketch already holds about ",
                   sketch().count());
    }
  }
};

}  // namespace cardinality
