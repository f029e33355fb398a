#include "sketch/keyed_sketches.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <mutex>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <variant>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace distinct {
namespace {

using cardinality::any_key;
using cardinality::arrow_column;

constexpr std::size_t most_shards = 32;

/// The keys as one column, which is a struct column if they have several members.
arrow_column keys_of(const keyed_rows& rows) {
  if (rows.keys.size() == 1) return arrow_column(rows.keys.front());
  return arrow_column(std::vector<arrow_column>(rows.keys.begin(), rows.keys.end()));
}

/// Partitions `rows` among `shares` by the hash of the key. `shares.size()` is a power of two.
[[gnu::flatten]] void deal(const keyed_rows& rows, std::span<keyed_rows> shares) {
  static thread_local std::vector<std::uint8_t> homes;
  homes.assign(rows.items.size(), 0);
  for (const auto& column : rows.keys) {
    const std::size_t mask = shares.size() - 1;
    std::uint8_t* home = homes.data();
    for (const std::string_view member : column) {
      *home = static_cast<std::uint8_t>(
          (std::uint64_t{3} * *home + cardinality::default_hasher()(member)) & mask);
      ++home;
    }
  }
  std::array<std::size_t, most_shards> counts{};
  for (const std::uint8_t home : homes) ++counts[home];
  for (std::size_t i = 0; i < shares.size(); ++i) shares[i].resize(rows.keys.size(), counts[i]);

  const auto scatter = [shares]<class Value>(const std::vector<Value>& column, auto column_of) {
    std::array<Value*, most_shards> next{};
    for (std::size_t i = 0; i < shares.size(); ++i) next[i] = column_of(shares[i]).data();
    for (const Value* value = column.data(); const std::uint8_t home : homes)
      *next[home]++ = *value++;
  };
  scatter(rows.items, std::mem_fn(&keyed_rows::items));
  for (std::size_t i = 0; i < rows.keys.size(); ++i)
    scatter(rows.keys[i], [i](keyed_rows& share) -> auto& { return share.keys[i]; });
}

/// Orders keys of different shards. Several shards exist only when the tool reads the keys from
/// text, so each key is a text or a tuple of texts.
bool comes_before(const any_key& a, const any_key& b) {
  const auto text_of = [](const any_key& key) -> const std::string& {
    return std::get<std::string>(key.value);
  };
  if (std::holds_alternative<std::string>(a.value)) return text_of(a) < text_of(b);
  return std::ranges::lexicographical_compare(
      std::get<any_key::tuple>(a.value), std::get<any_key::tuple>(b.value), {}, text_of, text_of);
}

/// The keys of one map that are still to be visited.
struct key_cursor {
  key_cursor(const keyed_sketches::map& of, std::optional<std::size_t> top)
      : keys(&of), by_estimate(top.has_value()) {
    if (top) {
      for (const auto& ranked : of.top(*top)) order.push_back(ranked.first);
    } else {
      order = of.sorted();
    }
  }

  /// Goes to the next key, and returns whether there is one.
  bool advance() {
    if (done == order.size()) return false;
    position = order[done++];
    key = keys->key_at(position);
    if (by_estimate) estimate = keys->estimate_at(position);
    return true;
  }

  const keyed_sketches::map* keys;
  bool by_estimate;
  std::vector<std::size_t> order;
  std::size_t done = 0;
  std::size_t position = 0;
  any_key key;
  double estimate = 0;
};

}  // namespace

[[gnu::noinline]] void keyed_rows::resize(std::size_t members, std::size_t rows) {
  keys.resize(members);
  for (auto& column : keys) column.resize(rows);
  items.resize(rows);
}

struct keyed_sketches::shard {
  explicit shard(map initial) : keys(std::move(initial)) {}

  std::mutex mutex;
  map keys;
  std::uint64_t memory = 0;  ///< At the last measurement. The next two count from then.
  std::uint64_t new_rows = 0;
  std::uint64_t new_key_bytes = 0;
};

keyed_sketches::keyed_sketches(map initial, std::size_t threads, cardinality::read_limit limit)
    : shards_(threads == 1 ? 1 : std::min(std::bit_ceil(2 * threads), most_shards)),
      limit_(limit),
      key_bytes_(initial.model().memory_usage()) {
  for (auto& each : std::span(shards_).subspan(1))
    each = std::make_unique<shard>(initial.emptied());
  shards_.front() = std::make_unique<shard>(std::move(initial));
}

keyed_sketches::~keyed_sketches() = default;

void keyed_sketches::add(const keyed_rows& rows) {
  if (shards_.size() == 1) {
    const std::scoped_lock lock(shards_.front()->mutex);
    add_to(*shards_.front(), rows);
    return;
  }
  // These buffers are reused, since allocating them takes longer than filling them.
  static thread_local std::array<keyed_rows, most_shards> shares;
  deal(rows, std::span(shares).first(shards_.size()));

  // A shard that is busy is left for the second round, when it is likely to be free.
  std::array<bool, most_shards> is_done{};
  for (const bool waits : {false, true}) {
    for (std::size_t which = 0; which < shards_.size(); ++which) {
      if (is_done[which] || shares[which].items.empty()) continue;
      std::unique_lock lock(shards_[which]->mutex, std::try_to_lock);
      if (!lock && !waits) continue;
      if (!lock) lock.lock();
      add_to(*shards_[which], shares[which]);
      is_done[which] = true;
    }
  }
}

// Measuring a map's memory may visit every key. So a shard is measured only once it has taken as
// many rows as it has keys, or its new keys may have used a sixteenth of its share of the limit.
void keyed_sketches::add_to(shard& home, const keyed_rows& rows) {
  const arrow_column keys = keys_of(rows);
  const arrow_column items(rows.items);
  if (limit_ == cardinality::read_limit::none()) {
    home.keys.add_range(keys, items);
    return;
  }
  const std::uint64_t slack = limit_.bytes() / 16 / shards_.size();
  for (std::size_t first = 0, count = 0; first < items.size(); first += count) {
    count = static_cast<std::size_t>(
        std::min<std::uint64_t>(items.size() - first, slack / key_bytes_ + 1));
    const std::size_t keys_before = home.keys.size();
    home.keys.add_range(keys.slice(first, count), items.slice(first, count));
    std::size_t longest = 0;
    for (const std::span<const std::string_view> column : rows.keys)
      longest += std::ranges::max(column.subspan(first, count), {}, std::ranges::size).size();
    home.new_rows += count;
    home.new_key_bytes += std::uint64_t{home.keys.size() - keys_before} * (key_bytes_ + longest);
    if (home.new_rows >= home.keys.size() || home.new_key_bytes > slack) measure(home);
  }
}

void keyed_sketches::measure(shard& home) {
  const std::uint64_t before = std::exchange(home.memory, home.keys.memory_usage());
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

// A k-way merge: each shard sorts its own keys, and a heap merges those lists.
void keyed_sketches::for_each(std::optional<std::size_t> top, const visitor& visit) const {
  std::vector<key_cursor> cursors;
  cursors.reserve(shards_.size());
  std::vector<key_cursor*> heap;
  for (const auto& each : shards_) {
    if (cursors.emplace_back(each->keys, top).advance()) heap.push_back(&cursors.back());
  }
  const auto is_behind = [](const key_cursor* a, const key_cursor* b) {
    return a->estimate != b->estimate ? a->estimate < b->estimate : comes_before(b->key, a->key);
  };
  std::ranges::make_heap(heap, is_behind);
  for (std::size_t visited = 0; !heap.empty() && visited != top; ++visited) {
    std::ranges::pop_heap(heap, is_behind);
    key_cursor& first = *heap.back();
    visit(first.key, *first.keys, first.position);
    if (first.advance()) {
      std::ranges::push_heap(heap, is_behind);
    } else {
      heap.pop_back();
    }
  }
}

const keyed_sketches::map& keyed_sketches::gathered() {
  while (shards_.size() > 1) {
    shards_.front()->keys.merge(shards_.back()->keys);
    shards_.pop_back();
#ifdef __GLIBC__
    ::malloc_trim(0);  // This thread cannot reuse memory freed in other threads' arenas.
#endif
  }
  return shards_.front()->keys;
}

}  // namespace distinct
