#pragma once

// The sketches of an `any_sketch_map`, by the numbers of their keys. They know nothing of those
// keys, so each kind is compiled once for all their types.

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include <cardinality/collections/detail/small_sets.hpp>
#include <cardinality/collections/sketch_map.hpp>
#include <cardinality/dynamic/detail/held_estimator.hpp>
#include <cardinality/io/payloads/keyed_values.hpp>
#include <cardinality/storage/chunked_array.hpp>

namespace cardinality::detail {

/// A type-erased `value_reader` for the sets that made it. It also serves as their footprint.
class any_value_reader {
 public:
  virtual ~any_value_reader() = default;

  virtual fault check_value(value_form form, std::span<const std::byte> value,
                            any_value_reader& footprint) = 0;
  [[nodiscard]] virtual std::uint64_t bytes() const = 0;

  template <class State>
  static void start_merge(State& /*map*/) noexcept {}

  template <class Sets>
  fault merge(value_form form, std::span<const std::byte> value, Sets& /*sets*/,
              key_number number) {
    return merge_value(form, value, number);
  }

 private:
  virtual fault merge_value(value_form form, std::span<const std::byte> value,
                            key_number number) = 0;
};

template <own_estimator Own, class Sets>
class value_reader_for final : public any_value_reader {
 public:
  value_reader_for(stored_sketch& stored, const Own& model, Sets& sets)
      : values_(stored, model), footprint_(model), sets_(sets) {}

  fault check_value(value_form form, std::span<const std::byte> value,
                    any_value_reader& /*footprint*/) override {
    return values_.check_value(form, value, footprint_);
  }
  [[nodiscard]] std::uint64_t bytes() const override { return footprint_.bytes(); }

 private:
  fault merge_value(value_form form, std::span<const std::byte> value, key_number number) override {
    return values_.merge(form, value, sets_, number);
  }

  value_reader<Own> values_;
  typename Sets::footprint footprint_;
  Sets& sets_;
};

/// The type-erased sets of a map. `held_sketches` documents most calls. Where a call takes other
/// sets, they must have the same model.
class set_store {
 public:
  virtual ~set_store() = default;

  [[nodiscard]] virtual std::unique_ptr<set_store> clone() const = 0;
  [[nodiscard]] virtual key_number size() const noexcept = 0;
  [[nodiscard]] virtual std::size_t memory_usage() const = 0;
  virtual void resize(key_number count) = 0;
  virtual void erase(key_number number) noexcept = 0;
  virtual void prefetch(std::span<const key_number> numbers) const noexcept = 0;

  [[nodiscard]] virtual bool is_empty(key_number number) const = 0;
  [[nodiscard]] virtual double estimate(key_number number) const = 0;
  [[nodiscard]] virtual any_sketch sketch(key_number number) const = 0;
  [[nodiscard]] virtual any_sketch total() const = 0;
  [[nodiscard]] virtual bool equal(key_number ours, const set_store& other,
                                   key_number theirs) const = 0;

  /// Adds the item of row `rows[i]` to the set `numbers[i]`.
  virtual void add(const key_number* numbers, const arrow_rows& items, selection rows) = 0;
  virtual void merge(key_number ours, const set_store& other, key_number theirs) = 0;

  /// The sketch is of the model's kind.
  virtual void merge(key_number number, const any_sketch& sketch) = 0;

  /// Serialization. These two are called only for the library's own kinds.
  virtual value_form write(byte_writer& out, key_number number, encoding how) const = 0;
  [[nodiscard]] virtual std::unique_ptr<any_value_reader> reader_of(stored_sketch& model) = 0;
};

/// The sets of a sparse kind, as a `sketch_map` has them.
template <table_sketch Sketch>
class sparse_store final : public set_store {
 public:
  explicit sparse_store(const Sketch& model) : sets_(model) {}
  sparse_store(const sparse_store& other) : sets_(other.sets_, {}) {}

  [[nodiscard]] std::unique_ptr<set_store> clone() const override {
    return std::make_unique<sparse_store>(*this);
  }
  [[nodiscard]] key_number size() const noexcept override { return sets_.size(); }
  [[nodiscard]] std::size_t memory_usage() const override {
    return sizeof *this + sets_.allocated_bytes();
  }
  void resize(key_number count) override { sets_.resize(count); }
  void erase(key_number number) noexcept override { sets_.erase(number); }
  void prefetch(std::span<const key_number> numbers) const noexcept override {
    sets_.prefetch(numbers);
  }

  [[nodiscard]] bool is_empty(key_number number) const override {
    return sets_.read(number, [](const auto& set) { return set.empty(); });
  }
  [[nodiscard]] double estimate(key_number number) const override {
    return sets_.read(number, [](const auto& set) { return set.estimate(); });
  }
  [[nodiscard]] any_sketch sketch(key_number number) const override {
    return united(number, number + 1);
  }
  [[nodiscard]] any_sketch total() const override { return united(0, size()); }
  [[nodiscard]] bool equal(key_number ours, const set_store& other,
                           key_number theirs) const override {
    return have_equal_sets(sets_, ours, sets_in(other), theirs);
  }

  void add(const key_number* numbers, const arrow_rows& items, selection rows) override {
    std::array<std::uint64_t, batch_size> hashes;
    detail::hash_rows(sets_.model().hash_function(), items, rows, hashes.data());
    rows.size() == 1 ? sets_.add(*numbers, hashes[0])
                     : sets_.add({numbers, rows.size()}, hashes.data());
  }
  void merge(key_number ours, const set_store& other, key_number theirs) override {
    sets_in(other).read(theirs, [&](const auto& set) { sets_.merge(ours, set); });
  }
  void merge(key_number number, const any_sketch& sketch) override {
    sets_.merge(number, *held_estimator::in(held_by(sketch)).get_if<Sketch>());
  }

  value_form write(byte_writer& out, key_number number, encoding how) const override {
    return sets_.read(number, [&](const auto& set) { return write_value(out, set, how); });
  }
  [[nodiscard]] std::unique_ptr<any_value_reader> reader_of(stored_sketch& model) override {
    return std::make_unique<value_reader_for<Sketch, small_sets<Sketch>>>(model, sets_.model(),
                                                                          sets_);
  }

 private:
  static const small_sets<Sketch>& sets_in(const set_store& other) noexcept {
    return static_cast<const sparse_store&>(other).sets_;
  }

  [[nodiscard]] any_sketch united(key_number first, key_number last) const {
    Sketch all = sets_.new_sketch();
    for (; first < last; ++first)
      sets_.read(first, [&all](const auto& set) { detail::merge_set(all, set); });
    return any_sketch(std::move(all));
  }

  small_sets<Sketch> sets_;
};

/// A whole sketch of any kind for each key.
class whole_store final : public set_store {
  using array = chunked_array<any_sketch, std::allocator<std::byte>>;

 public:
  class footprint : public array_footprint<any_sketch, std::allocator<std::byte>> {
   public:
    using array_footprint::array_footprint;

    void add(std::uint64_t heap_bytes, std::size_t /*entries*/) noexcept {
      array_footprint::add(sizeof(any_estimator) + heap_bytes);
    }
  };

  explicit whole_store(any_sketch model) : model_(std::move(model)), sketches_({}) {}
  whole_store(const whole_store& other) : model_(other.model_), sketches_(other.sketches_, {}) {}

  [[nodiscard]] std::unique_ptr<set_store> clone() const override {
    return std::make_unique<whole_store>(*this);
  }
  [[nodiscard]] key_number size() const noexcept override {
    return static_cast<key_number>(sketches_.size());
  }
  [[nodiscard]] std::size_t memory_usage() const override {
    std::size_t bytes = sizeof *this + model_.memory_usage() + sketches_.allocated_bytes();
    for (key_number number = 0; number < size(); ++number)
      bytes += sketches_[number].memory_usage();
    return bytes;
  }
  void resize(key_number count) override {
    while (size() < count) sketches_.emplace_back(model_);
  }
  void erase(key_number number) noexcept override { sketches_.replace_by_last(number); }
  void prefetch(std::span<const key_number> numbers) const noexcept override {
    for (const key_number number : numbers) simd::prefetch(&held_by(sketches_[number]));
  }

  [[nodiscard]] bool is_empty(key_number number) const override {
    return sketches_[number].empty();
  }
  [[nodiscard]] double estimate(key_number number) const override {
    return sketches_[number].estimate();
  }
  [[nodiscard]] any_sketch sketch(key_number number) const override { return sketches_[number]; }
  [[nodiscard]] any_sketch total() const override {
    any_sketch all = model_.mergeable();
    const bool are_mergeable = all.name() == model_.name();
    for (key_number number = 0; number < size(); ++number)
      are_mergeable ? all.merge(sketches_[number]) : all.merge(sketches_[number].mergeable());
    return all;
  }
  [[nodiscard]] bool equal(key_number ours, const set_store& other,
                           key_number theirs) const override {
    return sketches_[ours] == static_cast<const whole_store&>(other).sketches_[theirs];
  }

  void add(const key_number* numbers, const arrow_rows& items, selection rows) override {
    std::array<any_held*, batch_size> sketches;
    for (std::size_t i = 0; i < rows.size(); ++i) sketches[i] = &held_by(sketches_[numbers[i]]);
    held_by(model_).add_grouped(sketches.data(), items, rows);
  }
  void merge(key_number ours, const set_store& other, key_number theirs) override {
    merge(ours, static_cast<const whole_store&>(other).sketches_[theirs]);
  }
  void merge(key_number number, const any_sketch& sketch) override {
    sketches_[number].merge(sketch);
  }

  value_form write(byte_writer& out, key_number number, encoding how) const override {
    return write_value(out, held_estimator::in(held_by(sketches_[number])), how);
  }

  /// For a `value_reader`.
  template <class Call>
  void write(key_number number, Call call) {
    call(held_estimator::in(held_by(sketches_[number])));
  }

  [[nodiscard]] std::unique_ptr<any_value_reader> reader_of(stored_sketch& model) override {
    const auto make = [&]<class Own>(const Own& own) -> std::unique_ptr<any_value_reader> {
      if constexpr (estimator<Own> && !table_sketch<Own>) {
        return std::make_unique<value_reader_for<Own, whole_store>>(model, own, *this);
      } else {
        fail(unmergeable(Own::name()));
      }
    };
    return access::read(held_estimator::in(held_by(model_)), make);
  }

 private:
  any_sketch model_;
  array sketches_;
};

inline std::unique_ptr<set_store> store_for(const any_sketch& model) {
  if (model.format() != sketch_format::own) return std::make_unique<whole_store>(model);
  const auto make =
      [&model]<class Own>([[maybe_unused]] const Own& own) -> std::unique_ptr<set_store> {
    if constexpr (table_sketch<Own>) {
      return std::make_unique<sparse_store<Own>>(own);
    } else {
      return std::make_unique<whole_store>(model);
    }
  };
  return access::read(held_estimator::in(held_by(model)), make);
}

/// A `set_store` as the sets of a `map_state`.
class any_sets {
 public:
  using allocator_type = std::allocator<std::byte>;

  struct set {
    [[nodiscard]] bool empty() const { return store.is_empty(number); }
    friend value_form write_value(byte_writer& out, const set& one, encoding how) {
      return one.store.write(out, one.number, how);
    }

    const set_store& store;
    key_number number;
  };

  explicit any_sets(const any_sketch& model) : store_(store_for(model)) {}
  any_sets(const any_sets& other, const allocator_type& /*source*/) : store_(other->clone()) {}

  set_store* operator->() const noexcept { return store_.get(); }
  set_store& operator*() const noexcept { return *store_; }

  static allocator_type get_allocator() noexcept { return {}; }
  [[nodiscard]] std::size_t allocated_bytes() const { return store_->memory_usage(); }
  [[nodiscard]] key_number size() const noexcept { return store_->size(); }
  void resize(key_number count) { store_->resize(count); }
  void erase(key_number number) noexcept { store_->erase(number); }
  void prefetch(std::span<const key_number> numbers) const noexcept { store_->prefetch(numbers); }
  [[nodiscard]] bool counts_as_key(key_number number) const { return !store_->is_empty(number); }

  template <class Call>
  [[nodiscard]] auto read(key_number number, Call call) const {
    return call(set{*store_, number});
  }

 private:
  std::unique_ptr<set_store> store_;
};

}  // namespace cardinality::detail
