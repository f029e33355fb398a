#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <variant>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/sizes.hpp>
#include <cardinality/states/concepts.hpp>
#include <cardinality/states/register_state.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/states/sparse_table.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

struct sparse_family;

/// The state of HyperLogLog++: a table of entries, first inside the object and then in a growing
/// `Storage`, and from the limit on registers. Table and registers use the same memory, so that a
/// cleared sketch is sparse again without freeing anything.
template <growable_storage Storage>
class sparse_state {
 public:
  using family = sparse_family;
  using rule_type = rank_rule;
  using allocator_type = typename Storage::allocator_type;

  static constexpr int default_precision = 14;

  /// The entries for which a storage of so many registers has room: half its slots if it is dense.
  static constexpr std::size_t room_in(std::size_t registers) noexcept { return registers / 8; }

  /// The storage of a table with so many entries, as a number of registers; at most `size`.
  static constexpr std::size_t registers_for(std::size_t entries, std::size_t size) noexcept {
    if (entries <= local_entries) return 0;
    return std::min<std::size_t>(std::bit_ceil(8 * entries), size);
  }

  explicit sparse_state(sketch_size precision, const allocator_type& allocator = allocator_type())
      : memory_(local{{}, allocator}),
        precision_(static_cast<std::uint8_t>(checked_precision<rank_rule>(precision))),
        limit_(static_cast<std::uint16_t>(room_in(size()))) {}

  sparse_state(sketch_size precision, sparse_limit limit,
               const allocator_type& allocator = allocator_type())
      : sparse_state(precision, allocator) {
    limit_ = checked_size<std::uint16_t>("sparse limit", limit.entries, 0, limit_,
                                         errc::invalid_argument);
  }

  sparse_state(const sparse_state& other, const allocator_type& allocator)
      : memory_(other.heap() != nullptr ? memory(Storage(*other.heap(), allocator))
                                        : memory(local{other.inside().table, allocator})),
        precision_(other.precision_),
        dense_(other.dense_),
        limit_(other.limit_),
        count_(other.count_) {}

  sparse_state(const sparse_state& other)
      : sparse_state(other,
                     std::allocator_traits<allocator_type>::select_on_container_copy_construction(
                         other.get_allocator())) {}

  sparse_state(sparse_state&& other) noexcept
      : memory_(std::move(other.memory_)),
        precision_(other.precision_),
        dense_(std::exchange(other.dense_, false)),
        limit_(other.limit_),
        count_(std::exchange(other.count_, 0)) {
    const allocator_type allocator = get_allocator();  // GCC 11 crashes on a temporary below.
    other.memory_.template emplace<local>(local{{}, allocator});
  }

  // Assignment must mind the allocators, and comes from `assignable`.
  sparse_state& operator=(const sparse_state&) = delete;
  sparse_state& operator=(sparse_state&&) = delete;
  ~sparse_state() = default;

  [[nodiscard]] int precision() const noexcept { return precision_; }
  [[nodiscard]] rank_rule rule() const noexcept { return rank_rule(precision_); }
  [[nodiscard]] std::size_t size() const noexcept { return std::size_t{1} << precision_; }
  [[nodiscard]] std::size_t limit() const noexcept { return limit_; }
  [[nodiscard]] bool dense() const noexcept { return dense_; }
  [[nodiscard]] bool empty() const noexcept { return !dense_ && count_ == 0; }

  /// The registers, while dense.
  [[nodiscard]] Storage& storage() noexcept { return *heap(); }
  [[nodiscard]] const Storage& storage() const noexcept { return *heap(); }

  /// The entries and their number, while sparse.
  [[nodiscard]] sparse_table<const std::byte> table() const noexcept { return table_of(*this); }
  [[nodiscard]] std::size_t entry_count() const noexcept { return count_; }

  [[nodiscard]] allocator_type get_allocator() const noexcept {
    return heap() != nullptr ? heap()->get_allocator() : inside().allocator;
  }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return heap() != nullptr ? heap()->allocated_bytes() : 0;
  }

  /// At -O2 GCC would make a call of it, which costs a dense sketch a third more.
  CARDINALITY_DETAIL_INLINE void insert(std::uint64_t hash) {
    if (!insert_if_room(hash)) [[unlikely]]
      grow_and_insert(hash);
  }

  [[nodiscard]] std::uint64_t idle_bits() const { return dense_ ? rule().idle_bits(storage()) : 0; }
  [[nodiscard]] std::size_t idle_bits_cost() const noexcept { return scan_cost<Storage>(size()); }

  [[nodiscard]] std::size_t room() const noexcept {
    return dense_ ? endless_room : capacity() - count_;
  }
  [[nodiscard]] bool holds(std::uint64_t hash) const noexcept {
    const sparse_entry entry = sparse_entry::of(hash);
    return table().match(entry).bits >= entry.bits;
  }

  void clear() noexcept {
    const auto bytes = bytes_of(*this);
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
      offer_all(storage(), other.storage(), keep_larger());
    } else {
      merge_entries(other.table());
    }
  }

  /// The same two for the registers of a HyperLogLog.
  template <class OtherStorage>
  [[nodiscard]] fault mismatch(const register_state<rank_rule, OtherStorage>& other) const {
    return size_mismatch("precision", precision(), other.precision());
  }

  template <class OtherStorage>
  void merge(const register_state<rank_rule, OtherStorage>& other) {
    if (!dense_ && other.empty()) return;
    turn_dense();
    offer_all(storage(), other.storage(), keep_larger());
  }

  /// How many of these entries have an index that the table lacks.
  template <class Entries>
  [[nodiscard]] std::size_t count_new(const Entries& entries) const {
    std::size_t count = 0;
    entries.for_each(
        [&](sparse_entry entry) { count += table().match(entry).bits == 0 ? 1U : 0U; });
    return count;
  }

  /// Inserts entries with distinct indexes. It allocates first, so that a failure changes nothing.
  template <class Entries>
  void merge_entries(const Entries& entries) {
    if (!dense_) {
      const std::size_t total = count_ + count_new(entries);
      if (total > capacity()) grow_for(total);
    }
    entries.for_each([&](sparse_entry entry) { insert(entry.witness()); });
  }

  void turn_dense() {
    if (dense_) return;
    Storage registers(size(), get_allocator());
    table().for_each([&](sparse_entry entry) { insert_into(registers, entry.witness()); });
    memory_.template emplace<Storage>(std::move(registers));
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
        [&](sparse_entry entry) { same &= other.table().match(entry).bits == entry.bits; });
    return same;
  }

  [[nodiscard]] sparse_state reduced(sketch_size lower) const {
    sparse_state result(checked_precision<rank_rule>(lower, precision()), get_allocator());
    result.limit_ = std::min<std::uint16_t>(result.limit_, limit_);
    if (dense_) {
      result.turn_dense();
      replay(rule(), storage(), result);
    } else {
      result.merge_entries(table());
    }
    return result;
  }

 private:
  static constexpr std::size_t local_entries = sparse_table<std::byte>::longest_list;

  struct local {
    std::array<std::byte, local_entries * sizeof(sparse_entry)> table;
    [[no_unique_address]] allocator_type allocator;
  };
  using memory = std::variant<local, Storage>;

  [[nodiscard]] Storage* heap() noexcept { return std::get_if<Storage>(&memory_); }
  [[nodiscard]] const Storage* heap() const noexcept { return std::get_if<Storage>(&memory_); }
  [[nodiscard]] const local& inside() const noexcept { return *std::get_if<local>(&memory_); }

  template <class Self>
  static auto bytes_of(Self& self) noexcept -> decltype(memory_of(*self.heap())) {
    if (auto* const within = std::get_if<local>(&self.memory_)) return within->table;
    return memory_of(*self.heap());
  }

  template <class Self>
  static auto table_of(Self& self) noexcept {
    return sparse_table(bytes_of(self));
  }

  /// How many entries fit before the table must grow or turn dense.
  [[nodiscard]] std::size_t capacity() const noexcept {
    return std::min<std::size_t>(limit_,
                                 heap() != nullptr ? room_in(heap()->size()) : local_entries);
  }

  void insert_into(Storage& registers, std::uint64_t hash) const noexcept {
    offer(registers, rule().index_of(hash), rule().value(hash), keep_larger());
  }

  CARDINALITY_DETAIL_INLINE bool insert_if_room(std::uint64_t hash) noexcept {
    if (dense_) {
      insert_into(storage(), hash);
      return true;
    }
    const sparse_entry entry = sparse_entry::of(hash);
    if (heap() != nullptr) return sparse_table(memory_of(*heap())).offer(entry, count_, capacity());
    return table_of(*this).offer(entry, count_, capacity());
  }

  CARDINALITY_DETAIL_FLATTEN void grow_and_insert(std::uint64_t hash) {
    grow_for(count_ + std::size_t{1});
    insert_if_room(hash);
  }

  void grow_for(std::size_t entries) {
    if (entries > limit_) {
      turn_dense();
      return;
    }
    Storage larger(registers_for(entries, size()), get_allocator());
    const sparse_table grown(memory_of(larger));
    table().for_each([&](sparse_entry entry) { grown.add_new(entry); });
    memory_.template emplace<Storage>(std::move(larger));
  }

  memory memory_;
  std::uint8_t precision_;
  bool dense_ = false;
  std::uint16_t limit_;
  std::uint16_t count_ = 0;
};

}  // namespace cardinality::detail
