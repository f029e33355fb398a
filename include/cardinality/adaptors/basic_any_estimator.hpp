#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include <cardinality/adaptors/detail/adaptor.hpp>
#include <cardinality/adaptors/detail/kinds.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>

namespace cardinality {

namespace detail {

/// Stands for the held sketch in `adaptor`, and declares only what every estimator has.
template <hasher Hasher>
struct common_calls {
  using hasher_type = Hasher;
  [[nodiscard]] double estimate() const;
};

}  // namespace detail

/// Any of the library's estimators, with its default storage, chosen at run time (type erasure,
/// with no heap memory of its own). A call costs one dispatch, whatever the length of a range. A
/// default-constructed one is a `hyperloglog_plus_plus`.
template <hasher Hasher>
class basic_any_estimator
    : public detail::adaptor<basic_any_estimator<Hasher>, detail::common_calls<Hasher>> {
  using sketches = detail::every_sketch<Hasher>;
  using held_sketch = typename sketches::held;
  static_assert(sketches::names == detail::kinds.estimator_names);

 public:
  /// Holds an empty `hyperloglog_plus_plus`.
  basic_any_estimator() = default;

  /// Holds this sketch.
  template <class Sketch>
    requires(sketches::template contains<Sketch>)
  basic_any_estimator(Sketch sketch) : sketch_(std::move(sketch)) {}

  /// The held estimator's name, as `make_estimator` takes it.
  [[nodiscard]] std::string_view name() const noexcept {
    return sketches::names[sketch_.position()];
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
    return held_sketch::template get_if<Sketch>(sketch_);
  }
  template <class Sketch>
    requires(sketches::template contains<Sketch>)
  [[nodiscard]] const Sketch* get_if() const noexcept {
    return held_sketch::template get_if<Sketch>(sketch_);
  }

  /// A copy that can be merged into: the plain sketch of a martingale, or else the held estimator
  /// itself.
  [[nodiscard]] basic_any_estimator sketch() const {
    return read([]<class Sketch>(const Sketch& held) -> basic_any_estimator {
      if constexpr (estimator<Sketch>) {
        return held;
      } else {
        return held.sketch();
      }
    });
  }

  /// The held estimator at the size `smaller`. It refuses a kind that has no `reduced`.
  [[nodiscard]] basic_any_estimator reduced(sketch_size smaller) const {
    return read([smaller]<class Sketch>(const Sketch& sketch) -> basic_any_estimator {
      if constexpr (detail::reducible<Sketch>) {
        return sketch.reduced(smaller);
      } else {
        detail::fail(errc::invalid_argument, Sketch::name(), " cannot be reduced");
      }
    });
  }

  /// The number of registers, or 0 for a kind that has none.
  [[nodiscard]] std::size_t register_count() const {
    return read([]<class Sketch>(const Sketch& sketch) -> std::size_t {
      if constexpr (detail::has_registers<Sketch>) return sketch.register_count();
      return 0;
    });
  }

  /// The value of register `index`. It refuses an index out of range, and a kind with no registers.
  [[nodiscard]] std::uint32_t register_at(sketch_size index) const {
    return read([index]<class Sketch>(const Sketch& sketch) -> std::uint32_t {
      if constexpr (detail::has_registers<Sketch>) {
        return sketch.register_at(index);
      } else {
        detail::fail(errc::invalid_argument, Sketch::name(), " has no registers");
      }
    });
  }

  /// Whether both hold the same kind of sketch, in the same state.
  [[nodiscard]] friend bool operator==(const basic_any_estimator& a, const basic_any_estimator& b) {
    return a.read([&b]<class Sketch>(const Sketch& ours) {
      const auto* const theirs = b.template get_if<Sketch>();
      return theirs != nullptr && ours == *theirs;
    });
  }

 private:
  friend detail::access;

  template <class Call>
  auto read(Call call) const {  // NOLINT(modernize-use-nodiscard): `call` decides.
    return held_sketch::visit(sketch_, call);
  }
  template <class Call>
  auto write(Call call) {
    return held_sketch::visit(sketch_, call);
  }

  [[nodiscard]] const void* place_of(std::uint64_t hash) const noexcept {
    return read([hash]<class Sketch>(const Sketch& sketch) -> const void* {
      if constexpr (detail::placing_sketch<Sketch>) return detail::access::place_of(sketch, hash);
      return nullptr;
    });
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

  held_sketch sketch_;
};

/// A `basic_any_estimator` with the default hasher.
using any_estimator = basic_any_estimator<default_hasher>;

/// The names that `make_estimator` takes.
[[nodiscard]] inline std::span<const std::string_view> estimator_names() noexcept {
  return {detail::kinds.estimator_names.data(), detail::kinds.estimator_names.size()};
}

}  // namespace cardinality
