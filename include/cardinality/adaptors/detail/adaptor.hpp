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

/// Passes every call on to a wrapped sketch, through `Derived::read(call)` if it is const and
/// through `Derived::write(call)` if not. `Derived` hides the calls that it does more about. A call
/// exists only if `Sketch` has it.
template <class Derived, class Sketch>
class adaptor : public estimator_interface<Derived, typename Sketch::hasher_type> {
 public:
  static constexpr std::string_view name() noexcept
    requires requires { Sketch::name(); }
  {
    return Sketch::name();
  }

  void add_hashes(std::span<const std::uint64_t> hashes) {
    change([&](auto& sketch) { sketch.add_hashes(hashes); });
  }
  void clear() {
    change([](auto& sketch) { sketch.clear(); });
  }

  template <class... Formula>
    requires requires(const Sketch& sketch, Formula... tag) { sketch.estimate(tag...); }
  [[nodiscard]] double estimate(Formula... tag) const {
    return ask([&](const auto& sketch) { return sketch.estimate(tag...); });
  }
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return ask([&](const auto& sketch) { return sketch.bounds(confidence); });
  }
  [[nodiscard]] double relative_error() const {
    return ask([](const auto& sketch) { return sketch.relative_error(); });
  }
  [[nodiscard]] bool empty() const {
    return ask([](const auto& sketch) { return sketch.empty(); });
  }
  [[nodiscard]] typename Sketch::hasher_type hash_function() const {
    return ask([](const auto& sketch) { return sketch.hash_function(); });
  }
  [[nodiscard]] std::size_t memory_usage() const {
    return sizeof(Derived) +
           ask([](const auto& sketch) { return sketch.memory_usage() - sizeof sketch; });
  }

  [[nodiscard]] int precision() const
    requires sized_by_precision<Sketch>
  {
    return ask([](const auto& sketch) { return sketch.precision(); });
  }
  [[nodiscard]] std::size_t register_count() const
    requires requires(const Sketch& sketch) { sketch.register_count(); }
  {
    return ask([](const auto& sketch) { return sketch.register_count(); });
  }
  [[nodiscard]] std::uint32_t register_at(sketch_size index) const
    requires has_registers<Sketch>
  {
    return ask([index](const auto& sketch) { return sketch.register_at(index); });
  }
  [[nodiscard]] std::size_t k() const
    requires sized_by_k<Sketch>
  {
    return ask([](const auto& sketch) { return sketch.k(); });
  }
  [[nodiscard]] std::uint64_t bit_count() const
    requires has_bitmap<Sketch>
  {
    return ask([](const auto& sketch) { return sketch.bit_count(); });
  }

  /// Wraps what `Sketch::for_error` makes of the same arguments.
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
