// group_rows NAME FILE: counts the distinct items of each key with the sketch of that name. The
// file has 64-bit integers: all keys, and then all items. It prints the best seconds and how far
// its memory grew, and then each key with its count. Like a database, it looks the keys up in a
// hash table, a chunk at a time.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <fstream>
#include <iostream>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "integer_file.hpp"

namespace {

/// Open addressing, at most half full.
template <class Sketch>
class group_table {
 public:
  explicit group_table(Sketch empty) : empty_(std::move(empty)) {}

  void add(std::span<const std::uint64_t> keys, std::span<const std::uint64_t> items) {
    hashes_.resize(keys.size());
    targets_.resize(keys.size());
    cardinality::hash_items(cardinality::default_hasher(), keys, hashes_);
    for (std::size_t row = 0; row < keys.size(); ++row) {
      if (row + 16 < keys.size()) __builtin_prefetch(&slots_[home(hashes_[row + 16])]);
      if (2 * sketches_.size() >= slots_.size()) grow();
      slot& found = find(keys[row], hashes_[row]);
      if (found.sketch == nullptr) found = {keys[row], &sketches_.emplace_back(empty_)};
      targets_[row] = found.sketch;
    }
    cardinality::add_grouped(targets_, items);
  }

  [[nodiscard]] std::vector<std::pair<std::uint64_t, std::uint64_t>> counts() const {
    std::vector<std::pair<std::uint64_t, std::uint64_t>> all;
    for (const slot& each : slots_) {
      if (each.sketch != nullptr) all.emplace_back(each.key, each.sketch->count());
    }
    return all;
  }

 private:
  struct slot {
    std::uint64_t key = 0;
    Sketch* sketch = nullptr;
  };

  [[nodiscard]] std::size_t home(std::uint64_t position) const {
    return static_cast<std::size_t>(position) & (slots_.size() - 1);
  }

  slot& find(std::uint64_t key, std::uint64_t hash) {
    std::size_t at = home(hash);
    while (slots_[at].sketch != nullptr && slots_[at].key != key) at = home(at + 1);
    return slots_[at];
  }

  void grow() {
    for (const slot& each : std::exchange(slots_, std::vector<slot>(2 * slots_.size()))) {
      if (each.sketch != nullptr) find(each.key, cardinality::default_hasher()(each.key)) = each;
    }
  }

  Sketch empty_;
  std::vector<slot> slots_ = std::vector<slot>(1024);
  std::deque<Sketch> sketches_;
  std::vector<std::uint64_t> hashes_;
  std::vector<Sketch*> targets_;
};

/// The most memory that the process has had. `getrusage` would include that of its parent.
long peak_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) continue;
  long kibibytes = 0;
  status >> kibibytes;
  return 1024 * kibibytes;
}

template <class Sketch>
void count_groups(const Sketch& empty, std::span<const std::uint64_t> columns) {
  constexpr std::size_t chunk = 2048;
  const auto keys = columns.first(columns.size() / 2);
  const auto items = columns.last(keys.size());
  std::vector<std::pair<std::uint64_t, std::uint64_t>> counts;
  const long before = peak_bytes();
  const double seconds = bench::best_seconds([&] {
    group_table table(empty);
    for (std::size_t first = 0; first < keys.size(); first += chunk) {
      const std::size_t rows = std::min(chunk, keys.size() - first);
      table.add(keys.subspan(first, rows), items.subspan(first, rows));
    }
    counts = table.counts();
  });
  std::cout << seconds << ' ' << peak_bytes() - before << '\n';
  for (const auto& [key, count] : counts) std::cout << key << ' ' << count << '\n';
}

}  // namespace

int main(int argc, char** argv) {
  const auto columns = argc == 3 ? bench::integers_in(argv[2]) : std::nullopt;
  const std::string_view name = columns ? argv[1] : "";
  if (columns && name == "hyperloglog_plus_plus") {
    count_groups(cardinality::hyperloglog_plus_plus{14}, *columns);
  } else if (columns && name == "sparse_exaloglog") {
    count_groups(cardinality::sparse<cardinality::exaloglog<>>{11}, *columns);
  } else {
    std::cerr << "usage: group_rows hyperloglog_plus_plus|sparse_exaloglog FILE\n";
    return 2;
  }
}
