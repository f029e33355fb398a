#include "sketch/key_map.hpp"

#include <algorithm>
#include <concepts>
#include <deque>
#include <ranges>
#include <stdexcept>
#include <type_traits>
#include <unordered_map>

#include <cardinality/adaptors/make_estimator.hpp>
#include <cardinality/collections/sketch_map.hpp>
#include <cardinality/io/describe.hpp>
#include <cardinality/io/serialize.hpp>

#include "sketch/sketch_of.hpp"

namespace distinct {
namespace {

using cardinality::any_estimator;

template <cardinality::estimator Estimator>
const Estimator& held_as(const any_estimator& any) {
  if constexpr (std::same_as<Estimator, any_estimator>) {
    return any;  // NOLINT(bugprone-return-const-ref-from-parameter): as with std::get.
  } else {
    return *any.get_if<Estimator>();
  }
}

template <std::ranges::random_access_range View>
std::ranges::range_value_t<View> element_of(View all, std::size_t number) {
  return all[static_cast<std::ranges::range_difference_t<View>>(number)];
}

template <cardinality::estimator Estimator>
class map_of final : public key_map {
 public:
  using map = cardinality::sketch_map<std::string, Estimator>;

  explicit map_of(map initial) : key_map(empty_sketch_of(initial)), map_(std::move(initial)) {}

  void add(std::span<const keyed_item> items) override {
    map_.add_range(items | std::views::transform(&keyed_item::key),
                   items | std::views::transform(&keyed_item::item));
  }

  void merge(const key_map& other) override { map_.merge(dynamic_cast<const map_of&>(other).map_); }
  void merge(std::string_view key, const any_estimator& other) override {
    map_.merge(key, held_as<Estimator>(other));
  }
  void merge_stored(std::span<const std::byte> bytes, cardinality::read_limit limit) override {
    merge_serialized(map_, bytes, limit);
  }

  [[nodiscard]] std::size_t size() const override { return map_.size(); }
  [[nodiscard]] std::size_t memory_usage() const override { return map_.memory_usage(); }

  [[nodiscard]] std::string key_at(std::size_t number) const override {
    return element_of(map_.keys(), number);
  }
  [[nodiscard]] key_count at(std::size_t number) const override {
    return element_of(map_.estimates(), number);
  }
  [[nodiscard]] std::vector<key_count> top(std::size_t most) const override {
    return map_.top(most);
  }

  [[nodiscard]] any_estimator sketch_for(std::string_view key) const override {
    return map_.sketch(key);
  }
  [[nodiscard]] any_estimator total() const override { return map_.total(); }

  [[nodiscard]] std::string to_bytes(cardinality::encoding how) const override {
    return bytes_of(map_, how);
  }

 private:
  static Estimator empty_sketch_of(const map& keys) {
    Estimator any_one = keys.sketch("");
    any_one.clear();
    return any_one;
  }

  map map_;
};

/// A `sketch_map` holds only what can be merged into, which a martingale cannot.
class martingale_map final : public key_map {
 public:
  using key_map::key_map;

  void add(std::span<const keyed_item> items) override {
    for (const auto& [key, item] : items) {
      auto found = sketches_.find(key);
      if (found == sketches_.end())
        found = sketches_.emplace(keys_.emplace_back(key), model()).first;
      found->second.add_hash(item.hash);
    }
  }

  void merge(const key_map& /*other*/) override { refuse_merge(); }
  void merge(std::string_view /*key*/, const any_estimator& /*other*/) override { refuse_merge(); }
  void merge_stored(std::span<const std::byte> /*bytes*/,
                    cardinality::read_limit /*limit*/) override {
    refuse_merge();
  }

  [[nodiscard]] std::size_t size() const override { return keys_.size(); }

  [[nodiscard]] std::size_t memory_usage() const override {
    std::size_t bytes = 0;
    for (const auto& [key, held] : sketches_)
      bytes += sizeof(std::string) + key.size() + held.memory_usage();
    return bytes;
  }

  [[nodiscard]] std::string key_at(std::size_t number) const override { return keys_[number]; }
  [[nodiscard]] key_count at(std::size_t number) const override {
    return {keys_[number], sketches_.at(keys_[number]).estimate()};
  }
  [[nodiscard]] std::vector<key_count> top(std::size_t most) const override {
    std::vector<key_count> all;
    all.reserve(size());
    for (const auto& [key, held] : sketches_) all.emplace_back(key, held.estimate());
    keep_top(all, most);
    return all;
  }

  [[nodiscard]] any_estimator sketch_for(std::string_view key) const override {
    return sketches_.at(key);
  }
  [[nodiscard]] any_estimator total() const override { return plain()->total(); }

  [[nodiscard]] std::string to_bytes(cardinality::encoding how) const override {
    return plain()->to_bytes(how);
  }

 private:
  [[noreturn]] static void refuse_merge() {
    throw std::logic_error("a martingale cannot be merged into");
  }

  [[nodiscard]] std::unique_ptr<key_map> plain() const {
    auto made = make_key_map(model().sketch());
    for (const auto& [key, held] : sketches_) made->merge(key, held.sketch());
    return made;
  }

  std::deque<std::string> keys_;
  std::unordered_map<std::string_view, any_estimator> sketches_;
};

/// Wraps `make(std::type_identity<E>())`, a map of the E that holds this kind best. The sparse
/// kinds take far less memory as themselves. The others gain nothing, and so share one E.
template <class Make>
std::unique_ptr<key_map> map_for_kind(std::string_view name, Make make) {
  const auto wrapped = [&]<class Estimator>(std::type_identity<Estimator> type) {
    return std::make_unique<map_of<Estimator>>(make(type));
  };
  using exa = cardinality::sparse<cardinality::exaloglog<>>;
  using ultra = cardinality::sparse<cardinality::ultraloglog<>>;
  using plus_plus = cardinality::hyperloglog_plus_plus<>;
  if (name == exa::name()) return wrapped(std::type_identity<exa>());
  if (name == ultra::name()) return wrapped(std::type_identity<ultra>());
  if (name == plus_plus::name()) return wrapped(std::type_identity<plus_plus>());
  return wrapped(std::type_identity<any_estimator>());
}

}  // namespace

void keep_top(std::vector<key_count>& counts, std::size_t most) {
  std::ranges::sort(counts, [](const key_count& a, const key_count& b) {
    return a.second != b.second ? a.second > b.second : a.first < b.first;
  });
  counts.resize(std::min(counts.size(), most));
}

std::unique_ptr<key_map> make_key_map(const any_estimator& model) {
  if (is_martingale(model.name())) return std::make_unique<martingale_map>(model);
  return map_for_kind(model.name(), [&]<class Estimator>(std::type_identity<Estimator>) {
    return typename map_of<Estimator>::map(held_as<Estimator>(model));
  });
}

std::unique_ptr<key_map> load_key_map(std::span<const std::byte> bytes,
                                      cardinality::read_limit limit) {
  const cardinality::map_description found = cardinality::describe_map(bytes);
  return map_for_kind(found.estimator, [&]<class Estimator>(std::type_identity<Estimator>) {
    return cardinality::deserialize<typename map_of<Estimator>::map>(
        bytes, limit, cardinality::default_hasher(found.hasher.seed));
  });
}

}  // namespace distinct
