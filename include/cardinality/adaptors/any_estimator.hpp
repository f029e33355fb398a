#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>

#include <cardinality/adaptors/detail/adaptor.hpp>
#include <cardinality/adaptors/martingale.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/estimators/adaptive_counting.hpp>
#include <cardinality/estimators/exaloglog.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/hyperloglog_overlap.hpp>
#include <cardinality/estimators/hyperloglog_plus_plus.hpp>
#include <cardinality/estimators/kmv_sets.hpp>
#include <cardinality/estimators/linear_counting.hpp>
#include <cardinality/estimators/loglog.hpp>
#include <cardinality/estimators/set_union.hpp>
#include <cardinality/estimators/ultraloglog.hpp>

namespace cardinality {
namespace detail {

template <class... Sketches>
struct sketch_list {
  using variant = std::variant<Sketches...>;

  static constexpr std::array names{Sketches::name()...};

  template <class Sketch>
  static constexpr bool contains = one_of<Sketch, Sketches...>;

  template <class Other>
  static constexpr bool takes =
      contains<Other> || (directly_mergeable_into<Other, Sketches> || ...);

  /// Calls `visit(std::type_identity<Sketch>())` for each type, until a call returns true.
  template <class Visit>
  static bool any(Visit visit) {
    return (visit(std::type_identity<Sketches>()) || ...);
  }
};

/// Every estimator, with its default storage. The first is what a new `any_estimator` holds.
template <hasher Hasher>
using every_sketch =
    sketch_list<hyperloglog_plus_plus<Hasher>, hyperloglog<Hasher>, loglog<Hasher>,
                linear_counting<Hasher>, adaptive_counting<Hasher>, kmv<Hasher>,
                ultraloglog<Hasher>, exaloglog<Hasher>, martingale<hyperloglog<Hasher>>,
                martingale<ultraloglog<Hasher>>, martingale<exaloglog<Hasher>>>;

/// The calls that all of them have.
template <hasher Hasher>
struct common_calls {
  using hasher_type = Hasher;
  [[nodiscard]] double estimate() const;
};

inline failure kind_mismatch(std::string_view ours, std::string_view theirs) {
  return failure(errc::kind_mismatch, "expected ", ours, " but found ", theirs);
}

inline failure unmergeable(std::string_view name) {
  return failure(errc::invalid_argument, name, " cannot be merged into; use its sketch()");
}

}  // namespace detail

/// Any of the library's estimators, with its default storage, chosen at run time. A call costs one
/// dispatch, whatever the length of a range. A default-constructed one is a
/// `hyperloglog_plus_plus`.
template <hasher Hasher>
class basic_any_estimator
    : public detail::adaptor<basic_any_estimator<Hasher>, detail::common_calls<Hasher>> {
  using sketches = detail::every_sketch<Hasher>;

 public:
  basic_any_estimator() = default;

  /// Holds this sketch.
  template <class Sketch>
    requires(sketches::template contains<Sketch>)
  basic_any_estimator(Sketch sketch) : sketch_(std::move(sketch)) {}

  /// The held estimator's name, as `make_estimator` takes it.
  [[nodiscard]] std::string_view name() const noexcept {
    return sketches::names[(sketch_.index)()];  // X11 has a macro `index`.
  }

  /// The held estimator's size, as `make_estimator` takes it: its precision, k or bit count.
  [[nodiscard]] std::uint64_t size() const {
    return read(
        [](const auto& sketch) { return static_cast<std::uint64_t>(detail::size_of(sketch)); });
  }

  /// The held estimator if it is a `Sketch`, or else null.
  template <class Sketch>
    requires(sketches::template contains<Sketch>)
  [[nodiscard]] Sketch* get_if() noexcept {
    return std::get_if<Sketch>(&sketch_);
  }
  template <class Sketch>
    requires(sketches::template contains<Sketch>)
  [[nodiscard]] const Sketch* get_if() const noexcept {
    return std::get_if<Sketch>(&sketch_);
  }

  /// A copy that can be merged: of a martingale's sketch, or else of the held estimator itself.
  [[nodiscard]] basic_any_estimator sketch() const {
    return read([]<class Sketch>(const Sketch& held) -> basic_any_estimator {
      if constexpr (estimator<Sketch>) {
        return held;
      } else {
        return held.sketch();
      }
    });
  }

  /// As the held estimator's `reduced`; an error if it has none.
  [[nodiscard]] basic_any_estimator reduced(sketch_size smaller) const {
    return read([smaller]<class Sketch>(const Sketch& sketch) -> basic_any_estimator {
      if constexpr (detail::reducible<Sketch>) {
        return sketch.reduced(smaller);
      } else {
        detail::fail(errc::invalid_argument, Sketch::name(), " cannot be reduced");
      }
    });
  }

  /// Whether both hold the same kind of sketch, in the same state.
  [[nodiscard]] friend bool operator==(const basic_any_estimator& a, const basic_any_estimator& b) {
    return a.sketch_ == b.sketch_;
  }

 private:
  friend detail::access;

  template <class Call>
  auto read(Call call) const {  // NOLINT(modernize-use-nodiscard): `call` decides.
    return std::visit(call, sketch_);
  }
  template <class Call>
  auto write(Call call) {
    return std::visit(call, sketch_);
  }

  template <class Other>
    requires(sketches::template takes<Other>)
  detail::fault merge_or_refuse(const Other& other) {
    return write([&]<class Sketch>(Sketch& ours) -> detail::fault {
      if constexpr (detail::directly_mergeable_into<Other, Sketch>) {
        return detail::access::merge(ours, other);
      } else {
        return std::same_as<Other, Sketch> ? detail::unmergeable(name())
                                           : detail::kind_mismatch(name(), Other::name());
      }
    });
  }

  template <std::same_as<basic_any_estimator> Other>
  detail::fault merge_or_refuse(const Other& other) {
    return other.read([this](const auto& theirs) { return this->merge_or_refuse(theirs); });
  }

  typename sketches::variant sketch_;
};

/// The one for `default_hasher`.
using any_estimator = basic_any_estimator<default_hasher>;

/// The names that `make_estimator` takes.
[[nodiscard]] inline std::span<const std::string_view> estimator_names() noexcept {
  return detail::every_sketch<default_hasher>::names;
}

namespace detail {

/// Both as `hyperloglog`s, if one is that already and the other a `hyperloglog_plus_plus`.
template <hasher Hasher>
std::optional<std::array<hyperloglog<Hasher>, 2>> as_hyperloglogs(
    const basic_any_estimator<Hasher>& a, const basic_any_estimator<Hasher>& b) {
  using plain = hyperloglog<Hasher>;
  using plus_plus = hyperloglog_plus_plus<Hasher>;
  if (a.template get_if<plain>() && b.template get_if<plus_plus>()) {
    return {{*a.template get_if<plain>(), b.template get_if<plus_plus>()->to_hyperloglog()}};
  }
  if (a.template get_if<plus_plus>() && b.template get_if<plain>()) {
    return {{a.template get_if<plus_plus>()->to_hyperloglog(), *b.template get_if<plain>()}};
  }
  return std::nullopt;
}

}  // namespace detail

/// The union of two sketches of one kind and any sizes, at the smaller size. That of a
/// `hyperloglog` and a `hyperloglog_plus_plus` is a `hyperloglog`.
template <hasher Hasher>
[[nodiscard]] basic_any_estimator<Hasher> set_union(const basic_any_estimator<Hasher>& a,
                                                    const basic_any_estimator<Hasher>& b) {
  if (const auto pair = detail::as_hyperloglogs(a, b)) {
    return cardinality::set_union(pair->front(), pair->back());
  }
  return detail::access::read(a, [&]<class Sketch>(const Sketch& ours) {
    if constexpr (estimator<Sketch>) {
      if (const auto* const theirs = b.template get_if<Sketch>()) {
        return basic_any_estimator<Hasher>(cardinality::set_union(ours, *theirs));
      }
    }
    return a | b;
  });
}

/// The parts of two sets, from sketches that have a union: by that kind's own `estimate_overlap` if
/// it has one, and otherwise from the estimates of the two and of their union.
template <hasher Hasher>
[[nodiscard]] overlap estimate_overlap(const basic_any_estimator<Hasher>& a,
                                       const basic_any_estimator<Hasher>& b) {
  if (const auto pair = detail::as_hyperloglogs(a, b)) {
    return estimate_overlap(pair->front(), pair->back());
  }
  return detail::access::read(a, [&]<class Sketch>(const Sketch& ours) {
    if constexpr (requires { estimate_overlap(ours, ours); }) {
      if (const auto* const theirs = b.template get_if<Sketch>())
        return estimate_overlap(ours, *theirs);
    }
    // At one size, so that the errors of the three estimates largely cancel.
    const auto either = cardinality::set_union(a, b);
    const auto estimate = [&either](const basic_any_estimator<Hasher>& sketch) {
      return sketch.size() == either.size() ? sketch.estimate()
                                            : sketch.reduced(either.size()).estimate();
    };
    return inclusion_exclusion(estimate(a), estimate(b), either.estimate());
  });
}

}  // namespace cardinality
