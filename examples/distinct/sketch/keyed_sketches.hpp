#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/hash/hashed_item.hpp>

#include "sketch/sketch.hpp"

namespace distinct {

struct keyed_item {
  std::string_view key;
  cardinality::hashed_item item;
};

/// A key and its estimate.
using key_count = std::pair<std::string, double>;

class key_map;

/// A sketch for each key. A map for each thread would hold every key many times, so the threads
/// share the keys, which are dealt into several maps with a lock each.
class keyed_sketches {
 public:
  /// Starts from this map, which must be empty if the threads are more than one.
  keyed_sketches(std::unique_ptr<key_map> initial, std::size_t threads,
                 cardinality::read_limit limit);
  ~keyed_sketches();

  /// Any thread may call it. The items of one call reach each key in their order. It throws soon
  /// after the keys have outgrown the limit.
  void add(std::span<const keyed_item> items);

  /// Throws if they have done so at all.
  void check_limit();

  [[nodiscard]] std::size_t size() const;

  /// Visits the keys in the order of their bytes.
  void for_each(const std::function<void(const key_count&)>& visit) const;

  /// The keys with the largest estimates, at most so many: largest first, and ties by key.
  [[nodiscard]] std::vector<key_count> top(std::size_t most) const;

  /// Of one key's sketch.
  [[nodiscard]] sketch::summary summarize(std::string_view key, double confidence) const;

  /// Of the union of all keys, but with the memory of them all.
  [[nodiscard]] sketch::summary summarize_total(double confidence) const;

  /// The bytes of a `sketch_map<std::string, E>`. It gathers the keys into one map for that.
  [[nodiscard]] std::string to_bytes(cardinality::encoding how);

 private:
  struct shard;

  [[nodiscard]] std::size_t shard_of(std::string_view key) const;
  void add_to(shard& home, std::span<const keyed_item> items);
  void measure(shard& home);
  [[nodiscard]] std::vector<std::string> sample_keys() const;

  std::vector<std::unique_ptr<shard>> shards_;
  cardinality::read_limit limit_;
  std::size_t key_bytes_;  ///< What an empty sketch takes.
  std::atomic<std::uint64_t> memory_ = 0;
};

}  // namespace distinct
