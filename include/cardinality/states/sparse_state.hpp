#pragma once

#include <algorithm>
#include <concepts>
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
#include <cardinality/storage/assignment.hpp>

namespace cardinality::detail {

/// How many entries a table may hold in the memory of `registers` registers. That is half its
/// slots, or two thirds if the registers are packed into six bits.
template <register_rule Rule>
constexpr std::size_t entry_room_in(std::size_t registers) noexcept {
  return registers / 16 * std::max<std::size_t>(Rule::register_bits, 8) / 4;
}

/// The most entries that a sketch of `registers` registers keeps before it turns dense.
template <register_rule Rule>
constexpr std::size_t most_entries(std::size_t registers) noexcept {
  return std::max<std::size_t>(entry_room_in<Rule>(registers),
                               sparse_entry<Rule>::is_token ? longest_sparse_list : 0);
}

template <register_rule Rule>
struct sparse_family;

template <register_rule Rule>
inline constexpr bool related_families<sparse_family<Rule>, Rule> = true;

/// A table of entries, first inline and then in a growing `Storage`, which turns into the registers
/// of a `Rule` when it passes its limit. Table and registers use the same kind of memory, so a
/// cleared sketch can reuse its registers as a table.
template <register_rule Rule, block_storage Storage>
class sparse_state {
 public:
  using family = sparse_family<Rule>;
  using rule_type = Rule;
  using entry_type = sparse_entry<Rule>;
  using allocator_type = typename Storage::allocator_type;

  static constexpr int default_precision = 14;
  static constexpr bool scalar_bound = Rule::ranks_per_exponent > 1;

  /// The size of the storage for a table of `entries` entries, as a number of registers; at most
  /// `size`.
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
        chosen_limit_(other.chosen_limit_),
        count_(other.count_) {}

  sparse_state(const sparse_state& other)
      : sparse_state(other,
                     std::allocator_traits<allocator_type>::select_on_container_copy_construction(
                         other.get_allocator())) {}

  sparse_state(sparse_state&& other) noexcept
      : memory_(std::move(other.memory_)),
        precision_(other.precision_),
        chosen_limit_(other.chosen_limit_),
        count_(std::exchange(other.count_, 0)) {}

  // `labelled` provides assignment, which must respect the allocators.
  sparse_state& operator=(const sparse_state&) = delete;
  sparse_state& operator=(sparse_state&&) = delete;
  ~sparse_state() = default;

  [[nodiscard]] int precision() const noexcept { return precision_; }
  [[nodiscard]] Rule rule() const noexcept { return Rule{precision_}; }
  [[nodiscard]] std::size_t size() const noexcept { return std::size_t{1} << precision_; }
  [[nodiscard]] std::size_t limit() const noexcept {
    return entry_type::is_token ? most_entries<Rule>(size()) : chosen_limit_;
  }
  [[nodiscard]] bool dense() const noexcept { return memory_.registers() != nullptr; }
  [[nodiscard]] bool empty() const noexcept { return !dense() && count_ == 0; }

  /// The registers, while dense.
  [[nodiscard]] Storage& storage() noexcept { return registers().storage(); }
  [[nodiscard]] const Storage& storage() const noexcept { return registers().storage(); }

  /// The entries and their number, while sparse.
  [[nodiscard]] sparse_table<Rule> table() const noexcept {
    return sparse_table<Rule>(memory_.bytes());
  }
  [[nodiscard]] std::size_t entry_count() const noexcept { return count_; }

  [[nodiscard]] allocator_type get_allocator() const noexcept { return memory_.get_allocator(); }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return memory_.heap() != nullptr ? memory_.heap()->allocated_bytes() : 0;
  }

  /// At -O2 GCC would not inline this, and the call would make a dense insert take a third longer.
  CARDINALITY_DETAIL_ALWAYS_INLINE void insert(std::uint64_t hash) {
    if (dense()) {
      registers().insert(hash);
    } else {
      insert_entry(hash);
    }
  }

  CARDINALITY_DETAIL_ALWAYS_INLINE void insert_unfiltered(std::uint64_t hash) {
    if (dense()) [[likely]] {
      registers().insert_unfiltered(hash);
    } else {
      insert_entry(hash);
    }
  }

  /// The same as inserting each. If memory runs out, some or all of them have been inserted.
  CARDINALITY_DETAIL_NOINLINE void insert_all(std::span<const std::uint64_t> hashes) {
    // Grow the table once for the whole block, in case all its hashes are distinct. Do so only with
    // `std::allocator`, since an arena would never get the excess back.
    constexpr bool ahead =
        std::same_as<rebound<allocator_type, std::byte>, std::allocator<std::byte>>;
    bool grown = false;
    while (!dense()) {
      hashes = hashes.subspan(insert_while_room(hashes));
      if (hashes.empty()) break;
      grow_for(std::max<std::size_t>(
          count_ + std::size_t{1},
          std::min<std::size_t>(count_ + (ahead ? hashes.size() : 1), limit())));
      grown = true;
    }
    if (dense()) {
      registers().insert_all(hashes);
    } else if (grown && registers_for(count_, size()) < memory_.heap()->size()) {
      grow_for(count_);  // Some were repeats.
    }
  }

  [[nodiscard]] std::uint64_t known_idle_bits() const noexcept {
    return dense() ? registers().known_idle_bits() : 0;
  }
  [[nodiscard]] std::uint64_t idle_bits() const { return dense() ? registers().idle_bits() : 0; }
  [[nodiscard]] std::size_t idle_bits_cost() const noexcept { return scan_cost<Storage>(size()); }

  [[nodiscard]] std::size_t room() const noexcept {
    return dense() ? endless_room : capacity() - count_;
  }
  [[nodiscard]] bool holds(std::uint64_t hash) const noexcept {
    if (dense()) return false;
    const entry_type entry = entry_type::of(hash);
    return table().match(entry).bits >= entry.bits;
  }

  [[nodiscard]] const void* place_of(std::uint64_t hash) const noexcept {
    return dense() ? registers().place_of(hash) : table().place_of(entry_type::of(hash));
  }

  [[nodiscard]] std::uint32_t register_at(std::size_t index) const {
    if (dense()) return storage().get(index);
    register_of<Storage> value = 0;
    table().for_each([&](entry_type entry) {
      const std::uint64_t hash = entry.witness();
      if (rule().index_of(hash) == index) value = rule().raised(value, hash);
    });
    return value;
  }

  void clear() noexcept {
    // The smallest registers have less room for tokens than the object has.
    if (dense() && entry_room_in<Rule>(size()) < limit()) memory_.release(get_allocator());
    if (dense()) memory_.replace(std::move(storage()));
    const auto bytes = memory_.bytes();
    std::fill(bytes.begin(), bytes.end(), std::byte{0});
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
    if (!dense() && other.empty()) return;
    turn_dense();
    offer_all(storage(), other.storage(), typename Rule::combine());
  }

  /// How many of these entries have a key that the table lacks.
  template <class Entries>
  [[nodiscard]] std::size_t count_new(const Entries& entries) const {
    std::size_t count = 0;
    if (count_ == 0) {
      entries.for_each([&count](entry_type /*entry*/) { ++count; });
    } else {
      entries.for_each([&count, ours = table()](entry_type entry) {
        count += ours.match(entry).bits == 0 ? 1U : 0U;
      });
    }
    return count;
  }

  /// Inserts entries with distinct keys. It allocates first, so that a failure changes nothing.
  template <class Entries>
  void merge_entries(const Entries& entries) {
    if (!dense()) {
      const std::size_t total = count_ + count_new(entries);
      if (total > capacity()) grow_for(total);
    }
    dense() ? registers().merge_entries(entries) : offer_entries(entries);
  }

  CARDINALITY_DETAIL_NOINLINE void turn_dense() {
    if (dense()) return;
    registers_type filled(rule(), Storage(size(), get_allocator()));
    filled.merge_entries(table());
    memory_.replace(std::move(filled));
    count_ = 0;
  }

  template <class Other>
  [[nodiscard]] bool equals(const Other& other) const {
    if (precision() != other.precision() || limit() != other.limit()) return false;
    if (dense() != other.dense() || count_ != other.entry_count()) return false;
    if (dense()) return same_registers(storage(), other.storage());
    bool same = true;
    table().for_each(
        [&](entry_type entry) { same &= other.table().match(entry).bits == entry.bits; });
    return same;
  }

  [[nodiscard]] sparse_state reduced(sketch_size lower) const {
    sparse_state result(checked_precision<Rule>(lower, precision()), get_allocator());
    result.chosen_limit_ = std::min<std::uint16_t>(result.chosen_limit_, chosen_limit_);
    if (dense()) {
      result.turn_dense();
      replay(rule(), storage(), result);
    } else {
      result.merge_entries(table());
    }
    return result;
  }

 private:
  using writable_table = sparse_table<Rule, std::byte>;
  using registers_type = register_state<Rule, Storage>;

  [[nodiscard]] registers_type& registers() noexcept { return *memory_.registers(); }
  [[nodiscard]] const registers_type& registers() const noexcept { return *memory_.registers(); }

  /// How many entries fit before the table must grow or turn dense.
  [[nodiscard]] std::size_t capacity() const noexcept { return capacity_of(memory_.bytes()); }

  /// The same for a table in `memory`. It equals `entry_room_in`, up to the limit, but is computed
  /// from the size in bytes.
  [[nodiscard]] std::size_t capacity_of(std::span<const std::byte> memory) const noexcept {
    constexpr std::size_t bytes_for_each = six_bit_storage<Storage> ? 6 : 8;
    const std::size_t places = memory.size() == 4 * longest_sparse_list
                                   ? longest_sparse_list
                                   : memory.size() / bytes_for_each;
    return entry_type::is_token ? places : std::min<std::size_t>(chosen_limit_, places);
  }

  CARDINALITY_DETAIL_FLATTEN void insert_entry(std::uint64_t hash) {
    const entry_type entry = entry_type::of(hash);
    const auto offer_to = [&](std::span<std::byte> bytes) {
      return writable_table(bytes).offer(entry, count_, capacity_of(bytes));
    };
    Storage* const heap = memory_.table();
    if (heap != nullptr ? !offer_to(memory_of(*heap)) : !offer_to(memory_.list())) [[unlikely]]
      grow_and_insert(hash);
  }

  /// Returns how many of the hashes the table has taken.
  CARDINALITY_DETAIL_FLATTEN std::size_t insert_while_room(
      std::span<const std::uint64_t> hashes) noexcept {
    const writable_table places(memory_.bytes());
    const std::size_t most = capacity();
    std::uint32_t count = count_;
    std::size_t done = 0;
    while (done < hashes.size() && places.offer(entry_type::of(hashes[done]), count, most)) ++done;
    count_ = count;
    return done;
  }

  /// The table must have room for all of `entries`.
  template <class Entries>
  CARDINALITY_DETAIL_FLATTEN void offer_entries(const Entries& entries) noexcept {
    const writable_table places(memory_.bytes());
    std::uint32_t count = count_;
    entries.for_each([&](entry_type entry) { places.offer(entry, count, endless_room); });
    count_ = count;
  }

  CARDINALITY_DETAIL_NOINLINE void grow_and_insert(std::uint64_t hash) { insert_all({&hash, 1}); }

  CARDINALITY_DETAIL_NOINLINE void grow_for(std::size_t entries) {
    if (entries > limit()) {
      turn_dense();
      return;
    }
    Storage larger(registers_for(entries, size()), get_allocator());
    const writable_table grown(memory_of(larger));
    table().for_each([grown](entry_type entry) { grown.add_new(entry); });
    memory_.replace(std::move(larger));
  }

  table_memory<Rule, Storage> memory_;
  std::uint8_t precision_;
  std::uint16_t chosen_limit_;  ///< Tokens have no choice of limit.
  std::uint32_t count_ = 0;
};

}  // namespace cardinality::detail
