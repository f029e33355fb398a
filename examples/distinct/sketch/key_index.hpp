#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace distinct {

/// A value for each key, which stays where it is. With a million keys every step of a lookup waits
/// for memory. Unlike `std::unordered_map`, this lets a caller ask for the steps ahead of time.
template <class Value>
class key_index {
 public:
  struct entry {
    std::string key;
    Value value;
  };

  /// The first step of a lookup, and the second.
  [[nodiscard]] const void* slot_of(std::uint64_t hash) const { return &slots_[home(hash)]; }
  [[nodiscard]] const entry* likely_entry_of(std::uint64_t hash) const {
    return slots_[find(hash, [](const entry&) { return true; })].held;
  }

  /// The value of the key that has this hash. A new one is a copy of `initial`.
  Value& find_or_add(std::string_view key, std::uint64_t hash, const Value& initial) {
    if (4 * entries_.size() >= 3 * slots_.size()) grow();
    slot& found = slots_[find(hash, [key](const entry& each) { return each.key == key; })];
    if (found.held == nullptr)
      found = {hash, &entries_.emplace_back(entry{std::string(key), initial})};
    return found.held->value;
  }

  [[nodiscard]] const std::deque<entry>& entries() const { return entries_; }

 private:
  struct slot {
    std::uint64_t hash = 0;
    entry* held = nullptr;
  };

  [[nodiscard]] std::size_t home(std::uint64_t position) const {
    return static_cast<std::size_t>(position) & (slots_.size() - 1);
  }

  /// The first slot from the hash's own on that is free, or has that hash and `fits`.
  template <class Fits>
  [[nodiscard]] std::size_t find(std::uint64_t hash, Fits fits) const {
    std::size_t at = home(hash);
    while (slots_[at].held != nullptr && (slots_[at].hash != hash || !fits(*slots_[at].held)))
      at = home(at + 1);
    return at;
  }

  void grow() {
    for (const slot& each : std::exchange(slots_, std::vector<slot>(2 * slots_.size()))) {
      if (each.held != nullptr) slots_[find(each.hash, [](const entry&) { return false; })] = each;
    }
  }

  std::vector<slot> slots_ = std::vector<slot>(16);
  std::deque<entry> entries_;
};

}  // namespace distinct
