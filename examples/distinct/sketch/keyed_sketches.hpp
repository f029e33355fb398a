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

/// A batch of rows, stored as a column for each member of the key and a column of items.
struct keyed_rows {
  /// Resizes to `rows` rows, whose keys have `members` members.
  void resize(std::size_t members, std::size_t rows);

  std::vector<std::vector<std::string_view>> keys;
  std::vector<cardinality::hashed_item> items;
};

/// A sketch for each key, shared by all threads. A map for each thread would hold every key many
/// times. So it uses lock striping: keys are divided by hash among shards, each a map with a lock.
class keyed_sketches {
 public:
  using map = cardinality::any_sketch_map;

  /// Receives a key, the map that holds it, and its position in that map.
  using visitor = std::function<void(const cardinality::any_key&, const map&, std::size_t)>;

  /// Starts from `initial`, which must be empty if `threads` is more than 1.
  keyed_sketches(map initial, std::size_t threads, cardinality::read_limit limit);
  ~keyed_sketches();

  /// Adds `rows`, keeping the order of each key's items. It is thread-safe. Memory is measured only
  /// now and then, so it throws soon after the limit is exceeded, and not always at once.
  void add(const keyed_rows& rows);

  /// Measures the memory now, and throws if it exceeds the limit.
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
