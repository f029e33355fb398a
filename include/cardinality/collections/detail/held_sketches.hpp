#pragma once

// The sketches of a map, by the numbers of their keys. `small_sets` has the same calls.

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include <cardinality/collections/detail/key_table.hpp>
#include <cardinality/columns/detail/row_feeder.hpp>
#include <cardinality/estimators/detail/sketch_traits.hpp>
#include <cardinality/hash/hashed_item.hpp>
#include <cardinality/storage/chunked_array.hpp>

namespace cardinality::detail {

/// The allocator that a sketch was constructed with, or else the standard one.
template <class Sketch>
auto allocator_of(const Sketch& sketch) noexcept {
  if constexpr (requires { access::state(sketch).get_allocator(); }) {
    return access::state(sketch).get_allocator();
  } else if constexpr (requires { access::state(sketch).storage().get_allocator(); }) {
    return access::state(sketch).storage().get_allocator();
  } else {
    return std::allocator<std::byte>();
  }
}

template <class Sketch>
using allocator_for = decltype(detail::allocator_of(std::declval<const Sketch&>()));

/// An empty sketch like `model`, which is empty too, with memory from `source`. The model may have
/// been moved from.
template <estimator Sketch>
Sketch empty_like(const Sketch& model, [[maybe_unused]] const allocator_for<Sketch>& source) {
  if constexpr (std::allocator_traits<allocator_for<Sketch>>::is_always_equal::value) {
    Sketch copy(model);
    if constexpr (!has_observer<Sketch>) copy.clear();
    return copy;
  } else if constexpr (requires { model.max_sparse_entries(); }) {
    return Sketch(size_of(model), model.hash_function(), sparse_limit{model.max_sparse_entries()},
                  source);
  } else if constexpr (sized_by_precision<Sketch> && has_bitmap<Sketch>) {
    return Sketch(size_of(model), model.hash_function(), bitmap_size{model.bit_count()}, source);
  } else {
    return Sketch(size_of(model), model.hash_function(), source);
  }
}

/// Predicts `allocated_bytes()` after some sets are loaded, not counting the model. Each set is one
/// `Element` of an array.
template <class Element, allocator Allocator>
class array_footprint {
 public:
  template <class Model>
  explicit array_footprint(const Model& /*model*/) noexcept {}

  /// Counts a set that owns `heap_bytes` outside itself. Only `small_sets` needs its entries.
  void add(std::uint64_t heap_bytes, std::size_t /*entries*/ = 0) noexcept {
    ++count_;
    heap_bytes_ += heap_bytes;
  }

  [[nodiscard]] std::uint64_t bytes() const noexcept {
    return heap_bytes_ + chunked_array<Element, Allocator>::bytes_for(count_);
  }

 private:
  std::uint64_t count_ = 0;
  std::uint64_t heap_bytes_ = 0;
};

/// A whole sketch for each key.
template <estimator Sketch>
class held_sketches {
 public:
  using allocator_type = allocator_for<Sketch>;

  using footprint = array_footprint<Sketch, allocator_type>;

  /// Each key will start as `model`, which is empty.
  explicit held_sketches(Sketch model) : model_(std::move(model)), sketches_(get_allocator()) {}

  held_sketches(const held_sketches& other, const allocator_type& source)
      : held_sketches(empty_like(other.model_, source)) {
    resize(other.size());
    for (key_number number = 0; number < size(); ++number) merge(number, other[number]);
  }

  [[nodiscard]] const Sketch& model() const noexcept { return model_; }
  [[nodiscard]] Sketch new_sketch() const { return empty_like(model_, get_allocator()); }
  [[nodiscard]] allocator_type get_allocator() const noexcept { return allocator_of(model_); }
  [[nodiscard]] key_number size() const noexcept {
    return static_cast<key_number>(sketches_.size());
  }

  [[nodiscard]] std::size_t allocated_bytes() const {
    std::size_t bytes = sketches_.allocated_bytes() + model_.memory_usage() - sizeof(Sketch);
    for (key_number number = 0; number < size(); ++number) {
      bytes += sketches_[number].memory_usage() - sizeof(Sketch);
    }
    return bytes;
  }

  [[nodiscard]] Sketch& operator[](key_number number) noexcept { return sketches_[number]; }
  [[nodiscard]] const Sketch& operator[](key_number number) const noexcept {
    return sketches_[number];
  }

  /// Returns `call(set)` for the set of a key. A set has `estimate()`, `bounds()`, `empty()` and
  /// `==`.
  template <class Call>
  [[nodiscard]] auto read(key_number number, Call call) const {
    return call(sketches_[number]);
  }

  /// Whether this key is visible to the user. Only a window can become empty by itself.
  static constexpr bool counts_as_key(key_number /*number*/) noexcept { return true; }

  /// Appends empty sketches until there are `count`.
  void resize(key_number count) {
    while (size() < count) push_back(new_sketch());
  }

  void push_back(Sketch&& sketch) { sketches_.emplace_back(std::move(sketch)); }

  /// Removes a sketch. The last one takes its number.
  void erase(key_number number) noexcept { sketches_.replace_by_last(number); }

  void shrink_to_fit() { sketches_.shrink_to_fit(); }

  /// Prefetches what `merge` will need for these keys.
  void prefetch(std::span<const key_number> numbers) const noexcept {
    for (const key_number number : numbers) simd::prefetch(&sketches_[number]);
  }

  void add(key_number number, std::uint64_t hash) { sketches_[number].add_hash(hash); }

  /// Adds a batch of rows, in order.
  void add(std::span<const key_number> numbers, const std::uint64_t* hashes) {
    std::array<hashed_item, batch_size> items;
    for (std::size_t row = 0; row < numbers.size(); ++row) items[row].hash = hashes[row];
    row_feeder(numbers.data(), items.data(), [this](key_number number) {
      return &sketches_[number];
    }).add(numbers.size());
  }

  /// Merges a set that `read` gave, and that fits the model.
  void merge(key_number number, const Sketch& other) { sketches_[number].merge(other); }

  /// Calls `call` with the sketch of a key, to merge something large into it.
  template <class Call>
  void write(key_number number, Call call) {
    call(sketches_[number]);
  }

 private:
  Sketch model_;
  chunked_array<Sketch, allocator_type> sketches_;
};

}  // namespace cardinality::detail
