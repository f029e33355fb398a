#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/states/sparse_table.hpp>

namespace cardinality::detail {

/// The highest rank of each address, of up to 26 bits, in a `sparse_table` that grows.
class entry_set {
 public:
  using entry = sparse_entry<rank_rule>;

  /// The memory that `count` entries take, at a load factor of at most 3/4.
  static constexpr std::size_t bytes_for(std::size_t count) noexcept {
    std::size_t bytes = count == 0 ? 0 : 64;
    while (room_in(bytes) < count) bytes *= 2;
    return bytes;
  }

  [[nodiscard]] std::size_t size() const noexcept { return count_; }
  [[nodiscard]] std::size_t capacity() const noexcept { return room_in(memory_.size()); }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept { return memory_.capacity(); }

  /// The entry that has this one's address; its bits are 0 if there is none.
  [[nodiscard]] entry match(entry wanted) const noexcept {
    return count_ == 0 ? entry{} : table().match(wanted);
  }

  void reserve(std::size_t count) {
    if (count <= capacity()) return;
    std::vector<std::byte> larger(bytes_for(count));
    const writable_table grown(larger);
    for_each([&grown](entry each) { grown.add_new(each); });
    memory_ = std::move(larger);
  }

  void offer(entry added) {
    while (!writable_table(memory_).offer(added, count_, capacity())) reserve(size() + 1);
  }

  void clear() noexcept {
    std::ranges::fill(memory_, std::byte{0});
    count_ = 0;
  }

  template <class Visit>
  void for_each(Visit visit) const {
    table().for_each(visit);
  }

  /// What `code_of` gives for each entry, in ascending order.
  template <class CodeOf>
  [[nodiscard]] std::vector<std::uint32_t> sorted(CodeOf code_of) const {
    std::vector<std::uint32_t> codes;
    codes.reserve(size());
    for_each([&](entry each) { codes.push_back(code_of(each)); });
    std::ranges::sort(codes);
    return codes;
  }

  [[nodiscard]] friend bool operator==(const entry_set& a, const entry_set& b) {
    bool same = a.size() == b.size();
    a.for_each([&](entry each) { same = same && b.match(each).bits == each.bits; });
    return same;
  }

 private:
  using writable_table = sparse_table<rank_rule, std::byte>;

  static constexpr std::size_t room_in(std::size_t bytes) noexcept { return bytes / 16 * 3; }

  [[nodiscard]] sparse_table<rank_rule> table() const noexcept {
    return sparse_table<rank_rule>(memory_);
  }

  std::vector<std::byte> memory_;
  std::uint32_t count_ = 0;
};

}  // namespace cardinality::detail
