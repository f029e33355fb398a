#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/estimators/detail/precision_estimator.hpp>
#include <cardinality/estimators/detail/register_history.hpp>
#include <cardinality/estimators/detail/register_state.hpp>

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

  explicit martingale_state(Sketch initial) : sketch(std::move(initial)) {}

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
    const auto before = held.get(rule.index(hash));
    const auto after = typename rule_type::combine()(before, rule.value(hash));
    if (after == before) return;
    held.set(rule.index(hash), after);
    const double step = changing_hashes == 0 ? 1 : 0x1p64 / static_cast<double>(changing_hashes);
    sum = std::min<double>(sum + step, saturated_estimate);
    changing_hashes -= unseen_weight(rule, before) - unseen_weight(rule, after);
  }

  void clear() {
    sketch.clear();
    sum = 0;
    changing_hashes = 0;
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
  martingale() : martingale(Sketch()) {}

  /// Constructs the sketch from the same arguments.
  template <class... Options>
  explicit martingale(sketch_size precision, typename Sketch::hasher_type hash = {},
                      Options&&... options)
      : martingale(Sketch(precision, std::move(hash), std::forward<Options>(options)...)) {}

  /// Follows a sketch, which must be empty.
  explicit martingale(Sketch initial) : martingale(initial.hash_function(), std::move(initial)) {}

  /// The number of distinct items.
  [[nodiscard]] double estimate() const noexcept { return this->state().estimate(); }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    interval found = this->bounds_around(estimate(), this->empty() ? 0 : 1, confidence);
    if (!this->empty() && this->state().changing_hashes == 0) found.upper = detail::unbounded;
    return found;
  }

  /// The sketch, as the same items would have made it alone.
  [[nodiscard]] const Sketch& sketch() const noexcept { return this->state().sketch; }

  /// Whether the sketches and the running estimates are both equal.
  [[nodiscard]] friend bool operator==(const martingale& a, const martingale& b) {
    return a.estimate() == b.estimate() && a.sketch() == b.sketch();
  }

 private:
  friend detail::access;
  static constexpr double error_constant = running::rule_type::martingale_error;

  martingale(typename Sketch::hasher_type hash, Sketch&& initial)
      : martingale::precision_estimator(running(std::move(initial)), std::move(hash)) {
    if (!sketch().empty()) {
      detail::fail(errc::invalid_argument,
                   "a martingale must see every item, and this sketch already holds about ",
                   sketch().count());
    }
  }
};

}  // namespace cardinality
