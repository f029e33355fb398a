#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/sizes.hpp>
#include <cardinality/states/concepts.hpp>
#include <cardinality/states/register_state.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/states/sparse_table.hpp>
#include <cardinality/states/table_memory.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

/// The entries for which the memory of so many registers has room: half its slots, unless the
/// registers are packed into six bits.
template <register_rule Rule>
constexpr std::size_t entry_room_in(std::size_t registers) noexcept {
  return registers / 16 * std::max<std::size_t>(Rule::register_bits, 8) / 4;
}

/// The most entries that stand in for so many registers.
template <register_rule Rule>
constexpr std::size_t most_entries(std::size_t registers) noexcept {
  return std::max<std::size_t>(entry_room_in<Rule>(registers),
                               sparse_entry<Rule>::is_token ? longest_sparse_list : 0);
}

template <register_rule Rule>
struct sparse_family;

template <register_rule Rule>
inline constexpr bool related_families<sparse_family<Rule>, Rule> = true;

/// A table of entries, first inside the object and then in a growing `Storage`, and from the limit
/// on the registers of a `Rule`. Table and registers use the same memory, so that a cleared sketch
/// is sparse again without freeing anything.
template <register_rule Rule, block_storage Storage>
class sparse_state {
 public:
  using family = sparse_family<Rule>;
  using rule_type = Rule;
  using entry_type = sparse_entry<Rule>;
  using allocator_type = typename Storage::allocator_type;

  static constexpr int default_precision = 14;
  static constexpr bool scalar_bound = Rule::ranks_per_exponent > 1;

  /// The storage of a table with so many entries, as a number of registers; at most `size`.
  static constexpr std::size_t registers_for(std::size_t entries, std::size_t size) noexcept {
    if (entries <= longest_sparse_list) return 0;
    std::size_t registers = 16;
    while (registers < size && entry_room_in<Rule>(registers) < entries) registers *= 2;
    return registers;
  }

  explicit sparse_state(sketch_size precision, const allocator_type& allocator = allocator_type())
      : memory_(allocator),
        precision_(static_cast<std::uint8_t>(checked_precision<Rule>(precision))),
        chosen_limit_(entry_type::is_token
                          ? std::uint16_t{0}
                          : static_cast<std::uint16_t>(most_entries<Rule>(size()))) {}

  sparse_state(sketch_size precision, sparse_limit most,
               const allocator_type& allocator = allocator_type())
    requires(!entry_type::is_token)
      : sparse_state(precision, allocator) {
    chosen_limit_ = checked_size<std::uint16_t>("sparse limit", most.entries, 0, chosen_limit_,
                                                errc::invalid_argument);
  }

  sparse_state(const sparse_state& other, const allocator_type& allocator)
      : memory_(other.memory_, allocator),
        precision_(other.precision_),
        dense_(other.dense_),
        chosen_limit_(other.chosen_limit_),
        count_(other.count_) {}

  sparse_state(const sparse_state& other)
      : sparse_state(other,
                     std::allocator_traits<allocator_type>::select_on_container_copy_construction(
                         other.get_allocator())) {}

  sparse_state(sparse_state&& other) noexcept
      : memory_(std::move(other.memory_)),
        precision_(other.precision_),
        dense_(std::exchange(other.dense_, false)),
        chosen_limit_(other.chosen_limit_),
        count_(std::exchange(other.count_, 0)) {}

  // Assignment must mind the allocators, and comes from `labelled`.
  sparse_state& operator=(const sparse_state&) = delete;
  sparse_state& operator=(sparse_state&&) = delete;
  ~sparse_state() = default;

  [[nodiscard]] int precision() const noexcept { return precision_; }
  [[nodiscard]] Rule rule() const noexcept { return Rule{precision_}; }
  [[nodiscard]] std::size_t size() const noexcept { return std::size_t{1} << precision_; }
  [[nodiscard]] std::size_t limit() const noexcept {
    return entry_type::is_token ? most_entries<Rule>(size()) : chosen_limit_;
  }
  [[nodiscard]] bool dense() const noexcept { return dense_; }
  [[nodiscard]] bool empty() const noexcept { return !dense_ && count_ == 0; }

  /// The registers, while dense.
  [[nodiscard]] Storage& storage() noexcept { return *memory_.heap(); }
  [[nodiscard]] const Storage& storage() const noexcept { return *memory_.heap(); }

  /// The entries and their number, while sparse.
  [[nodiscard]] sparse_table<Rule> table() const noexcept {
    return sparse_table<Rule>(memory_.bytes());
  }
  [[nodiscard]] std::size_t entry_count() const noexcept { return count_; }

  [[nodiscard]] allocator_type get_allocator() const noexcept { return memory_.get_allocator(); }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return memory_.heap() != nullptr ? memory_.heap()->allocated_bytes() : 0;
  }

  /// At -O2 GCC would make a call of it, which costs a dense sketch a third more.
  CARDINALITY_DETAIL_INLINE void insert(std::uint64_t hash) {
    if (!insert_if_room(hash)) [[unlikely]]
      grow_and_insert(hash);
  }

  /// The same as inserting each. If the table must grow, it does so for all of them at once.
  CARDINALITY_DETAIL_APART void insert_all(std::span<const std::uint64_t> hashes) {
    hashes = hashes.subspan(insert_while_room(hashes));
    if (hashes.empty()) return;
    grow_for(std::max<std::size_t>(count_ + std::size_t{1},
                                   std::min<std::size_t>(count_ + hashes.size(), limit())));
    for (const std::uint64_t hash : hashes.subspan(insert_while_room(hashes))) insert(hash);
    if (!dense_ && registers_for(count_, size()) < storage().size())
      grow_for(count_);  // Some were repeats.
  }

  [[nodiscard]] std::uint64_t idle_bits() const { return dense_ ? rule().idle_bits(storage()) : 0; }
  [[nodiscard]] std::size_t idle_bits_cost() const noexcept { return scan_cost<Storage>(size()); }

  [[nodiscard]] std::size_t room() const noexcept {
    return dense_ ? endless_room : capacity() - count_;
  }
  [[nodiscard]] bool holds(std::uint64_t hash) const noexcept {
    const entry_type entry = entry_type::of(hash);
    return table().match(entry).bits >= entry.bits;
  }

  [[nodiscard]] const void* place_of(std::uint64_t hash) const noexcept {
    return dense_ ? place_of_register(storage(), rule().index_of(hash))
                  : table().place_of(entry_type::of(hash));
  }

  [[nodiscard]] std::uint32_t register_at(std::size_t index) const {
    if (dense_) return storage().get(index);
    register_of<Storage> value = 0;
    table().for_each([&](entry_type entry) {
      const std::uint64_t hash = entry.witness();
      if (rule().index_of(hash) == index)
        value = typename Rule::combine()(value, rule().value(hash));
    });
    return value;
  }

  void clear() noexcept {
    // The smallest registers have less room for tokens than the object has.
    if (dense_ && entry_room_in<Rule>(size()) < limit()) memory_.release(get_allocator());
    const auto bytes = memory_.bytes();
    std::fill(bytes.begin(), bytes.end(), std::byte{0});
    dense_ = false;
    count_ = 0;
  }

  template <class Other>
  [[nodiscard]] fault mismatch(const Other& other) const {
    if (auto refusal = size_mismatch("precision", precision(), other.precision())) return refusal;
    // Otherwise a | b could be sparse where b | a is dense.
    return size_mismatch("sparse limit", limit(), other.limit());
  }

  template <class Other>
  void merge(const Other& other) {
    if (other.dense()) {
      turn_dense();
      offer_all(storage(), other.storage(), typename Rule::combine());
    } else {
      merge_entries(other.table());
    }
  }

  /// The same two for plain registers.
  template <class OtherStorage>
  [[nodiscard]] fault mismatch(const register_state<Rule, OtherStorage>& other) const {
    return size_mismatch("precision", precision(), other.precision());
  }

  template <class OtherStorage>
  void merge(const register_state<Rule, OtherStorage>& other) {
    if (!dense_ && other.empty()) return;
    turn_dense();
    offer_all(storage(), other.storage(), typename Rule::combine());
  }

  /// How many of these entries have a key that the table lacks.
  template <class Entries>
  [[nodiscard]] std::size_t count_new(const Entries& entries) const {
    std::size_t count = 0;
    entries.for_each([&](entry_type entry) { count += table().match(entry).bits == 0 ? 1U : 0U; });
    return count;
  }

  /// Inserts entries with distinct keys. It allocates first, so that a failure changes nothing.
  template <class Entries>
  void merge_entries(const Entries& entries) {
    if (!dense_) {
      const std::size_t total = count_ + count_new(entries);
      if (total > capacity()) grow_for(total);
    }
    entries.for_each([&](entry_type entry) { insert(entry.witness()); });
  }

  void turn_dense() {
    if (dense_) return;
    Storage registers(size(), get_allocator());
    table().for_each([&](entry_type entry) { insert_into(registers, entry.witness()); });
    memory_.replace(std::move(registers));
    dense_ = true;
    count_ = 0;
  }

  template <class Other>
  [[nodiscard]] bool equals(const Other& other) const {
    if (precision() != other.precision() || limit() != other.limit()) return false;
    if (dense_ != other.dense() || count_ != other.entry_count()) return false;
    if (dense_) return same_registers(storage(), other.storage());
    bool same = true;
    table().for_each(
        [&](entry_type entry) { same &= other.table().match(entry).bits == entry.bits; });
    return same;
  }

  [[nodiscard]] sparse_state reduced(sketch_size lower) const {
    sparse_state result(checked_precision<Rule>(lower, precision()), get_allocator());
    result.chosen_limit_ = std::min<std::uint16_t>(result.chosen_limit_, chosen_limit_);
    if (dense_) {
      result.turn_dense();
      replay(rule(), storage(), result);
    } else {
      result.merge_entries(table());
    }
    return result;
  }

 private:
  using writable_table = sparse_table<Rule, std::byte>;

  /// How many entries fit before the table must grow or turn dense.
  [[nodiscard]] std::size_t capacity() const noexcept {
    const Storage* const heap = memory_.heap();
    const std::size_t places =
        heap != nullptr ? entry_room_in<Rule>(heap->size()) : longest_sparse_list;
    return entry_type::is_token ? places : std::min<std::size_t>(chosen_limit_, places);
  }

  void insert_into(Storage& registers, std::uint64_t hash) const noexcept {
    offer(registers, rule().index_of(hash), rule().value(hash), typename Rule::combine());
  }

  CARDINALITY_DETAIL_INLINE bool insert_if_room(std::uint64_t hash) noexcept {
    if (dense_) {
      insert_into(storage(), hash);
      return true;
    }
    const entry_type entry = entry_type::of(hash);
    if (Storage* const heap = memory_.heap())
      return writable_table(memory_of(*heap)).offer(entry, count_, capacity());
    return writable_table(memory_.bytes()).offer(entry, count_, capacity());
  }

  /// Returns how many of the hashes the table has taken.
  CARDINALITY_DETAIL_FLATTEN std::size_t insert_while_room(
      std::span<const std::uint64_t> hashes) noexcept {
    if (dense_) return 0;
    const writable_table places(memory_.bytes());
    const std::size_t most = capacity();
    std::uint32_t count = count_;
    std::size_t done = 0;
    while (done < hashes.size() && places.offer(entry_type::of(hashes[done]), count, most)) ++done;
    count_ = count;
    return done;
  }

  CARDINALITY_DETAIL_FLATTEN void grow_and_insert(std::uint64_t hash) {
    grow_for(count_ + std::size_t{1});
    insert_if_room(hash);
  }

  void grow_for(std::size_t entries) {
    if (entries > limit()) {
      turn_dense();
      return;
    }
    Storage larger(registers_for(entries, size()), get_allocator());
    const writable_table grown(memory_of(larger));
    table().for_each([&](entry_type entry) { grown.add_new(entry); });
    memory_.replace(std::move(larger));
  }

  table_memory<Storage> memory_;
  std::uint8_t precision_;
  bool dense_ = false;
  std::uint16_t chosen_limit_;  ///< Tokens have no choice of limit.
  std::uint32_t count_ = 0;
};

}  // namespace cardinality::detail
