#pragma once

// What a window and a map of windows share.

#include <cstdint>
#include <memory>
#include <utility>

#include <cardinality/columns/detail/times.hpp>
#include <cardinality/detail/access.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/states/window_state.hpp>

namespace cardinality::detail {

/// The arguments of `last`, and the window or map that it was called on.
template <class Owner>
class time_range {
  using ticks = ticks_of<typename Owner::time_point>;

 public:
  /// It borrows the owner.
  template <whole_duration Length, whole_time Time>
  time_range(const Owner& owner, Length length, Time now)
      : length_(
            ticks::within("length", length, 0, static_cast<std::uint32_t>(owner.span().count()))),
        now_(ticks::at(now)),
        owner_(std::shared_ptr<const Owner>(), &owner) {}

  /// It keeps a temporary alive.
  template <whole_duration Length, whole_time Time>
  time_range(Owner&& owner, Length length, Time now)
      : time_range(std::as_const(owner), length, now) {
    owner_ = std::make_shared<const Owner>(std::move(owner));
  }

  [[nodiscard]] const Owner& owner() const noexcept { return *owner_; }

  /// How many ticks back from the owner's clock the range reaches. The owner may have been assigned
  /// a shorter span since `last` was called.
  [[nodiscard]] std::uint32_t length_under(const window_rule& rule) const noexcept {
    return rule.length_before(length_ < rule.span ? length_ : rule.span, now_);
  }

 private:
  std::uint32_t length_;
  std::uint64_t now_;
  std::shared_ptr<const Owner> owner_;
};

/// Why two windows cannot be merged, if so.
template <window_sketch Window>
fault window_mismatch(const Window& ours, const Window& theirs) {
  if (auto refusal = access::state(ours).rule().mismatch(access::state(theirs).rule()))
    return refusal;
  return hasher_mismatch(ours.hash_function().identity(), theirs.hash_function().identity());
}

}  // namespace cardinality::detail
