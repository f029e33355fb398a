#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "sketch/sketch.hpp"

namespace distinct {

/// Some rows, as a column for each member of their keys and one for their items.
struct keyed_rows {
  /// Makes it so many rows, whose keys have `members` members.
  void resize(std::size_t members, std::size_t rows);

  std::vector<std::vector<std::string_view>> keys;
  std::vector<cardinality::hashed_item> items;
};

/// A sketch for each key. A map for each thread would hold every key many times, so the threads
/// share the keys, which are dealt into several maps with a lock each.
class keyed_sketches {
 public:
  using map = cardinality::any_sketch_map;

  /// Takes a key, and the map that has it at this position.
  using visitor = std::function<void(const cardinality::any_key&, const map&, std::size_t)>;

  /// Starts from this map, which must be empty if the threads are more than one.
  keyed_sketches(map initial, std::size_t threads, cardinality::read_limit limit);
  ~keyed_sketches();

  /// Any thread may call it. The items of one call reach each key in their order. It throws soon
  /// after the keys have outgrown the limit.
  void add(const keyed_rows& rows);

  /// Throws if they have done so at all.
  void check_limit();

  /// Visits all keys in their order, or else at most `top` keys: those with the largest estimates,
  /// largest first and ties by key.
  void for_each(std::optional<std::size_t> top, const visitor& visit) const;

  /// Gathers all keys into one map.
  [[nodiscard]] const map& gathered();

 private:
  struct shard;

  void add_to(shard& home, const keyed_rows& rows);
  void measure(shard& home);

  std::vector<std::unique_ptr<shard>> shards_;
  cardinality::read_limit limit_;
  std::size_t key_bytes_;  ///< What an empty sketch takes.
  std::atomic<std::uint64_t> memory_ = 0;
};

}  // namespace distinct
