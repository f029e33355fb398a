#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/estimators/detail/precision_estimator.hpp>
#include <cardinality/registers/exa_parity.hpp>
#include <cardinality/registers/history.hpp>
#include <cardinality/states/register_state.hpp>

namespace cardinality {

/// A `hyperloglog`, `ultraloglog` or `exaloglog` that only one thread changes at a time.
template <class Sketch>
concept martingale_sketch =
    estimator<Sketch> &&
    std::same_as<typename detail::state_of<Sketch>::family,
                 typename detail::state_of<Sketch>::rule_type> &&
    !detail::concurrent_storage<typename detail::state_of<Sketch>::storage_type>;

namespace detail {

/// A sketch, and a running sum over its changes of one divided by the probability of a change.
template <martingale_sketch Sketch>
struct martingale_state {
  using rule_type = typename state_of<Sketch>::rule_type;
  using storage_type = typename state_of<Sketch>::storage_type;
  static constexpr int default_precision = Sketch::default_precision;

  template <class... Arguments>
  explicit martingale_state(std::in_place_t /*unused*/, Arguments&&... arguments)
      : sketch(std::forward<Arguments>(arguments)...) {}

  [[nodiscard]] auto& registers() noexcept { return access::state(sketch); }
  [[nodiscard]] const auto& registers() const noexcept { return access::state(sketch); }

  [[nodiscard]] int precision() const noexcept { return sketch.precision(); }
  [[nodiscard]] bool empty() const noexcept { return estimate() == 0; }
  [[nodiscard]] const storage_type& storage() const noexcept { return registers().storage(); }

  /// The sum means nothing once the registers have been moved away.
  [[nodiscard]] double estimate() const noexcept { return storage().size() == 0 ? 0 : sum; }
  [[nodiscard]] std::size_t allocated_bytes() const { return registers().allocated_bytes(); }
  [[nodiscard]] std::uint64_t idle_bits() const { return registers().idle_bits(); }
  [[nodiscard]] std::size_t idle_bits_cost() const noexcept { return registers().idle_bits_cost(); }

  void insert(std::uint64_t hash) {
    const rule_type rule = registers().rule();
    auto& held = registers().storage();
    require_registers(held);
    const auto before = held.get(rule.index_of(hash));
    const auto after = typename rule_type::combine()(before, rule.value(hash));
    if (after == before) return;
    held.set(rule.index_of(hash), after);
    const double step = changing_hashes == 0 ? 1 : 0x1p64 / static_cast<double>(changing_hashes);
    sum = std::min<double>(sum + step, saturated_estimate);
    changing_hashes -= unseen_weight(rule, before) - unseen_weight(rule, after);
  }

  void clear() {
    sketch.clear();
    sum = 0;
    changing_hashes = 0;
  }

  void swap(martingale_state& other) noexcept {
    sketch.swap(other.sketch);
    std::swap(sum, other.sum);
    std::swap(changing_hashes, other.changing_hashes);
  }

  /// Carries on from stored registers and their stored sum.
  void resume(double stored_sum) {
    const rule_type rule = registers().rule();
    sum = stored_sum;
    changing_hashes = 0;
    for_each_occupied_value(registers().storage(), [&](std::uint32_t value, std::uint64_t times) {
      changing_hashes -= times * (unseen_weight(rule, 0) - unseen_weight(rule, value));
    });
  }

  Sketch sketch;
  double sum = 0;

  /// How many of the 2^64 hashes would change the sketch: an integer, so that it cannot drift. It
  /// is 0 for all of them, and again for none.
  std::uint64_t changing_hashes = 0;
};

}  // namespace detail

/// The martingale or HIP estimator (Cohen, 2014; Ting, 2014): it follows a sketch's changes, for an
/// unbiased estimate in constant time, with 12% to 20% less error. That estimate depends on the
/// order of the items, so nothing can be merged into it; `sketch()` is the state that can be
/// merged.
template <martingale_sketch Sketch>
class martingale
    : public detail::precision_estimator<martingale<Sketch>, typename Sketch::hasher_type,
                                         detail::martingale_state<Sketch>> {
  using running = detail::martingale_state<Sketch>;

 public:
  /// As `make_estimator` takes it.
  static constexpr std::string_view name() noexcept {
    if (Sketch::name() == "hyperloglog") return "martingale_hyperloglog";
    return Sketch::name() == "ultraloglog" ? "martingale_ultraloglog" : "martingale_exaloglog";
  }

  /// An empty sketch of the default precision.
  martingale() : martingale(Sketch::default_precision) {}

  /// Constructs the sketch from the same arguments.
  template <class... Options>
  explicit martingale(sketch_size precision, typename Sketch::hasher_type hash = {},
                      Options&&... options)
      : martingale(std::in_place, hash, precision, hash, std::forward<Options>(options)...) {}

  /// Follows a sketch, which must be empty.
  explicit martingale(Sketch initial)
      : martingale(std::in_place, initial.hash_function(), std::move(initial)) {}

  /// The number of distinct items.
  [[nodiscard]] double estimate() const noexcept {
    const auto by_parity = count_if_uneven();
    return by_parity ? by_parity->estimate : this->state().estimate();
  }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    if (const auto by_parity = count_if_uneven()) return by_parity->bounds(confidence);
    const double count = this->state().estimate();
    const auto registers = static_cast<double>(this->register_count());
    interval found = detail::log_normal_bounds(count, relative_error(), registers, confidence);
    if (count > 0 && this->state().changing_hashes == 0) found.upper = detail::unbounded;
    // While the sketch is all but exact, each change has added hardly more than 1.
    return detail::narrowed_while_exact(found, count, std::floor(count),
                                        registers / running::rule_type::hiding_chance, confidence);
  }

  /// The standard error at this precision, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept {
    const auto by_parity = count_if_uneven();
    return by_parity ? by_parity->relative_error()
                     : martingale::precision_estimator::relative_error();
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

  /// The running sum takes every hash for equally likely, so it is of no use if they were not.
  [[nodiscard]] std::optional<detail::parity_count> count_if_uneven() const {
    if constexpr (std::same_as<typename running::rule_type, detail::exa_rule>) {
      return detail::count_if_uneven(this->hash_function().identity(),
                                     this->state().registers().rule(), this->state().storage());
    } else {
      return std::nullopt;
    }
  }

  template <class... Arguments>
  martingale(std::in_place_t tag, typename Sketch::hasher_type hash, Arguments&&... arguments)
      : martingale::precision_estimator(detail::from_call, std::move(hash), [&] {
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
