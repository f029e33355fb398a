#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include <cardinality/columns/detail/block_feeder.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/states/size_checks.hpp>

namespace cardinality::detail {

/// The CRTP base class of an adaptor. It forwards each const call to the wrapped sketch through
/// `Derived::read(call)`, and each other call through `Derived::write(call)`. `Derived` hides the
/// calls that it extends. A call exists only if `Sketch` has it.
template <class Derived, class Sketch>
class adaptor : public estimator_interface<Derived, typename Sketch::hasher_type> {
 public:
  /// The name of the wrapped sketch's kind.
  static constexpr std::string_view name() noexcept
    requires requires { Sketch::name(); }
  {
    return Sketch::name();
  }

  /// Counts precomputed hashes.
  void add_hashes(std::span<const std::uint64_t> hashes) {
    change([&](auto& sketch) { sketch.add_hashes(hashes); });
  }

  /// Forgets every item.
  void clear() {
    change([](auto& sketch) { sketch.clear(); });
  }

  /// The estimated number of distinct items, by the formula `tag` if one is given.
  template <class... Formula>
    requires requires(const Sketch& sketch, Formula... tag) { sketch.estimate(tag...); }
  [[nodiscard]] double estimate(Formula... tag) const {
    return ask([&](const auto& sketch) { return sketch.estimate(tag...); });
  }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return ask([&](const auto& sketch) { return sketch.bounds(confidence); });
  }

  /// The standard error, as a fraction of the count.
  [[nodiscard]] double relative_error() const {
    return ask([](const auto& sketch) { return sketch.relative_error(); });
  }

  /// Whether nothing has been counted.
  [[nodiscard]] bool empty() const {
    return ask([](const auto& sketch) { return sketch.empty(); });
  }

  /// A copy of the sketch's hasher.
  [[nodiscard]] typename Sketch::hasher_type hash_function() const {
    return ask([](const auto& sketch) { return sketch.hash_function(); });
  }

  /// The bytes of the object and of all that the sketch owns.
  [[nodiscard]] std::size_t memory_usage() const {
    return sizeof(Derived) +
           ask([](const auto& sketch) { return sketch.memory_usage() - sizeof sketch; });
  }

  /// The base-2 logarithm of the number of registers.
  [[nodiscard]] int precision() const
    requires sized_by_precision<Sketch>
  {
    return ask([](const auto& sketch) { return sketch.precision(); });
  }

  /// The number of registers.
  [[nodiscard]] std::size_t register_count() const
    requires requires(const Sketch& sketch) { sketch.register_count(); }
  {
    return ask([](const auto& sketch) { return sketch.register_count(); });
  }

  /// The value of register `index`. It refuses an index that is not below `register_count()`.
  [[nodiscard]] std::uint32_t register_at(sketch_size index) const
    requires has_registers<Sketch>
  {
    return ask([index](const auto& sketch) { return sketch.register_at(index); });
  }

  /// The most hashes that a `kmv` keeps.
  [[nodiscard]] std::size_t k() const
    requires sized_by_k<Sketch>
  {
    return ask([](const auto& sketch) { return sketch.k(); });
  }

  /// The number of bits in the sketch's bitmap.
  [[nodiscard]] std::uint64_t bit_count() const
    requires has_bitmap<Sketch>
  {
    return ask([](const auto& sketch) { return sketch.bit_count(); });
  }

  /// Wraps the sketch that `Sketch::for_error(error, arguments...)` returns.
  template <class... Arguments>
    requires requires(Arguments&&... arguments) {
      Sketch::for_error(0.1, std::forward<Arguments>(arguments)...);
    }
  [[nodiscard]] static Derived for_error(double error, Arguments&&... arguments) {
    return access::make<Derived>(
        from_call, [&] { return Sketch::for_error(error, std::forward<Arguments>(arguments)...); });
  }

 private:
  friend access;

  template <class Item>
  void take_item(const Item& value) {
    change([&](auto& sketch) { sketch.add(value); });
  }
  template <class Range>
  void take_range(Range& items) {
    change([&](auto& sketch) { sketch.add_range(items); });
  }
  void take_hash(std::uint64_t hash) {
    change([&](auto& sketch) { sketch.add_hash(hash); });
  }

  template <class Call>
  [[nodiscard]] auto ask(Call call) const {
    return access::read(this->self(), call);
  }
  template <class Call>
  void change(Call call) {
    access::write(this->self(), call);
  }
};

}  // namespace cardinality::detail
