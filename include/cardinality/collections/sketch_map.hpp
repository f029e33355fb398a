#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include <cardinality/collections/detail/held_sketches.hpp>
#include <cardinality/collections/detail/map_base.hpp>
#include <cardinality/collections/detail/map_feeder.hpp>
#include <cardinality/collections/detail/small_sets.hpp>
#include <cardinality/collections/detail/sorted_rows.hpp>
#include <cardinality/collections/map_key.hpp>
#include <cardinality/collections/window_map.hpp>
#include <cardinality/columns/detail/columns.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/sparse.hpp>

namespace cardinality {
namespace detail {

template <class Sketch>
void merge_set(Sketch& target, const Sketch& set) {
  target.merge(set);
}

template <class Sketch, register_rule Rule>
void merge_set(Sketch& target, const small_set<Rule>& set) {
  set.table.for_each([&target](auto entry) { target.add_hash(entry.witness()); });
}

/// Equal sets have the same form, since each is in the lowest tier that it fits.
template <class Sets>
bool have_equal_sets(const Sets& ours, key_number number, const Sets& theirs, key_number other) {
  return ours.read(number, [&]<class Ours>(const Ours& a) {
    return theirs.read(other, [&a]<class Theirs>(const Theirs& b) {
      if constexpr (std::same_as<Ours, Theirs>) return a == b;
      return false;
    });
  });
}

}  // namespace detail

/// A sketch for each key: `COUNT(DISTINCT item) GROUP BY key`. The sketch of a key is exactly the
/// one that its items would have made alone, and no key has an empty one. With a sparse estimator,
/// a key of up to four items takes 16 bytes beside the key itself and its index.
///
/// All memory comes from the estimator's allocator. With `std::allocator`, a long `add_range` also
/// takes up to 4.9 MB while it runs. If memory runs out, the map holds some of the rows or keys of
/// the call, and repeating the call gives the full result. Any other refusal changes nothing.
template <map_key Key, class Sketch = sparse<exaloglog<>>>
class sketch_map : public detail::map_base<sketch_map<Key, Sketch>, Key, Sketch,
                                           typename detail::sets_for<Sketch>::type> {
  static_assert(estimator<Sketch> && hasher<typename Sketch::hasher_type>,
                "a sketch_map holds one of the library's own estimators that can be merged");

  using base = typename sketch_map::map_base;
  using base::number_of;
  using base::sets;
  using base::state;
  using base::table;
  using packed_key = typename base::rules::packed;

 public:
  using typename base::allocator_type;
  using typename base::hasher_type;

  /// An empty map, whose sketches have the default size.
  sketch_map() : sketch_map(Sketch()) {}

  /// An empty map, whose sketches are constructed from these arguments.
  template <class... Options>
    requires std::constructible_from<Sketch, sketch_size, hasher_type, Options...>
  explicit sketch_map(sketch_size size, hasher_type hash = hasher_type(), Options&&... options)
      : sketch_map(Sketch(size, std::move(hash), std::forward<Options>(options)...)) {}

  /// An empty map, whose sketches start as `model`, which must be empty.
  explicit sketch_map(Sketch model) : base(std::move(model)) {
    // Only an `any_estimator` can refuse, if it holds a martingale.
    if constexpr (!requires { typename detail::state_of<Sketch>; })
      sets().new_sketch().merge(sets().model());
  }

  /// Counts an item for a key. It refuses a key that `Key` cannot hold.
  template <key_for<Key> Like = Key, item Item>
  void add(const Like& key, const Item& value) {
    const std::uint64_t hash = cardinality::hash_item(this->hash_function(), value);
    add_one(base::checked(key), hash);
  }

  /// Does `add(keys[i], items[i])` for each row i, but faster. It skips a row whose key or item is
  /// NULL, and refuses columns of unequal lengths.
  template <detail::key_column_for<Key> Keys, detail::item_column Items>
  void add_range(Keys&& keys, Items&& items) {
    const std::size_t rows = detail::common_length(items, keys, "keys");
    const detail::key_number before = table().size();
    detail::sorted_rows kept_back(sorts_rows ? rows : 0, this->get_allocator());
    const batch_taker take{*this, kept_back};
    const auto add_all = [&] {
      detail::map_feeder<Key, hasher_type, batch_taker>(this->hash_function(), take)
          .add(keys, items, rows);
      add_sorted(kept_back);
    };
    detail::attempt_or_undo(add_all, [&] { state().drop_empty_from(before); });
  }

  /// The estimated number of distinct items of `key`. An unknown key gives 0, and is not added.
  template <key_for<Key> Like = Key>
  [[nodiscard]] double estimate(const Like& key) const {
    const detail::key_number number = number_of(key);
    return number == detail::no_key ? 0 : estimate_at(number);
  }

  /// The estimate of `key`, rounded and clamped.
  template <key_for<Key> Like = Key>
  [[nodiscard]] std::uint64_t count(const Like& key) const {
    return detail::rounded_count(estimate(key));
  }

  /// An interval that holds the true count of `key` with probability `confidence`. An unknown key
  /// has the bounds of an empty sketch.
  template <key_for<Key> Like = Key>
  [[nodiscard]] interval bounds(const Like& key, double confidence = 0.95) const {
    const detail::key_number number = number_of(key);
    if (number == detail::no_key) return sets().model().bounds(confidence);
    return sets().read(number, [confidence](const auto& set) { return set.bounds(confidence); });
  }

  /// The sketch that the items of `key` would have made. It is empty for an unknown key.
  template <key_for<Key> Like = Key>
  [[nodiscard]] Sketch sketch(const Like& key) const {
    const detail::key_number number = number_of(key);
    return number == detail::no_key ? united(0, 0) : united(number, number + 1);
  }

  /// The sketch that the items of all keys would have made.
  [[nodiscard]] Sketch total() const { return united(0, table().size()); }

  /// Up to `most` keys with the largest estimates, each with its estimate: largest first, and ties
  /// in key order.
  [[nodiscard]] std::vector<std::pair<Key, double>> top(std::size_t most) const {
    return this->largest(most, [this](detail::key_number number) { return estimate_at(number); });
  }

  /// A view of the keys, in unspecified order. Any change to the map invalidates it.
  [[nodiscard]] auto keys() const& {
    return std::views::iota(detail::key_number{0}, table().size()) |
           std::views::transform(
               [this](detail::key_number number) { return this->key_at(number); });
  }
  void keys() const&& = delete;

  /// A view of the keys with their estimates, in unspecified order. Any change to the map
  /// invalidates it.
  [[nodiscard]] auto estimates() const& {
    return std::views::iota(detail::key_number{0}, table().size()) |
           std::views::transform([this](detail::key_number number) {
             return std::pair<Key, double>(this->key_at(number), estimate_at(number));
           });
  }

  /// The keys and estimates of a temporary map, as a vector, since a view would dangle.
  [[nodiscard]] std::vector<std::pair<Key, double>> estimates() const&& { return top(size()); }

  /// The map that the same rows would have made with sketches of the size `smaller`, which must not
  /// exceed the present size.
  [[nodiscard]] sketch_map reduced(sketch_size smaller) const
    requires detail::reducible<Sketch>
  {
    sketch_map result(sets().new_sketch().reduced(smaller));
    result.state().fill_from(
        table(), sets(), [&](detail::key_number ours, detail::key_number theirs) {
          result.state().sets.merge(ours, united(theirs, theirs + 1).reduced(smaller));
        });
    return result;
  }

  /// The number of keys.
  [[nodiscard]] std::size_t size() const noexcept { return table().size(); }

  /// Whether there are no keys.
  [[nodiscard]] bool empty() const noexcept { return size() == 0; }

  /// Forgets every key, and frees their memory.
  void clear() {
    using sets_type = typename detail::sets_for<Sketch>::type;
    detail::reconstruct(state(), typename base::state_type(sets_type(sets().new_sketch())));
  }

  /// Gives back the memory that erased keys have left.
  void shrink_to_fit() { state().shrink_to_fit(); }

  /// Whether size and hasher are the same, and the same keys have equal sketches.
  [[nodiscard]] friend bool operator==(const sketch_map& a, const sketch_map& b) {
    if (a.size() != b.size() || a.united(0, 0) != b.united(0, 0)) return false;
    for (detail::key_number number = 0; number < a.table().size(); ++number) {
      const detail::key_number theirs = b.table().find(a.table()[number]);
      if (theirs == detail::no_key || !detail::have_equal_sets(a.sets(), number, b.sets(), theirs))
        return false;
    }
    return true;
  }

 private:
  friend detail::access;

  /// Rows are sorted only with `std::allocator`, since an arena would never get the sort's buffer
  /// back.
  static constexpr bool sorts_rows =
      detail::table_sketch<Sketch> && std::same_as<allocator_type, std::allocator<std::byte>>;

  struct batch_taker {
    sketch_map& map;
    detail::sorted_rows<allocator_type>& kept_back;

    void operator()(std::span<const packed_key> batch, const std::uint64_t* hashes) const {
      if (batch.size() == 1) return map.add_one(batch[0], hashes[0]);
      const detail::key_number before = map.table().size();
      map.state().fill_batch(batch, [&](auto numbers) {
        if (!kept_back.pays_for(before, map.table().size()))
          return map.state().sets.add(numbers, hashes);
        if (kept_back.is_full()) map.add_sorted(kept_back);
        kept_back.push_back(numbers, hashes);
      });
    }
  };

  void add_sorted([[maybe_unused]] detail::sorted_rows<allocator_type>& rows) {
    if constexpr (sorts_rows) {
      rows.drain([this](detail::key_number number, std::span<const std::uint64_t> hashes) {
        state().sets.add_run(number, hashes);
      });
    }
  }

  void add_one(const packed_key& key, std::uint64_t hash) {
    state().fill_one(key, [&](detail::key_number number) { state().sets.add(number, hash); });
  }

  [[nodiscard]] double estimate_at(detail::key_number number) const {
    return sets().read(number, [](const auto& set) { return set.estimate(); });
  }

  /// The union of the sets numbered from `first` up to `last`. It gets the allocator that a copy
  /// would, so that a `const` call does not allocate from the map's.
  [[nodiscard]] Sketch united(detail::key_number first, detail::key_number last) const {
    Sketch result = detail::empty_like(
        sets().model(),
        std::allocator_traits<allocator_type>::select_on_container_copy_construction(
            this->get_allocator()));
    for (; first < last; ++first)
      sets().read(first, [&result](const auto& set) { detail::merge_set(result, set); });
    return result;
  }

  detail::fault merge_or_refuse(const sketch_map& other) {
    if (this == &other) return {};
    Sketch probe = united(0, 0);
    if (auto refusal = detail::merge_into(probe, other.sets().model())) return refusal;
    state().fill_from(
        other.table(), other.sets(), [&](detail::key_number ours, detail::key_number theirs) {
          other.sets().read(theirs, [&](const auto& set) { state().sets.merge(ours, set); });
        });
    return {};
  }

  template <class Other>
  detail::fault merge_or_refuse(const packed_key& key, const Other& other) {
    Sketch alike = united(0, 0);
    if (auto refusal = detail::merge_into(alike, other)) return refusal;
    if (alike.empty()) return {};
    state().fill_one(key, [&](detail::key_number number) { state().sets.merge(number, alike); });
    return {};
  }
};

/// Erases each key for which `unwanted(key, estimate)` is true, and returns how many it erased.
template <class Key, estimator Sketch, std::predicate<const Key&, double> Predicate>
std::size_t erase_if(sketch_map<Key, Sketch>& map, Predicate unwanted) {
  auto& state = detail::access::state(map);
  const std::size_t before = map.size();
  // From the back, since the last key takes the place of one that goes.
  const auto all = map.estimates();
  for (detail::key_number number = state.keys.size(); number-- > 0;) {
    const auto [key, estimate] = all[number];
    if (unwanted(key, estimate)) state.erase(number);
  }
  return before - map.size();
}

}  // namespace cardinality
