#pragma once

// Bulk inserts into a state that grows, with the strong exception guarantee. The state is copied
// only if it really must grow.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/states/concepts.hpp>
#include <cardinality/states/hash_log.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

template <growing_state State>
auto allocator_of_state(const State& state) {
  if constexpr (allocator_aware<State>) {
    return state.get_allocator();
  } else {
    return std::allocator<std::byte>();
  }
}

/// Holds the changes that are not yet committed to a state. It is large, so only a call that needs
/// one makes one.
template <growing_state State>
struct staging_area {
  std::size_t expected;  ///< The most hashes that will come.
  std::optional<State> copy;
  std::optional<hash_log<decltype(allocator_of_state(std::declval<State>()))>> kept_back;

  explicit staging_area(std::size_t most) noexcept : expected(most) {}

  /// Brings the state up to date. Nothing here allocates.
  void commit(State& state) {
    if (copy) {
      reconstruct(state, std::move(*copy));
    } else if (kept_back) {
      for (const std::uint64_t hash : kept_back->hashes()) state.insert(hash);
    }
  }
};

/// A proxy for a state. With a staging area, it logs new hashes as long as they would fit in the
/// state's memory. From the first that would not, it fills a copy of the state instead. Without an
/// area it forwards every hash, so the code that feeds it is compiled only once for both cases.
template <growing_state State>
class staged_state {
 public:
  static constexpr bool scalar_bound = scalar_bound_state<State>;

  staged_state(State& state, staging_area<State>* area) noexcept
      : state_(state), area_(area), target_(area == nullptr ? &state : nullptr) {}

  void insert(std::uint64_t hash) {
    if (target_ != nullptr || !keep_back(hash)) target_->insert(hash);
  }

  void insert_all(std::span<const std::uint64_t> hashes)
    requires block_sink<State>
  {
    while (target_ == nullptr && !hashes.empty() && keep_back(hashes[0]))
      hashes = hashes.subspan(1);
    if (target_ != nullptr) target_->insert_all(hashes);
  }

  [[nodiscard]] std::uint64_t known_idle_bits() const noexcept
    requires block_sink<State>
  {
    return state_.known_idle_bits();
  }

  [[nodiscard]] std::uint64_t idle_bits() const {
    return target_ != nullptr ? target_->idle_bits() : 0;
  }
  [[nodiscard]] std::size_t idle_bits_cost() const noexcept { return state_.idle_bits_cost(); }

 private:
  /// Returns true if the state or the log now has `hash`. If it would not fit, this makes the copy,
  /// and leaves the hash to the caller.
  bool keep_back(std::uint64_t hash) { return state_.holds(hash) || log_or_copy(hash); }

  CARDINALITY_DETAIL_NOINLINE bool log_or_copy(std::uint64_t hash) {
    auto& [expected, copy, kept_back] = *area_;
    auto& log = kept_back ? *kept_back
                          : kept_back.emplace(std::min<std::size_t>(expected, state_.room()),
                                              allocator_of_state(state_));
    if (log.contains(hash)) return true;
    if (log.hashes().size() < state_.room()) {
      log.push_back(hash);
      return true;
    }
    if constexpr (allocator_aware<State>) {
      target_ = &copy.emplace(state_, state_.get_allocator());
    } else {
      target_ = &copy.emplace(state_);
    }
    for (const std::uint64_t earlier : log.hashes()) target_->insert(earlier);
    return false;
  }

  State& state_;
  staging_area<State>* area_;
  State* target_;  ///< The state, or the copy once there is one.
};

template <growing_state State, class Fill>
CARDINALITY_DETAIL_NOINLINE void fill_through(State& state, staging_area<State>* area, Fill& fill) {
  staged_state<State> sink(state, area);
  fill(sink);
}

template <growing_state State, class Fill>
CARDINALITY_DETAIL_NOINLINE void insert_staged(State& state, std::size_t expected, Fill& fill) {
  staging_area<State> area(expected);
  detail::fill_through(state, &area, fill);
  area.commit(state);
}

/// Calls `fill(sink)`, which inserts up to `expected` hashes. If it runs out of memory, `state` is
/// as it was.
template <growing_state State, class Fill>
inline void insert_all_or_none(State& state, std::size_t expected, Fill fill) {
  if (const bool fits = expected <= state.room(); fits || state.empty()) {
    attempt_or_undo([&] { detail::fill_through<State>(state, nullptr, fill); },
                    [&] {
                      if (!fits) state.clear();
                    });
  } else {
    detail::insert_staged(state, expected, fill);
  }
}

}  // namespace cardinality::detail
