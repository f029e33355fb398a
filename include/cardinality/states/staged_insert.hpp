#pragma once

// Many inserts into a state that grows: running out of memory halfway must change nothing, and a
// state that turns out not to grow must not be copied.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/states/concepts.hpp>
#include <cardinality/states/hash_log.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

/// Stands in for a state. It keeps new hashes back for as long as they would fit, and from the
/// first that would not, it fills a copy.
template <growing_state State>
class staged_state {
 public:
  /// Up to `expected` hashes will come.
  staged_state(State& state, std::size_t expected) noexcept : state_(state), expected_(expected) {}

  void insert(std::uint64_t hash) {
    if (target_ != nullptr) {
      target_->insert(hash);
    } else if (!state_.holds(hash)) {
      keep_back(hash);
    }
  }

  [[nodiscard]] std::uint64_t idle_bits() const {
    return target_ != nullptr ? target_->idle_bits() : 0;
  }
  [[nodiscard]] std::size_t idle_bits_cost() const noexcept { return state_.idle_bits_cost(); }

  /// Brings the state up to date. Nothing here allocates.
  void commit() {
    if (copy_) {
      reconstruct(state_, std::move(*copy_));
    } else if (kept_back_) {
      for (const std::uint64_t hash : kept_back_->hashes()) state_.insert(hash);
    }
  }

 private:
  static auto allocator_of(const State& state) {
    if constexpr (allocator_aware<State>) {
      return state.get_allocator();
    } else {
      return std::allocator<std::byte>();
    }
  }

  CARDINALITY_DETAIL_APART void keep_back(std::uint64_t hash) {
    auto& log = kept_back_ ? *kept_back_
                           : kept_back_.emplace(std::min<std::size_t>(expected_, state_.room()),
                                                allocator_of(state_));
    if (log.contains(hash)) return;
    if (log.hashes().size() < state_.room()) {
      log.push_back(hash);
      return;
    }
    if constexpr (allocator_aware<State>) {
      target_ = &copy_.emplace(state_, state_.get_allocator());
    } else {
      target_ = &copy_.emplace(state_);
    }
    for (const std::uint64_t earlier : log.hashes()) target_->insert(earlier);
    target_->insert(hash);
  }

  State& state_;
  std::size_t expected_;
  State* target_ = nullptr;  ///< The copy, once there is one.
  std::optional<State> copy_;
  std::optional<hash_log<decltype(allocator_of(std::declval<State>()))>> kept_back_;
};

template <growing_state State, class Fill>
CARDINALITY_DETAIL_APART void insert_staged(State& state, std::size_t expected, Fill fill) {
  staged_state<State> staged(state, expected);
  fill(staged);
  staged.commit();
}

/// Calls `fill(sink)`, which inserts up to `expected` hashes. If it runs out of memory, `state` is
/// as it was.
template <growing_state State, class Fill>
inline void insert_all_or_none(State& state, std::size_t expected, Fill fill) {
  if (const bool fits = expected <= state.room(); fits || state.empty()) {
    attempt_or_undo([&] { fill(state); },
                    [&] {
                      if (!fits) state.clear();
                    });
  } else {
    insert_staged(state, expected, fill);
  }
}

}  // namespace cardinality::detail
