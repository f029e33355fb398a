#pragma once

// What an `any_sketch` holds: the calls of every kind, and the library's own kinds.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/columns/detail/row_feeder.hpp>
#include <cardinality/dynamic/any_sketch.hpp>
#include <cardinality/io/serialize.hpp>
#include <cardinality/io/unite_serialized.hpp>

/// A definition of the run-time layer is inline, unless one file of the program holds them all.
#ifdef CARDINALITY_SEPARATE_DYNAMIC
#define CARDINALITY_DETAIL_DYNAMIC
#else
#define CARDINALITY_DETAIL_DYNAMIC inline
#endif

namespace cardinality::detail {

/// `any_sketch` documents the calls. Where one takes another sketch, that `is_like` this one.
class any_held {
 public:
  using pointer = std::unique_ptr<any_held>;

  any_held(sketch_format its_format, bool sample) noexcept
      : format(its_format), is_sample(sample) {}
  virtual ~any_held() = default;

  [[nodiscard]] bool is_like(const any_held& other) const noexcept {
    return format == other.format && is_sample == other.is_sample;
  }

  [[nodiscard]] virtual pointer clone() const = 0;
  [[nodiscard]] virtual pointer emptied() const = 0;
  [[nodiscard]] virtual pointer mergeable() const { return clone(); }
  [[nodiscard]] virtual pointer reduced(sketch_size /*smaller*/) const {
    fail(errc::invalid_argument, name(), " cannot be reduced");
  }

  [[nodiscard]] virtual std::string_view name() const noexcept = 0;
  [[nodiscard]] virtual std::uint64_t size() const = 0;
  [[nodiscard]] virtual std::uint64_t seed() const = 0;
  [[nodiscard]] virtual bool depends_on_order() const noexcept { return false; }
  [[nodiscard]] virtual double estimate() const = 0;
  [[nodiscard]] virtual interval bounds(double confidence) const = 0;
  [[nodiscard]] virtual double relative_error() const = 0;
  [[nodiscard]] virtual bool empty() const = 0;
  [[nodiscard]] virtual std::size_t memory_usage() const = 0;
  [[nodiscard]] virtual bool equals(const any_held& other) const = 0;
  [[nodiscard]] virtual std::vector<std::byte> to_bytes(encoding how) const = 0;

  virtual void add_range(const arrow_column& items) = 0;
  virtual void add_hash(std::uint64_t hash) = 0;

  /// Adds the item of row `rows[i]` to `sketches[i]`, which has this one's format and seed. The
  /// rows are valid, and at most `batch_size`.
  virtual void add_grouped(any_held* const* sketches, const arrow_rows& items,
                           selection rows) const = 0;

  virtual void merge(const any_held& other) = 0;
  virtual void unite(const any_held& other) = 0;

  /// Returns false if the stored sketch must be loaded first.
  virtual bool unite_stored(std::span<const std::byte> /*bytes*/, read_limit /*limit*/) {
    return false;
  }

  [[nodiscard]] virtual overlap overlap_with(const any_held& other) const = 0;
  [[nodiscard]] virtual overlap_intervals overlap_bounds_with(const any_held& other,
                                                              double confidence) const = 0;
  [[nodiscard]] virtual interval containment_bounds_in(const any_held& other,
                                                       double confidence) const {
    return containment_bounds(overlap_bounds_with(other, confidence));
  }
  [[nodiscard]] virtual pointer part(set_operation /*operation*/, const any_held& /*other*/) const {
    fail(errc::invalid_argument, name(),
         " has no intersection or difference; its overlap gives their counts, and kmv and theta "
         "give them as sketches");
  }

  sketch_format format;
  bool is_sample;

 protected:
  any_held(const any_held&) = default;
};

/// The calls that are the same for every type of sketch.
template <class Derived, class Sketch>
class held_as : public any_held {
 public:
  explicit held_as(Sketch initial)
      : any_held(Derived::its_format, std::same_as<Sketch, kmv_sample<>>),
        sketch(std::move(initial)) {}

  static pointer make(Sketch initial) { return std::make_unique<Derived>(std::move(initial)); }
  static const Sketch& in(const any_held& held) { return static_cast<const Derived&>(held).sketch; }
  static Sketch& in(any_held& held) { return static_cast<Derived&>(held).sketch; }

  [[nodiscard]] pointer clone() const override {
    return std::make_unique<Derived>(static_cast<const Derived&>(*this));
  }
  [[nodiscard]] std::uint64_t seed() const override { return sketch.hash_function().seed(); }
  [[nodiscard]] double estimate() const override { return sketch.estimate(); }
  [[nodiscard]] interval bounds(double confidence) const override {
    return sketch.bounds(confidence);
  }
  [[nodiscard]] std::size_t memory_usage() const override { return sketch.memory_usage(); }
  [[nodiscard]] bool equals(const any_held& other) const override { return sketch == in(other); }
  [[nodiscard]] std::vector<std::byte> to_bytes(encoding how) const override {
    return cardinality::serialize(sketch, how);
  }

  Sketch sketch;
};

/// Those that are the same for every type that takes items.
template <class Derived, estimator Sketch>
class held_counter : public held_as<Derived, Sketch> {
 public:
  using held_counter::held_as::held_as;

  [[nodiscard]] any_held::pointer emptied() const override {
    Sketch empty = this->sketch;
    empty.clear();
    return Derived::make(std::move(empty));
  }
  [[nodiscard]] std::uint64_t size() const override {
    return static_cast<std::uint64_t>(size_of(this->sketch));
  }
  [[nodiscard]] double relative_error() const override { return this->sketch.relative_error(); }
  [[nodiscard]] bool empty() const override { return this->sketch.empty(); }
};

class held_estimator final : public held_counter<held_estimator, any_estimator> {
 public:
  static constexpr sketch_format its_format = sketch_format::own;

  using held_counter::held_counter;

  [[nodiscard]] pointer mergeable() const override { return make(sketch.sketch()); }
  [[nodiscard]] pointer reduced(sketch_size smaller) const override {
    return make(sketch.reduced(smaller));
  }

  [[nodiscard]] std::string_view name() const noexcept override { return sketch.name(); }
  [[nodiscard]] bool depends_on_order() const noexcept override {
    return kind_named(name()).holds == shape::martingale;
  }

  void add_range(const arrow_column& items) override { sketch.add_range(items); }
  void add_hash(std::uint64_t hash) override { sketch.add_hash(hash); }

  void add_grouped(any_held* const* sketches, const arrow_rows& items,
                   selection rows) const override {
    std::array<std::uint64_t, batch_size> hashes;
    detail::hash_rows(sketch.hash_function(), items, rows, hashes.data());
    std::array<hashed_item, batch_size> hashed;
    for (std::size_t i = 0; i < rows.size(); ++i) hashed[i].hash = hashes[i];
    row_feeder(sketches, hashed.data(), [](any_held* each) { return &in(*each); }).add(rows.size());
  }

  void merge(const any_held& other) override { sketch.merge(in(other)); }

  void unite(const any_held& other) override {
    if (name() == other.name() && size() == other.size()) return merge(other);
    sketch = set_union(sketch, in(other));
  }

  bool unite_stored(std::span<const std::byte> bytes, read_limit limit) override {
    const fault refusal = detail::unite(sketch, bytes, limit);
    const bool may_be_sample = refusal && refusal->code() == errc::kind_mismatch && name() == "kmv";
    if (!may_be_sample) fail_on(refusal);
    return !may_be_sample;
  }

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

class held_sample final : public held_as<held_sample, kmv_sample<>> {
 public:
  static constexpr sketch_format its_format = sketch_format::own;

  using held_as::held_as;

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

  /// That of a binomial count, with at least one hash.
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
  [[nodiscard]] pointer part(set_operation operation, const any_held& other) const override {
    return make(combined_sample(sketch, in(other), operation));
  }

  [[noreturn]] static void refuse_items() {
    fail(errc::invalid_argument,
         "a kmv_sample is the result of a set operation, and takes no more items");
  }
};

inline any_held& held_by(const any_sketch& sketch) noexcept { return *access::held(sketch); }

inline any_sketch sketch_of(any_held::pointer held) noexcept {
  return access::make<any_sketch>(std::move(held));
}

}  // namespace cardinality::detail
