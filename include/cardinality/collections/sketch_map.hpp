#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <ranges>
#include <span>
#include <string_view>
#include <system_error>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <cardinality/collections/detail/held_sketches.hpp>
#include <cardinality/collections/detail/map_feeder.hpp>
#include <cardinality/collections/detail/map_state.hpp>
#include <cardinality/collections/detail/small_sets.hpp>
#include <cardinality/collections/map_key.hpp>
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

}  // namespace detail

/// A sketch for each key: `COUNT(DISTINCT item) GROUP BY key`. The sketch of a key is exactly the
/// one that its items would have made alone, and no key has an empty one. With a sparse estimator,
/// a key of up to four items takes 16 bytes beside the key itself and its index.
///
/// All memory comes from the estimator's allocator. If that runs out, the map holds the first rows
/// or keys of the call, and making the call again gives the whole result. Any other refusal changes
/// nothing.
template <map_key Key, class Sketch = sparse<exaloglog<>>>
class sketch_map {
  static_assert(estimator<Sketch> && hasher<typename Sketch::hasher_type>,
                "a sketch_map holds one of the library's own estimators that can be merged");

  using rules = detail::key_rules<Key>;
  using sets_type = typename detail::sets_for<Sketch>::type;
  using state_type = detail::map_state<Key, sets_type>;

 public:
  using key_type = Key;
  using mapped_type = Sketch;
  using hasher_type = typename Sketch::hasher_type;
  using allocator_type = typename sets_type::allocator_type;

  /// As `describe` gives it.
  static constexpr std::string_view name() noexcept { return "sketch_map"; }

  /// An empty map, whose sketches have the default size.
  sketch_map() : sketch_map(Sketch()) {}

  /// An empty map, whose sketches are constructed from these arguments.
  template <class... Options>
    requires std::constructible_from<Sketch, sketch_size, hasher_type, Options...>
  explicit sketch_map(sketch_size size, hasher_type hash = hasher_type(), Options&&... options)
      : sketch_map(Sketch(size, std::move(hash), std::forward<Options>(options)...)) {}

  /// An empty map, whose sketches start as this one. It must be empty.
  explicit sketch_map(Sketch model) : state_({}, std::in_place, sets_type(std::move(model))) {
    if (!sets().model().empty()) {
      detail::fail(errc::invalid_argument,
                   "a map starts from an empty sketch, and this one holds about ",
                   sets().model().count());
    }
    // Only an `any_estimator` can refuse, if it holds a martingale.
    if constexpr (!requires { typename detail::state_of<Sketch>; })
      sets().new_sketch().merge(sets().model());
  }

  /// Counts an item for a key. It refuses a key that `Key` cannot hold.
  template <key_for<Key> Like = Key, item Item>
  void add(const Like& key, const Item& value) {
    const std::uint64_t hash = cardinality::hash_item(hash_function(), value);
    state().fill_one(checked(key),
                     [&](detail::key_number number) { state().sets.add(number, hash); });
  }

  /// Does `add(keys[i], items[i])` for each row i, only sooner. It skips a row whose key or item is
  /// NULL, and refuses columns of unequal lengths.
  template <detail::key_column_for<Key> Keys, detail::item_column Items>
  void add_range(Keys&& keys, Items&& items) {
    const std::size_t rows = detail::common_length(items, keys, "keys");
    const hasher_type& hash = hash_function();
    detail::map_feeder<Key, sets_type, hasher_type>(state(), hash).add(keys, items, rows);
  }

  /// Adds all that another map has seen. It refuses another size or hasher.
  void merge(const sketch_map& other) { detail::fail_on(merge_or_refuse(other)); }

  /// Adds all that a sketch has seen to one key. It takes what `Sketch::merge` takes.
  template <key_for<Key> Like = Key, detail::mergeable_into<Sketch> Other = Sketch>
  void merge(const Like& key, const Other& other) {
    detail::fail_on(merge_or_refuse(key, other));
  }

  /// As `merge`, but they return the reason for a refusal.
  [[nodiscard]] std::error_code try_merge(const sketch_map& other) {
    return detail::code_of(merge_or_refuse(other));
  }
  template <key_for<Key> Like = Key, detail::mergeable_into<Sketch> Other = Sketch>
  [[nodiscard]] std::error_code try_merge(const Like& key, const Other& other) {
    return detail::code_of(merge_or_refuse(key, other));
  }

  /// The same as `merge`.
  sketch_map& operator|=(const sketch_map& other) {
    merge(other);
    return *this;
  }
  [[nodiscard]] friend sketch_map operator|(sketch_map map, const sketch_map& other) {
    map.merge(other);
    return map;
  }

  /// These are the calls of the key's sketch. An unknown key has an empty one, and is not added.
  template <key_for<Key> Like = Key>
  [[nodiscard]] double estimate(const Like& key) const {
    const detail::key_number number = number_of(key);
    return number == detail::no_key ? 0 : estimate_at(number);
  }
  template <key_for<Key> Like = Key>
  [[nodiscard]] std::uint64_t count(const Like& key) const {
    return detail::rounded_count(estimate(key));
  }
  template <key_for<Key> Like = Key>
  [[nodiscard]] interval bounds(const Like& key, double confidence = 0.95) const {
    const detail::key_number number = number_of(key);
    if (number == detail::no_key) return sets().model().bounds(confidence);
    return sets().read(number, [confidence](const auto& set) { return set.bounds(confidence); });
  }

  /// The sketch that the items of this key would have made.
  template <key_for<Key> Like = Key>
  [[nodiscard]] Sketch sketch(const Like& key) const {
    const detail::key_number number = number_of(key);
    return number == detail::no_key ? united(0, 0) : united(number, number + 1);
  }

  /// The sketch that the items of all keys would have made.
  [[nodiscard]] Sketch total() const { return united(0, table().size()); }

  /// The keys with the largest estimates, at most so many: largest first, and ties by key.
  [[nodiscard]] std::vector<std::pair<Key, double>> top(std::size_t most) const {
    using ranked = std::pair<double, detail::key_number>;
    const auto ahead = [this](const ranked& a, const ranked& b) {
      return a.first != b.first ? a.first > b.first : table().before(a.second, b.second);
    };
    std::vector<ranked> best;  // A heap, with the least of them in front.
    for (detail::key_number number = 0; number < table().size() && most > 0; ++number) {
      const ranked next{estimate_at(number), number};
      if (best.size() == most) {
        if (!ahead(next, best.front())) continue;
        std::pop_heap(best.begin(), best.end(), ahead);
        best.pop_back();
      }
      best.push_back(next);
      std::push_heap(best.begin(), best.end(), ahead);
    }
    std::sort(best.begin(), best.end(), ahead);
    std::vector<std::pair<Key, double>> found;
    found.reserve(best.size());
    for (const auto& [estimate, number] : best)
      found.emplace_back(rules::unpack(table()[number]), estimate);
    return found;
  }

  /// A view of the keys, in no set order. A change to the map ends it.
  [[nodiscard]] auto keys() const& {
    return std::views::iota(detail::key_number{0}, table().size()) |
           std::views::transform(
               [this](detail::key_number number) { return rules::unpack(table()[number]); });
  }
  void keys() const&& = delete;

  /// The same view, with the estimate of each key beside it.
  [[nodiscard]] auto estimates() const& {
    return std::views::iota(detail::key_number{0}, table().size()) |
           std::views::transform([this](detail::key_number number) {
             return std::pair<Key, double>(rules::unpack(table()[number]), estimate_at(number));
           });
  }

  /// Of a temporary map it is a vector, which outlives that.
  [[nodiscard]] std::vector<std::pair<Key, double>> estimates() const&& { return top(size()); }

  /// The map that the same rows would have made with sketches no larger than this one's.
  [[nodiscard]] sketch_map reduced(sketch_size smaller) const
    requires detail::reducible<Sketch>
  {
    sketch_map result(sets().new_sketch().reduced(smaller));
    result.state().fill_from(state(), [&](detail::key_number ours, detail::key_number theirs) {
      result.state().sets.merge(ours, united(theirs, theirs + 1).reduced(smaller));
    });
    return result;
  }

  /// The number of keys, whether there are none, and whether this is one.
  [[nodiscard]] std::size_t size() const noexcept { return table().size(); }
  [[nodiscard]] bool empty() const noexcept { return size() == 0; }
  template <key_for<Key> Like = Key>
  [[nodiscard]] bool contains(const Like& key) const {
    return number_of(key) != detail::no_key;
  }

  /// The precision and the hasher of the sketches.
  [[nodiscard]] int precision() const
    requires detail::sized_by_precision<Sketch>
  {
    return sets().model().precision();
  }
  [[nodiscard]] decltype(auto) hash_function() const { return sets().model().hash_function(); }
  [[nodiscard]] allocator_type get_allocator() const noexcept { return sets().get_allocator(); }

  /// The bytes of the object and of all that it owns.
  [[nodiscard]] std::size_t memory_usage() const {
    return sizeof *this + state().allocated_bytes();
  }

  /// Forgets a key and its items, and returns how many keys that were: 1 or 0.
  template <key_for<Key> Like = Key>
  std::size_t erase(const Like& key) {
    const detail::key_number number = number_of(key);
    if (number == detail::no_key) return 0;
    state().erase(number);
    return 1;
  }

  /// Forgets every key, and frees their memory.
  void clear() { detail::reconstruct(state(), state_type(sets_type(sets().new_sketch()))); }

  /// Gives back the memory that erased keys have left.
  void shrink_to_fit() {
    state().sets.shrink_to_fit();
    state().keys.shrink_to_fit();
  }

  /// Exchanges the two, allocators included, so that it copies nothing and cannot fail.
  void swap(sketch_map& other) noexcept { detail::swap_by_moves(state(), other.state()); }
  friend void swap(sketch_map& a, sketch_map& b) noexcept { a.swap(b); }

  /// Whether size and hasher are the same, and the same keys have equal sketches.
  [[nodiscard]] friend bool operator==(const sketch_map& a, const sketch_map& b) {
    if (a.size() != b.size() || a.united(0, 0) != b.united(0, 0)) return false;
    for (detail::key_number number = 0; number < a.table().size(); ++number) {
      const detail::key_number theirs = b.table().find(a.table()[number]);
      if (theirs == detail::no_key || !a.same_at(number, b, theirs)) return false;
    }
    return true;
  }

 private:
  friend detail::access;

  [[nodiscard]] state_type& state() noexcept { return state_.value; }
  [[nodiscard]] const state_type& state() const noexcept { return state_.value; }
  [[nodiscard]] const sets_type& sets() const noexcept { return state().sets; }
  [[nodiscard]] const auto& table() const noexcept { return state().keys; }

  static detail::fault unfit_key() {
    return detail::failure(errc::invalid_argument, "the map's key type cannot hold this key");
  }

  template <class Like>
  static typename rules::packed checked(const Like& key) {
    if (!rules::fits(key)) detail::fail(unfit_key());
    return rules::pack(key);
  }

  template <class Like>
  [[nodiscard]] detail::key_number number_of(const Like& key) const {
    return rules::fits(key) ? table().find(rules::pack(key)) : detail::no_key;
  }

  [[nodiscard]] double estimate_at(detail::key_number number) const {
    return sets().read(number, [](const auto& set) { return set.estimate(); });
  }

  /// Its allocator is that of a copy, so that a `const` call does not use the map's.
  [[nodiscard]] Sketch united(detail::key_number first, detail::key_number last) const {
    Sketch result = detail::empty_like(
        sets().model(),
        std::allocator_traits<allocator_type>::select_on_container_copy_construction(
            get_allocator()));
    for (; first < last; ++first)
      sets().read(first, [&result](const auto& set) { detail::merge_set(result, set); });
    return result;
  }

  [[nodiscard]] bool same_at(detail::key_number ours, const sketch_map& other,
                             detail::key_number theirs) const {
    return sets().read(ours, [&]<class Ours>(const Ours& a) {
      return other.sets().read(theirs, [&a]<class Theirs>(const Theirs& b) {
        if constexpr (std::same_as<Ours, Theirs>) return a == b;
        return false;
      });
    });
  }

  detail::fault merge_or_refuse(const sketch_map& other) {
    if (this == &other) return {};
    Sketch probe = united(0, 0);
    if (auto refusal = detail::merge_into(probe, other.sets().model())) return refusal;
    state().fill_from(other.state(), [&](detail::key_number ours, detail::key_number theirs) {
      other.sets().read(theirs, [&](const auto& set) { state().sets.merge(ours, set); });
    });
    return {};
  }

  template <class Like, class Other>
  detail::fault merge_or_refuse(const Like& key, const Other& other) {
    if (!rules::fits(key)) return unfit_key();
    Sketch alike = united(0, 0);
    if (auto refusal = detail::merge_into(alike, other)) return refusal;
    if (alike.empty()) return {};
    state().fill_one(rules::pack(key),
                     [&](detail::key_number number) { state().sets.merge(number, alike); });
    return {};
  }

  detail::labelled<state_type, std::monostate> state_;
};

/// Forgets each key for which `unwanted(key, estimate)` holds, and returns their number.
template <class Key, class Sketch, std::predicate<const Key&, double> Predicate>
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
