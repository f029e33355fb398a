#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ranges>
#include <span>
#include <utility>

#include <cardinality/adaptors/detail/adaptor.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/storage/assignment.hpp>

namespace cardinality {

namespace detail {

/// Advances an iterator that lives elsewhere, and counts the items that it passes.
template <std::input_iterator Iterator, bool Nullable>
struct counting_iterator {
  using value_type = std::iter_value_t<Iterator>;
  using difference_type = std::iter_difference_t<Iterator>;

  Iterator* position;
  std::size_t* items;

  decltype(auto) operator*() const { return **position; }
  counting_iterator& operator++() {
    if constexpr (Nullable) {
      *items += (**position).has_value() ? 1U : 0U;
    } else {
      ++*items;
    }
    ++*position;
    return *this;
  }
  void operator++(int) { ++*this; }
};

/// Where a `counting_iterator` ends.
template <class Sentinel>
struct counting_sentinel {
  Sentinel end;

  template <class Iterator, bool Nullable>
  bool operator==(const counting_iterator<Iterator, Nullable>& counted) const {
    return *counted.position == end;
  }
};

}  // namespace detail

/// Is notified of each call on an `observed` sketch, after it has succeeded. Threads that share the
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
  using hasher_type = typename Sketch::hasher_type;

  /// Default-constructs the sketch and the observer. It is a template so that the constraint is
  /// checked late, since the observer may be nested in a class that is still incomplete.
  template <std::default_initializable = Sketch, std::default_initializable = Observer>
  constexpr observed() {}  // NOLINT(modernize-use-equals-default): a template cannot.

  /// Wraps this sketch.
  explicit observed(Sketch sketch, Observer watcher = Observer())
      : parts_(std::move(watcher), std::in_place, std::move(sketch)) {}

  /// Wraps an empty sketch of this size.
  explicit observed(sketch_size size, Observer watcher = Observer())
      : parts_(std::move(watcher), std::in_place, size) {}

  /// Constructs the sketch from these arguments, and default-constructs the observer.
  template <class... Options>
  observed(sketch_size size, hasher_type hash, Options&&... options)
      : parts_(Observer(), std::in_place, size, std::move(hash),
               std::forward<Options>(options)...) {}

  /// Counts one item, and reports `on_add(1)`. The base class has `add`, `add_range` and `add_hash`
  /// too. They are repeated here since programs rely on pointers to them being members of this
  /// class.
  template <detail::item_for<hasher_type> Item>
    requires(!detail::claims_library_kind<hasher_type>)
  void add(const Item& value) {
    take_item(value);
  }

  /// Counts one item, and warns that the hasher claims one of the library's kinds.
  template <detail::item_for<hasher_type> Item>
    requires detail::claims_library_kind<hasher_type>
  CARDINALITY_DETAIL_CLAIMED_KIND void add(const Item& value) {
    take_item(value);
  }

  /// Counts each item of a range, and calls `on_add` once, with the number of rows that are not
  /// NULL.
  template <detail::range_for<hasher_type> Range>
    requires(!detail::claims_library_kind<hasher_type> && !detail::text_range<Range>)
  void add_range(Range&& items) {
    take_range(items);
  }

  /// Counts a range, and warns that the hasher claims one of the library's kinds.
  template <detail::range_for<hasher_type> Range>
    requires detail::claims_library_kind<hasher_type> && (!detail::text_range<Range>)
  CARDINALITY_DETAIL_CLAIMED_KIND void add_range(Range&& items) {
    take_range(items);
  }

  /// Counts each character of a text, and warns that `add(text)` was probably meant.
  template <detail::range_for<hasher_type> Range>
    requires detail::text_range<Range>
  CARDINALITY_DETAIL_TEXT_AS_RANGE void add_range(Range&& text) {
    auto characters = detail::characters_of(text);
    take_range(characters);
  }

  /// Counts a precomputed hash, and reports `on_add(1)`.
  void add_hash(std::uint64_t hash) {
    parts_.value.add_hash(hash);
    listener().on_add(std::size_t{1});
  }

  /// Counts precomputed hashes, and reports `on_add(hashes.size())`.
  void add_hashes(std::span<const std::uint64_t> hashes) {
    parts_.value.add_hashes(hashes);
    listener().on_add(hashes.size());
  }

  /// Forgets every item, and reports `on_clear()`.
  void clear() {
    parts_.value.clear();
    listener().on_clear();
  }

  /// Returns the sketch's estimate, and reports it to `on_estimate`.
  template <class... Formula>
    requires requires(const Sketch& sketch, Formula... tag) { sketch.estimate(tag...); }
  [[nodiscard]] double estimate(Formula... tag) const {
    const double value = sketch().estimate(tag...);
    listener().on_estimate(value);
    return value;
  }

  /// A copy reduced to `size`, with a copy of the observer.
  [[nodiscard]] observed reduced(sketch_size size) const
    requires detail::reducible<Sketch>
  {
    return observed(detail::from_call, [&] { return sketch().reduced(size); }, listener());
  }

  /// Exchanges the sketches, by their own `swap`, and the observers.
  void swap(observed& other) noexcept {
    detail::swap_parts(parts_.value, other.parts_.value);
    detail::swap_parts(listener(), other.listener());
  }

  /// The wrapped sketch, whose calls are not reported.
  [[nodiscard]] const Sketch& sketch() const noexcept { return parts_.value; }

  /// The observer, for reading what it has gathered.
  [[nodiscard]] const Observer& get_observer() const noexcept { return listener(); }

  /// Compares the sketches, and not the observers.
  [[nodiscard]] friend bool operator==(const observed& a, const observed& b) {
    return a.sketch() == b.sketch();
  }

 private:
  friend detail::access;

  template <std::invocable Make>
  observed(detail::from_call_t tag, Make make, Observer watcher = Observer())
      : parts_(std::move(watcher), tag, make) {}

  [[nodiscard]] Observer& listener() const noexcept { return parts_.label; }

  template <class Item>
  void take_item(const Item& value) {
    parts_.value.add(value);
    listener().on_add(std::size_t{1});
  }

  template <class Range>
  void take_range(Range& items) {
    std::size_t length = 0;
    if constexpr (detail::dynamic_column<Range> || detail::has_validity<Range>) {
      const auto& rows = detail::rows_in<true>(items, detail::length_of(items));
      for (std::size_t row = 0; row < rows.size(); ++row) length += rows.is_valid(row) ? 1U : 0U;
      parts_.value.add_range(items);
    } else if constexpr (std::ranges::sized_range<Range> && !detail::nullable_items<Range>) {
      length = static_cast<std::size_t>(std::ranges::size(items));
      parts_.value.add_range(items);
    } else {
      auto position = std::ranges::begin(items);
      parts_.value.add_range(std::ranges::subrange(
          detail::counting_iterator<decltype(position), detail::nullable_items<Range>>{&position,
                                                                                       &length},
          detail::counting_sentinel<std::ranges::sentinel_t<Range>>{std::ranges::end(items)}));
    }
    listener().on_add(length);
  }

  template <class Call>
  auto read(Call call) const {
    return call(sketch());
  }

  template <class Call>
  auto write(Call call) {
    return call(parts_.value);
  }

  template <class Call>
  detail::fault merge_by(Call call) {
    detail::fault refusal = call(parts_.value);
    if (!refusal) listener().on_merge();
    return refusal;
  }

  template <detail::mergeable_into<Sketch> Other>
  detail::fault merge_or_refuse(const Other& other) {
    return merge_by([&](Sketch& inner) { return detail::merge_into(inner, other); });
  }

  mutable detail::labelled<Sketch, Observer> parts_;  ///< Even `const` calls change the observer.
};

}  // namespace cardinality
