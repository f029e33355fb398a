#include "sketch/keyed_table.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <functional>
#include <mutex>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/estimators/add_grouped.hpp>

#include "sketch/key_index.hpp"
#include "sketch/sketch_of.hpp"

namespace distinct {
namespace {

using cardinality::any_estimator;
using keyed_sketch = key_index<any_estimator>::entry;

/// So many rows go by while memory answers.
constexpr std::size_t lead = 8;

std::uint64_t hash_of(std::string_view key) { return cardinality::default_hasher()(key); }

/// Some of the keys, behind one lock.
struct shard {
  struct row {
    keyed_item line;
    std::uint64_t key_hash;
  };

  void add(std::span<const row> rows, const any_estimator& initial) {
    std::vector<any_estimator*> targets(rows.size());
    std::vector<std::string_view> items(rows.size());
    const std::scoped_lock lock(mutex);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (i + 2 * lead < rows.size())
        __builtin_prefetch(sketches.slot_of(rows[i + 2 * lead].key_hash));
      if (i + lead < rows.size())
        __builtin_prefetch(sketches.likely_entry_of(rows[i + lead].key_hash));
      targets[i] = &sketches.find_or_add(rows[i].line.key, rows[i].key_hash, initial);
      items[i] = rows[i].line.item;
    }
    cardinality::add_grouped(targets, items);
  }

  std::mutex mutex;
  key_index<any_estimator> sketches;
};

/// A sketch, with the start of its key at hand so that sorting seldom has to fetch the rest.
struct sortable {
  explicit sortable(const keyed_sketch& keyed) : entry(&keyed) {
    keyed.key.copy(start.data(), start.size());
  }

  bool operator<(const sortable& other) const {
    const int order = std::memcmp(start.data(), other.start.data(), start.size());
    return order != 0 ? order < 0 : entry->key < other.entry->key;
  }

  std::array<char, 16> start{};
  const keyed_sketch* entry;
};

/// A table for each thread would hold every key many times, so the threads share one, in shards.
class keyed_table final : public keyed_sketches {
 public:
  keyed_table(any_estimator initial, std::size_t threads)
      : initial_(std::move(initial)), shards_(std::min<std::size_t>(8 * threads - 7, 32)) {}

  void add(std::span<const keyed_item> items) override {
    std::vector<std::vector<shard::row>> shares(shards_.size());
    for (auto& share : shares) share.reserve(2 * items.size() / shares.size());
    for (const keyed_item& line : items) {
      const std::uint64_t key_hash = hash_of(line.key);
      shares[shard_of(key_hash)].push_back({line, key_hash});
    }
    // Threads that all began with the same shard would queue behind one another.
    const std::size_t first = next_first_.fetch_add(shards_.size() / 2 + 1) % shards_.size();
    for (std::size_t turn = 0; turn < shards_.size(); ++turn) {
      const std::size_t which = (first + turn) % shards_.size();
      shards_[which].add(shares[which], initial_);
    }
  }

  void add_hash(std::string_view key, std::uint64_t hash) override {
    const std::uint64_t key_hash = hash_of(key);
    shard& home = shards_[shard_of(key_hash)];
    const std::scoped_lock lock(home.mutex);
    home.sketches.find_or_add(key, key_hash, initial_).add_hash(hash);
  }

  void for_each(std::optional<double> confidence, const visitor& visit) const override {
    std::vector<sortable> sorted;
    for (const shard& each : shards_) {
      for (const keyed_sketch& keyed : each.sketches.entries()) sorted.emplace_back(keyed);
    }
    std::ranges::sort(sorted, std::less());
    for (std::size_t i = 0; i < sorted.size(); ++i) {
      if (i + lead < sorted.size()) {
        __builtin_prefetch(&sorted[i + lead].entry->key);
        __builtin_prefetch(&sorted[i + lead].entry->value + 1);
      }
      const auto& [key, held] = *sorted[i].entry;
      sketch::summary found{};
      if (confidence) {
        found = summary_of(held, held.size(), *confidence);
      } else {
        found.estimate = held.estimate();
      }
      visit(key, found);
    }
  }

 private:
  /// By the high bits, since an index goes by the low ones.
  [[nodiscard]] std::size_t shard_of(std::uint64_t key_hash) const {
    return static_cast<std::size_t>((key_hash >> 32) * shards_.size() >> 32);
  }

  any_estimator initial_;
  std::vector<shard> shards_;
  std::atomic<std::size_t> next_first_ = 0;
};

}  // namespace

std::unique_ptr<keyed_sketches> make_keyed_sketches(const any_estimator& initial,
                                                    std::size_t threads) {
  return std::make_unique<keyed_table>(initial, threads);
}

}  // namespace distinct
