#pragma once

// The calls of an adaptor around a `sketch_map` or a `sliding_window`.

#include <concepts>
#include <cstddef>
#include <ranges>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/access.hpp>
#include <cardinality/detail/fault.hpp>

namespace cardinality::detail {

/// A map or a window. It is detected by its members, since those types are defined in later
/// headers.
template <class T>
concept collection = std::copyable<T> && requires(T& held) {
  typename T::hasher_type;
  held.merge(held);
  held.shrink_to_fit();
};

/// Copies a view into a vector, so that the result stays valid after a lock is released. Any other
/// result is returned as it is.
template <class Result>
auto detached(Result result) {
  if constexpr (std::ranges::view<Result>) {
    return std::vector<std::ranges::range_value_t<Result>>(result.begin(), result.end());
  } else {
    return result;
  }
}

// Each macro defines a member that forwards to `Held`, and that exists only if `Held` has it.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names.
#define CARDINALITY_DETAIL_PASS_QUERY(call)                                                       \
  template <class... Arguments>                                                                   \
    requires requires(const Held& held, const Arguments&... given) { held.call(given...); }       \
  [[nodiscard]] auto call(const Arguments&... given) const {                                      \
    return access::read(static_cast<const Derived&>(*this),                                       \
                        [&](const Held& held) { return detail::detached(held.call(given...)); }); \
  }
#define CARDINALITY_DETAIL_PASS_CHANGE(call)                                    \
  template <class... Arguments>                                                 \
    requires requires(Held& held, Arguments&... given) { held.call(given...); } \
  auto call(Arguments&&... given) {                                             \
    return access::write(static_cast<Derived&>(*this),                          \
                         [&](Held& held) { return held.call(given...); });      \
  }
// NOLINTEND(bugprone-macro-parentheses)

/// A CRTP base class with the const calls of a map, a window or a view of one. Each goes through
/// `Derived::read(call)`.
template <class Derived, class Held>
class collection_queries {
 public:
  /// A confidence interval for the count of a key, or of a window's view.
  CARDINALITY_DETAIL_PASS_QUERY(bounds)

  /// Whether the map has a key.
  CARDINALITY_DETAIL_PASS_QUERY(contains)

  /// The estimate, rounded and clamped.
  CARDINALITY_DETAIL_PASS_QUERY(count)

  /// Whether it holds no items.
  CARDINALITY_DETAIL_PASS_QUERY(empty)

  /// The estimated number of distinct items of a key, or of a window's view.
  CARDINALITY_DETAIL_PASS_QUERY(estimate)

  /// A vector of all keys with their estimates.
  CARDINALITY_DETAIL_PASS_QUERY(estimates)

  /// A copy of the hasher.
  CARDINALITY_DETAIL_PASS_QUERY(hash_function)

  /// A vector of all keys.
  CARDINALITY_DETAIL_PASS_QUERY(keys)

  /// The latest time that the window or the map of windows was given.
  CARDINALITY_DETAIL_PASS_QUERY(newest)

  /// The precision of the sketches or windows.
  CARDINALITY_DETAIL_PASS_QUERY(precision)

  /// A window's standard error, as a fraction of the count.
  CARDINALITY_DETAIL_PASS_QUERY(relative_error)

  /// The number of keys.
  CARDINALITY_DETAIL_PASS_QUERY(size)

  /// The sketch of a key, or of a window's view, as a copy.
  CARDINALITY_DETAIL_PASS_QUERY(sketch)

  /// How far back a window remembers.
  CARDINALITY_DETAIL_PASS_QUERY(span)

  /// The union of the sketches of all keys.
  CARDINALITY_DETAIL_PASS_QUERY(total)

  /// Up to `most` keys with the largest estimates. It is not a template like the others, so that a
  /// literal argument gives no conversion warning.
  [[nodiscard]] auto top(std::size_t most) const
    requires requires(const Held& held) { held.top(most); }
  {
    return access::read(static_cast<const Derived&>(*this),
                        [most](const Held& held) { return detail::detached(held.top(most)); });
  }
};

/// What an adaptor's `last` returns. It borrows the adaptor, and each call reads through it again.
template <class Adaptor, class View, class Length, class Time>
class recent_view : public collection_queries<recent_view<Adaptor, View, Length, Time>, View> {
 public:
  /// It refuses what `last` refuses.
  recent_view(const Adaptor& owner, Length length, Time now)
      : owner_(&owner), length_(length), now_(now) {
    read([](const View& /*checked*/) {});
  }

 private:
  friend access;

  template <std::invocable<const View&> Call>
  auto read(Call call) const {  // NOLINT(modernize-use-nodiscard): a call may give nothing.
    return access::read(*owner_, [&](const auto& held) { return call(held.last(length_, now_)); });
  }

  const Adaptor* owner_;
  Length length_;
  Time now_;
};

/// The CRTP base class that forwards every call to a wrapped map or window, as `adaptor` does for a
/// sketch.
template <class Derived, class Held>
class collection_adaptor : public collection_queries<Derived, Held> {
 public:
  using hasher_type = typename Held::hasher_type;

  /// The name of the wrapped kind.
  static constexpr std::string_view name() noexcept { return Held::name(); }

  /// Counts one item, with the key or the time that the wrapped type takes.
  CARDINALITY_DETAIL_PASS_CHANGE(add)

  /// Counts a column of items, with the keys or the times that the wrapped type takes.
  CARDINALITY_DETAIL_PASS_CHANGE(add_range)

  /// Moves a window's clock forward.
  CARDINALITY_DETAIL_PASS_CHANGE(advance)

  /// Forgets every key and item.
  CARDINALITY_DETAIL_PASS_CHANGE(clear)

  /// Erases a key of a map, and returns 1 if it was there, or else 0.
  CARDINALITY_DETAIL_PASS_CHANGE(erase)

  /// Frees unused memory.
  CARDINALITY_DETAIL_PASS_CHANGE(shrink_to_fit)

  /// Adds all that another map or window has seen, which may be in an adaptor too.
  template <mergeable_into<Held> Other>
  void merge(const Other& other) {
    fail_on(access::merge(self(), other));
  }

  /// Merges as `merge` does, but returns an error code for a refusal instead of throwing.
  template <mergeable_into<Held> Other>
  [[nodiscard]] std::error_code try_merge(const Other& other) {
    return code_of(access::merge(self(), other));
  }

  /// Does `merge(other)`, and returns `*this`.
  template <mergeable_into<Held> Other>
  Derived& operator|=(const Other& other) {
    merge(other);
    return self();
  }

  /// Adds all that a sketch has seen to one key of a map.
  template <class Key, class Other>
    requires requires(Held& held, const Key& key, const Other& other) { held.merge(key, other); }
  void merge(const Key& key, const Other& other) {
    access::write(self(), [&](Held& held) { held.merge(key, other); });
  }

  /// Merges as `merge(key, other)` does, but returns an error code for a refusal instead of
  /// throwing.
  template <class Key, class Other>
    requires requires(Held& held, const Key& key, const Other& other) { held.merge(key, other); }
  [[nodiscard]] std::error_code try_merge(const Key& key, const Other& other) {
    return access::write(self(), [&](Held& held) { return held.try_merge(key, other); });
  }

  /// A view of the last `length` of time, as the wrapped type's `last` defines it. It borrows the
  /// adaptor, so a temporary has none.
  template <class Length, class Time>
    requires requires(const Held& held, Length length, Time now) { held.last(length, now); }
  [[nodiscard]] auto last(Length length, Time now) const& {
    using view = decltype(std::declval<const Held&>().last(length, now));
    return recent_view<Derived, view, Length, Time>(static_cast<const Derived&>(*this), length,
                                                    now);
  }
  template <class Length, class Time>
  void last(Length length, Time now) const&& = delete;

  /// The bytes of the object and of all that it owns.
  [[nodiscard]] std::size_t memory_usage() const {
    return sizeof(Derived) + access::read(static_cast<const Derived&>(*this), [](const Held& held) {
             return held.memory_usage() - sizeof held;
           });
  }

  /// Does `a.swap(b)`.
  friend void swap(Derived& a, Derived& b) noexcept { a.swap(b); }

 private:
  [[nodiscard]] Derived& self() noexcept { return static_cast<Derived&>(*this); }
};

#undef CARDINALITY_DETAIL_PASS_QUERY
#undef CARDINALITY_DETAIL_PASS_CHANGE

}  // namespace cardinality::detail
