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

/// A map or a window. It is known by its shape, since those are defined further on.
template <class T>
concept collection = std::copyable<T> && requires(T& held) {
  typename T::hasher_type;
  held.merge(held);
  held.shrink_to_fit();
};

/// A result that borrows nothing: a view becomes a vector.
template <class Result>
auto detached(Result result) {
  if constexpr (std::ranges::view<Result>) {
    return std::vector<std::ranges::range_value_t<Result>>(result.begin(), result.end());
  } else {
    return result;
  }
}

// Each defines a call that goes to `Held`, and that exists only if `Held` has it.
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

/// The calls that read a map, a window or a view of one, each through `Derived::read(call)`.
template <class Derived, class Held>
class collection_queries {
 public:
  CARDINALITY_DETAIL_PASS_QUERY(bounds)
  CARDINALITY_DETAIL_PASS_QUERY(contains)
  CARDINALITY_DETAIL_PASS_QUERY(count)
  CARDINALITY_DETAIL_PASS_QUERY(empty)
  CARDINALITY_DETAIL_PASS_QUERY(estimate)
  CARDINALITY_DETAIL_PASS_QUERY(estimates)
  CARDINALITY_DETAIL_PASS_QUERY(hash_function)
  CARDINALITY_DETAIL_PASS_QUERY(keys)
  CARDINALITY_DETAIL_PASS_QUERY(newest)
  CARDINALITY_DETAIL_PASS_QUERY(precision)
  CARDINALITY_DETAIL_PASS_QUERY(relative_error)
  CARDINALITY_DETAIL_PASS_QUERY(size)
  CARDINALITY_DETAIL_PASS_QUERY(sketch)
  CARDINALITY_DETAIL_PASS_QUERY(span)
  CARDINALITY_DETAIL_PASS_QUERY(total)

  /// Its argument is converted by the caller, so that a literal gives no warning.
  [[nodiscard]] auto top(std::size_t most) const
    requires requires(const Held& held) { held.top(most); }
  {
    return access::read(static_cast<const Derived&>(*this),
                        [most](const Held& held) { return detail::detached(held.top(most)); });
  }
};

/// What `last` gives. It borrows the adaptor, and each call reads through that anew.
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

/// Passes every call on to a wrapped map or window, as `adaptor` does for a sketch.
template <class Derived, class Held>
class collection_adaptor : public collection_queries<Derived, Held> {
 public:
  using hasher_type = typename Held::hasher_type;

  static constexpr std::string_view name() noexcept { return Held::name(); }

  CARDINALITY_DETAIL_PASS_CHANGE(add)
  CARDINALITY_DETAIL_PASS_CHANGE(add_range)
  CARDINALITY_DETAIL_PASS_CHANGE(advance)
  CARDINALITY_DETAIL_PASS_CHANGE(clear)
  CARDINALITY_DETAIL_PASS_CHANGE(erase)
  CARDINALITY_DETAIL_PASS_CHANGE(shrink_to_fit)

  /// Adds all that another map or window has seen, which may be in an adaptor too.
  template <mergeable_into<Held> Other>
  void merge(const Other& other) {
    fail_on(access::merge(self(), other));
  }

  /// As `merge`, but returns the reason for a refusal.
  template <mergeable_into<Held> Other>
  [[nodiscard]] std::error_code try_merge(const Other& other) {
    return code_of(access::merge(self(), other));
  }

  /// The same as `merge`.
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

  /// A view of that range of time, with the calls of the window's own view.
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

  friend void swap(Derived& a, Derived& b) noexcept { a.swap(b); }

 private:
  [[nodiscard]] Derived& self() noexcept { return static_cast<Derived&>(*this); }
};

#undef CARDINALITY_DETAIL_PASS_QUERY
#undef CARDINALITY_DETAIL_PASS_CHANGE

}  // namespace cardinality::detail
