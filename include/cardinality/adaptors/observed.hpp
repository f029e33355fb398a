#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ranges>
#include <span>
#include <utility>

#include <cardinality/adaptors/detail/adaptor.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>

namespace cardinality {

namespace detail {

/// Stands for an iterator that lives elsewhere, and counts its steps.
template <std::input_iterator Iterator>
struct counting_iterator {
  using value_type = std::iter_value_t<Iterator>;
  using difference_type = std::iter_difference_t<Iterator>;

  Iterator* position;
  std::size_t* steps;

  decltype(auto) operator*() const { return **position; }
  counting_iterator& operator++() {
    ++*position;
    ++*steps;
    return *this;
  }
  void operator++(int) { ++*this; }
};

/// Where a `counting_iterator` ends.
template <class Sentinel>
struct counting_sentinel {
  Sentinel end;

  template <class Iterator>
  bool operator==(const counting_iterator<Iterator>& counted) const {
    return *counted.position == end;
  }
};

}  // namespace detail

/// Is told of each call on an `observed` sketch, after it has succeeded. Threads that share the
/// sketch without `synchronized`, even only to read, also share the observer.
template <class O>
concept observer = std::copyable<O> && requires(O watcher, std::size_t items, double estimate) {
  watcher.on_add(items);
  watcher.on_merge();
  watcher.on_estimate(estimate);
  watcher.on_clear();
};

/// Reports the adds, merges, estimates and clears of a sketch, for instance to a metrics writer. A
/// range is one report.
template <distinct_counter Sketch, observer Observer>
class observed : public detail::adaptor<observed<Sketch, Observer>, Sketch> {
 public:
  using wrapped_type = Sketch;

  observed() = default;

  /// Wraps this sketch.
  explicit observed(Sketch sketch, Observer watcher = Observer())
      : sketch_(std::move(sketch)), observer_(std::move(watcher)) {}

  /// Wraps an empty sketch of this size.
  explicit observed(sketch_size size, Observer watcher = Observer())
      : sketch_(size), observer_(std::move(watcher)) {}

  /// Constructs the sketch from the same arguments, and the observer from none.
  template <class... Options>
  observed(sketch_size size, typename Sketch::hasher_type hash, Options&&... options)
      : sketch_(size, std::move(hash), std::forward<Options>(options)...) {}

  /// This and the next five are the sketch's own calls, each followed by its report.
  template <item Item>
  void add(const Item& value) {
    sketch_.add(value);
    observer_.on_add(std::size_t{1});
  }

  template <item_range Range>
  void add_range(Range&& items) {
    std::size_t length = 0;
    if constexpr (std::ranges::sized_range<Range>) {
      length = static_cast<std::size_t>(std::ranges::size(items));
      sketch_.add_range(items);
    } else {
      auto position = std::ranges::begin(items);
      sketch_.add_range(std::ranges::subrange(
          detail::counting_iterator<decltype(position)>{&position, &length},
          detail::counting_sentinel<std::ranges::sentinel_t<Range>>{std::ranges::end(items)}));
    }
    observer_.on_add(length);
  }

  void add_hash(std::uint64_t hash) {
    sketch_.add_hash(hash);
    observer_.on_add(std::size_t{1});
  }

  void add_hashes(std::span<const std::uint64_t> hashes) {
    sketch_.add_hashes(hashes);
    observer_.on_add(hashes.size());
  }

  void clear() {
    sketch_.clear();
    observer_.on_clear();
  }

  template <class... Formula>
    requires requires(const Sketch& sketch, Formula... tag) { sketch.estimate(tag...); }
  [[nodiscard]] double estimate(Formula... tag) const {
    const double value = sketch_.estimate(tag...);
    observer_.on_estimate(value);
    return value;
  }

  /// The smaller sketch, with a copy of the observer.
  [[nodiscard]] observed reduced(sketch_size size) const
    requires detail::reducible<Sketch>
  {
    return observed(sketch_.reduced(size), observer_);
  }

  /// The wrapped sketch, whose calls are not reported.
  [[nodiscard]] const Sketch& sketch() const noexcept { return sketch_; }

  /// The observer, for reading what it has gathered.
  [[nodiscard]] const Observer& get_observer() const noexcept { return observer_; }

  /// Compares the sketches, and not the observers.
  [[nodiscard]] friend bool operator==(const observed& a, const observed& b) {
    return a.sketch_ == b.sketch_;
  }

 private:
  friend detail::access;

  template <class Call>
  auto read(Call call) const {
    return call(sketch_);
  }

  template <class Call>
  auto write(Call call) {
    return call(sketch_);
  }

  template <class Call>
  detail::fault merge_by(Call call) {
    detail::fault refusal = call(sketch_);
    if (!refusal) observer_.on_merge();
    return refusal;
  }

  template <detail::mergeable_into<Sketch> Other>
  detail::fault merge_or_refuse(const Other& other) {
    return merge_by([&](Sketch& sketch) { return detail::merge_into(sketch, other); });
  }

  Sketch sketch_;
  [[no_unique_address]] mutable Observer observer_{};
};

}  // namespace cardinality
