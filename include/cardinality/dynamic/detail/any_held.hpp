#pragma once

// What an `any_sketch` holds: the calls that every kind has.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iosfwd>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/dynamic/any_sketch.hpp>
#include <cardinality/io/serialize.hpp>

/// A definition of the run-time layer is inline, unless one file of the program holds them all.
#ifdef CARDINALITY_SEPARATE_DYNAMIC
#define CARDINALITY_DETAIL_DYNAMIC
#else
#define CARDINALITY_DETAIL_DYNAMIC inline
#endif

namespace cardinality::detail {

/// The interface behind the type erasure of `any_sketch`, which documents the calls. Where a call
/// takes another sketch, `is_like` must be true of it.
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

  /// Adds the item of row `rows[i]` to `sketches[i]`, which `is_like` this one and has its seed.
  /// The rows are valid, and at most `block_size`.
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

/// The CRTP base class with the calls that are the same for every type of sketch.
template <class Derived, class Sketch>
class held_as : public any_held {
 public:
  explicit held_as(Sketch initial)
      : any_held(Derived::its_format, std::same_as<Sketch, kmv_sample<>>),
        sketch(std::move(initial)) {}

  static pointer make(Sketch initial) { return std::make_unique<Derived>(std::move(initial)); }

  static fault load(std::span<const std::byte> bytes, read_limit limit,
                    const typename Sketch::hasher_type& hash, pointer& loaded) {
    std::optional<Sketch> result;
    fault refusal = detail::format<Sketch>::read(bytes, {limit, sizeof(Sketch)}, result, hash);
    if (!refusal && result) loaded = make(*std::move(result));
    return refusal;
  }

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

/// Adds the calls that are the same for every type that takes items.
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

/// An empty sketch of another system's format. This and the next two are in `source/systems.hpp`.
any_held::pointer make_system(sketch_format format, const sketch_options& options);

fault load_system(std::span<const std::byte> bytes, const load_options& options,
                  any_held::pointer& loaded);

fault read_system(std::istream& stream, const load_options& options, std::vector<std::byte>& bytes);

inline any_held& held_by(const any_sketch& sketch) noexcept { return *access::held(sketch); }

inline any_sketch sketch_of(any_held::pointer held) noexcept {
  return access::make<any_sketch>(std::move(held));
}

}  // namespace cardinality::detail
