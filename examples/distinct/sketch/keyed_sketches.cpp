#include "sketch/keyed_sketches.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <iterator>
#include <mutex>
#include <ranges>
#include <stdexcept>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "sketch/key_map.hpp"
#include "sketch/sketch_of.hpp"

namespace distinct {
namespace {

constexpr std::size_t most_shards = 32;

}  // namespace

struct keyed_sketches::shard {
  std::mutex mutex;
  std::unique_ptr<key_map> keys;
  std::uint64_t memory = 0;  ///< When it was last measured. The next two count from then.
  std::uint64_t new_rows = 0;
  std::uint64_t new_key_bytes = 0;
};

keyed_sketches::keyed_sketches(std::unique_ptr<key_map> initial, std::size_t threads,
                               cardinality::read_limit limit)
    : shards_(threads == 1 ? 1 : std::min(std::bit_ceil(2 * threads), most_shards)),
      limit_(limit),
      key_bytes_(initial->model().memory_usage()) {
  for (auto& each : shards_) each = std::make_unique<shard>();
  for (const auto& each : std::span(shards_).subspan(1))
    each->keys = make_key_map(initial->model());
  shards_.front()->keys = std::move(initial);
}

keyed_sketches::~keyed_sketches() = default;

[[gnu::flatten]] inline std::size_t keyed_sketches::shard_of(std::string_view key) const {
  return static_cast<std::size_t>(XXH3_64bits(key.data(), key.size())) & (shards_.size() - 1);
}

void keyed_sketches::add(std::span<const keyed_item> items) {
  if (shards_.size() == 1) {
    const std::scoped_lock lock(shards_.front()->mutex);
    add_to(*shards_.front(), items);
    return;
  }
  // They are kept, since to allocate them takes longer than to fill them.
  static thread_local std::array<std::vector<keyed_item>, most_shards> shares;
  for (auto& share : shares) share.clear();
  for (const keyed_item& each : items) shares[shard_of(each.key)].push_back(each);

  // A shard that is busy is left for the second round, when it is likely to be free.
  for (const bool waits : {false, true}) {
    for (std::size_t which = 0; which < shards_.size(); ++which) {
      if (shares[which].empty()) continue;
      std::unique_lock lock(shards_[which]->mutex, std::try_to_lock);
      if (!lock && !waits) continue;
      if (!lock) lock.lock();
      add_to(*shards_[which], shares[which]);
      shares[which].clear();
    }
  }
}

// To measure a map may take a visit to each key. So that is done once it has had as many rows as it
// has keys, or its new keys may have taken a small share of the limit.
void keyed_sketches::add_to(shard& home, std::span<const keyed_item> items) {
  if (limit_ == cardinality::read_limit::none()) {
    home.keys->add(items);
    return;
  }
  const std::uint64_t slack = limit_.bytes() / 16 / shards_.size();
  while (!items.empty()) {
    const auto some = items.first(
        static_cast<std::size_t>(std::min<std::uint64_t>(items.size(), slack / key_bytes_ + 1)));
    items = items.subspan(some.size());
    const std::size_t keys_before = home.keys->size();
    home.keys->add(some);
    const auto longest =
        std::ranges::max_element(some, {}, [](const keyed_item& each) { return each.key.size(); });
    home.new_rows += some.size();
    home.new_key_bytes +=
        std::uint64_t{home.keys->size() - keys_before} * (key_bytes_ + longest->key.size());
    if (home.new_rows >= home.keys->size() || home.new_key_bytes > slack) measure(home);
  }
}

void keyed_sketches::measure(shard& home) {
  const std::uint64_t before = std::exchange(home.memory, home.keys->memory_usage());
  home.new_rows = home.new_key_bytes = 0;
  const std::uint64_t total = memory_ += home.memory - before;
  if (total <= limit_.bytes()) return;
  throw std::runtime_error("the keys have outgrown --max-memory, which is " +
                           std::to_string(limit_.bytes()) +
                           " bytes; raise it, or choose a smaller or a sparse sketch");
}

void keyed_sketches::check_limit() {
  if (limit_ == cardinality::read_limit::none()) return;
  for (const auto& each : shards_) measure(*each);
}

std::size_t keyed_sketches::size() const {
  std::size_t keys = 0;
  for (const auto& each : shards_) keys += each->keys->size();
  return keys;
}

// A sorted copy of all keys would take more memory than the maps do. So some keys part the rest
// into ranges, which are copied and sorted one at a time.
void keyed_sketches::for_each(const std::function<void(const key_count&)>& visit) const {
  struct place {
    std::uint32_t shard;
    std::uint32_t number;
  };
  const std::vector<std::string> borders = sample_keys();
  std::vector<std::vector<place>> ranges(borders.size() + 1);
  for (std::uint32_t which = 0; which < shards_.size(); ++which) {
    const key_map& keys = *shards_[which]->keys;
    for (std::uint32_t number = 0; number < keys.size(); ++number) {
      const auto after = std::ranges::upper_bound(borders, keys.key_at(number));
      ranges[static_cast<std::size_t>(after - borders.begin())].push_back({which, number});
    }
  }
  std::vector<key_count> copies;
  std::vector<const key_count*> sorted;
  for (const std::vector<place>& range : ranges) {
    copies.clear();
    sorted.clear();
    for (const auto [which, number] : range) copies.push_back(shards_[which]->keys->at(number));
    for (const key_count& each : copies) sorted.push_back(&each);
    std::ranges::sort(sorted, {}, &key_count::first);
    for (const key_count* each : sorted) visit(*each);
  }
}

/// One key in some thousands, sorted.
std::vector<std::string> keyed_sketches::sample_keys() const {
  constexpr std::size_t step = 8191;
  std::vector<std::string> sample;
  std::size_t number = step;
  for (const auto& each : shards_) {
    for (; number < each->keys->size(); number += step)
      sample.push_back(each->keys->key_at(number));
    number -= each->keys->size();
  }
  std::ranges::sort(sample);
  return sample;
}

std::vector<key_count> keyed_sketches::top(std::size_t most) const {
  std::vector<key_count> best;
  for (const auto& each : shards_)
    std::ranges::move(each->keys->top(most), std::back_inserter(best));
  keep_top(best, most);
  return best;
}

sketch::summary keyed_sketches::summarize(std::string_view key, double confidence) const {
  const cardinality::any_estimator held = shards_[shard_of(key)]->keys->sketch_for(key);
  return summary_of(held, held.size(), confidence);
}

sketch::summary keyed_sketches::summarize_total(double confidence) const {
  cardinality::any_estimator all = shards_.front()->keys->model().sketch();
  std::size_t memory = 0;
  for (const auto& each : shards_) {
    all.merge(each->keys->total());
    memory += each->keys->memory_usage();
  }
  sketch::summary found = summary_of(all, all.size(), confidence);
  found.memory_bytes = memory;
  return found;
}

std::string keyed_sketches::to_bytes(cardinality::encoding how) {
  while (shards_.size() > 1) {
    shards_.front()->keys->merge(*shards_.back()->keys);
    shards_.pop_back();
#ifdef __GLIBC__
    ::malloc_trim(0);  // What other threads have allocated is not used again by this one.
#endif
  }
  return shards_.front()->keys->to_bytes(how);
}

}  // namespace distinct
