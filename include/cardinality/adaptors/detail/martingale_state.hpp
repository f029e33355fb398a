#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/access.hpp>
#include <cardinality/registers/history.hpp>
#include <cardinality/states/concepts.hpp>
#include <cardinality/storage/algorithms.hpp>
#include <cardinality/storage/occupancy.hpp>

namespace cardinality::detail {

/// A sketch and a running sum. Each change of the sketch adds 1 / p to the sum, where p was the
/// probability of a change.
template <estimator Sketch>
struct martingale_state {
  using rule_type = typename state_of<Sketch>::rule_type;
  using storage_type = typename state_of<Sketch>::storage_type;
  static constexpr int default_precision = Sketch::default_precision;
  static constexpr bool scalar_bound = scalar_bound_state<state_of<Sketch>>;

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
    const auto after = rule.raised(before, hash);
    if (after == before) return;
    held.set(rule.index_of(hash), after);
    const double step = changing_hashes == 0 ? 1 : 0x1p64 / static_cast<double>(changing_hashes);
    sum = std::min<double>(sum + step, saturated_estimate);
    changing_hashes -= unseen_weight(rule, before) - unseen_weight(rule, after);
  }

  [[nodiscard]] const void* place_of(std::uint64_t hash) const noexcept {
    return registers().place_of(hash);
  }
  [[nodiscard]] std::uint32_t register_at(std::size_t index) const {
    return registers().register_at(index);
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

  /// Restores the running state after the registers have been deserialized.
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
  /// wraps, so 0 means either all hashes (an empty sketch) or none (a saturated one).
  std::uint64_t changing_hashes = 0;
};

}  // namespace cardinality::detail
