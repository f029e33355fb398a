#pragma once

// The library's own kinds, as an `any_sketch` holds them.

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ranges>
#include <span>
#include <string_view>

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/columns/detail/row_feeder.hpp>
#include <cardinality/dynamic/detail/any_held.hpp>
#include <cardinality/io/unite_serialized.hpp>

namespace cardinality::detail {

/// What our estimators and their samples have in common.
template <std::derived_from<any_held> Base>
class held_own : public Base {
 public:
  static constexpr sketch_format its_format = sketch_format::own;

  using Base::Base;
  using Base::in;
  using Base::sketch;

  [[nodiscard]] overlap overlap_with(const any_held& other) const override {
    return estimate_overlap(sketch, in(other));
  }
  [[nodiscard]] overlap_intervals overlap_bounds_with(const any_held& other,
                                                      double confidence) const override {
    return overlap_bounds(sketch, in(other), confidence);
  }
  [[nodiscard]] interval containment_bounds_in(const any_held& other,
                                               double confidence) const override {
    return containment_bounds(sketch, in(other), confidence);
  }
};

class held_estimator final : public held_own<held_counter<held_estimator, any_estimator>> {
 public:
  using held_own::held_own;

  [[nodiscard]] pointer mergeable() const override { return make(sketch.sketch()); }
  [[nodiscard]] pointer reduced(sketch_size smaller) const override {
    return make(sketch.reduced(smaller));
  }

  [[nodiscard]] std::string_view name() const noexcept override { return sketch.name(); }
  [[nodiscard]] bool depends_on_order() const noexcept override {
    return kind_named(name()).holds == shape::martingale;
  }

  void add_range(const arrow_column& items) override {
    const arrow_rows& rows = access::rows(items);
    if (rows.type.layout == arrow_layout::hashes && rows.always_valid()) {
      sketch.add_hashes(
          {static_cast<const std::uint64_t*>(rows.values) + rows.offset, rows.size()});
    } else {
      sketch.add_range(items);
    }
  }

  void add_hash(std::uint64_t hash) override { sketch.add_hash(hash); }

  void add_grouped(any_held* const* sketches, const arrow_rows& items,
                   selection rows) const override {
    const auto held_at = [sketches](std::size_t i) { return sketches[i]; };
    if (add_to_recommended(held_at, items, rows)) return;
    add_hashed(sketches, [](any_held* each) { return &in(*each); }, items, rows);
  }

  /// The fast path of `add_grouped`, which saves a dispatch on the kind for each row. If all the
  /// sketches are of the recommended kind and have one seed, it adds the rows and returns true.
  template <std::invocable<std::size_t> HeldAt>
  static bool add_to_recommended(HeldAt held_at, const arrow_rows& items, selection rows) {
    if (rows.empty()) return true;
    using recommended = sparse<exaloglog<>>;
    std::array<recommended*, block_size> sketches;
    const std::uint64_t seed = held_at(0)->seed();
    for (std::size_t i = 0; i < rows.size(); ++i) {
      any_held& held = *held_at(i);
      if (held.format != its_format || held.is_sample) return false;
      sketches[i] = in(held).get_if<recommended>();
      if (sketches[i] == nullptr || sketches[i]->hash_function().seed() != seed) return false;
    }
    add_hashed(sketches.data(), [](recommended* each) { return each; }, items, rows);
    return true;
  }

  void merge(const any_held& other) override { sketch.merge(in(other)); }

  void unite(const any_held& other) override {
    if (name() == other.name() && size() == other.size()) {
      merge(other);
    } else {
      sketch = set_union(sketch, in(other));
    }
  }

  bool unite_stored(std::span<const std::byte> bytes, read_limit limit) override {
    const fault refusal = detail::unite(sketch, bytes, limit);
    const bool may_be_sample = refusal && refusal->code() == errc::kind_mismatch && name() == "kmv";
    if (!may_be_sample) fail_on(refusal);
    return !may_be_sample;
  }

 private:
  template <class Pointer, class SketchAt>
  static void add_hashed(Pointer const* pointers, SketchAt sketch_at, const arrow_rows& items,
                         selection rows) {
    word_block hashes;
    detail::hash_rows(sketch_at(pointers[0])->hash_function(), items, rows, hashes.data());
    const auto hashed = std::span(hashes) | std::views::transform(as_hashed_item);
    row_feeder(pointers, hashed.begin(), sketch_at).add(rows.size());
  }

  static constexpr auto as_hashed_item = [](std::uint64_t hash) { return hashed_item{hash}; };
};

class held_sample final : public held_own<held_as<held_sample, kmv_sample<>>> {
 public:
  using held_own::held_own;

  /// The sample of a "kmv", and otherwise null.
  static pointer of(const any_held& held) {
    if (held.name() != "kmv") return nullptr;
    return make(kmv_sample(*held_estimator::in(held).get_if<kmv<>>()));
  }

  [[nodiscard]] pointer emptied() const override {
    return make(kmv_sample(kmv<>(min_k, sketch.hash_function())));
  }

  [[nodiscard]] std::string_view name() const noexcept override { return kmv_sample<>::name(); }
  [[nodiscard]] std::uint64_t size() const override { return sketch.hashes().size(); }
  [[nodiscard]] bool empty() const override { return access::state(sketch).view().proves_empty(); }

  /// The relative error of a binomial count, taking the sample to have at least one hash.
  [[nodiscard]] double relative_error() const override {
    return std::sqrt((1 - sketch.theta()) / std::max<double>(static_cast<double>(size()), 1));
  }

  void add_range(const arrow_column& /*items*/) override { refuse_items(); }
  void add_hash(std::uint64_t /*hash*/) override { refuse_items(); }
  void add_grouped(any_held* const* /*sketches*/, const arrow_rows& /*items*/,
                   selection /*rows*/) const override {
    refuse_items();
  }

  void merge(const any_held& other) override { unite(other); }
  void unite(const any_held& other) override { sketch = set_union(sketch, in(other)); }

  [[nodiscard]] pointer part(set_operation operation, const any_held& other) const override {
    return make(combined_sample(sketch, in(other), operation));
  }

  [[noreturn]] static void refuse_items() {
    fail(errc::invalid_argument,
         "a kmv_sample is the result of a set operation, and takes no more items");
  }
};

}  // namespace cardinality::detail
