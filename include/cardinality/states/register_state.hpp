#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/registers/history.hpp>
#include <cardinality/registers/offer_hashes.hpp>
#include <cardinality/states/concepts.hpp>
#include <cardinality/states/idle_filter.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/storage/algorithms.hpp>
#include <cardinality/storage/occupancy.hpp>

namespace cardinality::detail {

template <register_rule Rule>
constexpr int checked_precision(sketch_size precision, int highest = Rule::max_precision) {
  return checked_size("precision", precision, Rule::min_precision, highest);
}

inline fault impossible_register(std::size_t index, std::uint32_t value) {
  return failure(errc::corrupt_data, "register ", index, " holds ", value,
                 ", which no hash can give");
}

/// Whether hashes can give all these registers of one byte each, whose extremes are `range`.
template <register_rule Rule>
bool are_possible(Rule rule, std::span<const std::byte> registers,
                  simd::byte_extremes range) noexcept {
  if constexpr (checks_in_vectors<Rule>) {
    // Only a low register has flags that could stand for a rank below 1.
    if (rule.rank_of(range.lowest) <= Rule::flag_bits) return rule.are_possible(registers);
  }
  return rule.is_possible(range.highest);  // Then so is every lower one here.
}

/// The cost of finding the lowest of `registers` registers, as a number of inserts.
template <register_array Storage>
constexpr std::size_t scan_cost(std::size_t registers) noexcept {
  if (contiguous_storage<Storage>) return registers / 64 + 8;
  return six_bit_storage<Storage> ? registers / 16 + 8 : registers / 4;
}

/// 2^precision registers in a `Storage`, filled by a `Rule`. Only states of one `Family` combine.
template <register_rule Rule, register_array Storage, class Family = Rule>
class register_state {
 public:
  using family = Family;
  using rule_type = Rule;
  using storage_type = Storage;

  static constexpr int default_precision = std::countr_zero(default_register_count<Storage>(16384));
  static constexpr bool scalar_bound = Rule::ranks_per_exponent > 1;

  /// Takes over a storage of 2^precision registers.
  constexpr register_state(Rule rule, Storage storage)
      : storage_(std::move(storage)), precision_(static_cast<precision_type>(rule.precision)) {}

  template <class... StorageArguments>
  constexpr explicit register_state(sketch_size precision, StorageArguments&&... arguments)
      : storage_(std::size_t{1} << checked_precision<Rule>(precision),
                 std::forward<StorageArguments>(arguments)...),
        precision_(static_cast<precision_type>(precision.value())) {
    if constexpr (adopting_storage<Storage>) check_adopted();
  }

  [[nodiscard]] constexpr Rule rule() const noexcept { return Rule{precision_}; }
  [[nodiscard]] constexpr int precision() const noexcept { return precision_; }
  [[nodiscard]] constexpr std::size_t size() const noexcept {
    return std::size_t{1} << precision();
  }
  [[nodiscard]] constexpr Storage& storage() noexcept { return storage_; }
  [[nodiscard]] constexpr const Storage& storage() const noexcept { return storage_; }
  [[nodiscard]] constexpr std::size_t allocated_bytes() const { return storage_.allocated_bytes(); }
  [[nodiscard]] constexpr bool empty() const { return count_occupied(storage_) == 0; }

  /// Only ExaLogLog tests the idle bits here. On some processors, updating a one-byte register is
  /// faster than that test.
  CARDINALITY_DETAIL_ALWAYS_INLINE constexpr void insert(std::uint64_t hash) {
    if (scalar_bound && filter_.drops(hash)) return;
    insert_unfiltered(hash);
    if constexpr (scalar_bound) filter_.note_passed(hash, *this);
  }

  CARDINALITY_DETAIL_ALWAYS_INLINE constexpr void insert_unfiltered(std::uint64_t hash) {
    require_registers(storage_);
    offer_hash(rule(), hash);
  }

  /// The same for a block of hashes, which are not filtered.
  CARDINALITY_DETAIL_NOINLINE void insert_all(std::span<const std::uint64_t> hashes) {
    if (hashes.empty()) return;
    require_registers(storage_);
    if constexpr (wide_register_storage<Storage>) {
      offer_exa_hashes(rule(), storage_.packed_bytes().data(), hashes);
    } else {
      simd::run<simd::narrow>([this, hashes, by = rule()](auto) {
        simd::for_each_index(hashes.size(), [&](std::size_t i) { offer_hash(by, hashes[i]); });
      });
    }
    filter_.note_passed(hashes, *this);
  }

  [[nodiscard]] std::uint64_t known_idle_bits() const noexcept { return filter_.bits(); }
  [[nodiscard]] std::uint64_t idle_bits() const { return rule().idle_bits(storage_); }
  [[nodiscard]] std::size_t idle_bits_cost() const noexcept { return scan_cost<Storage>(size()); }

  [[nodiscard]] const void* place_of(std::uint64_t hash) const noexcept {
    return place_of_register(storage_, rule().index_of(hash));
  }

  [[nodiscard]] constexpr std::uint32_t register_at(std::size_t index) const {
    return storage_.size() == 0 ? 0 : storage_.get(index);
  }

  constexpr void clear() {
    filter_ = {};
    reset(storage_, size());
  }

  template <class Other>
  [[nodiscard]] fault mismatch(const Other& other) const {
    if (auto refusal = missing_registers(storage_)) return refusal;
    return size_mismatch("precision", precision(), other.precision());
  }

  template <class Other>
  void merge(const Other& other) {
    offer_all(storage_, other.storage(), typename Rule::combine());
  }

  /// The same for a state that may still hold a table in place of its registers.
  template <table_state Other>
  void merge(const Other& other) {
    if (other.dense()) {
      offer_all(storage_, other.storage(), typename Rule::combine());
    } else {
      merge_entries(other.table());
    }
  }

  /// Inserts the witness of each entry.
  template <class Entries>
  CARDINALITY_DETAIL_NOINLINE void merge_entries(const Entries& entries) {
    if constexpr (wide_register_storage<Storage>) {
      entries.for_each_block([this](std::span<const std::byte> tokens) {
        if (!tokens.empty()) require_registers(storage_);
        offer_exa_tokens(rule(), storage_.packed_bytes().data(), tokens);
      });
    } else {
      std::array<std::uint64_t, 256> witnesses;
      std::size_t count = 0;
      entries.for_each([&](auto entry) {
        witnesses[count++] = entry.witness();
        if (count == witnesses.size()) insert_all({witnesses.data(), std::exchange(count, 0)});
      });
      insert_all({witnesses.data(), count});
    }
  }

  template <class Other>
  [[nodiscard]] constexpr bool equals(const Other& other) const {
    return precision() == other.precision() && same_registers(storage_, other.storage());
  }

  /// The state that the same hashes would have left at a lower precision.
  [[nodiscard]] constexpr register_state reduced(sketch_size lower) const
    requires remakeable_storage<Storage>
  {
    register_state result(Rule{checked_precision<Rule>(lower, precision())}, *this);
    replay(rule(), storage_, result);
    return result;
  }

 private:
  /// A filter and the precision share eight bytes. Without one there is no padding, so that equal
  /// sketches in `fixed_storage` have equal bytes.
  using precision_type = std::conditional_t<private_heap_storage<Storage>, std::uint16_t, int>;

  /// Empty registers, whose memory comes from where that of `model` does.
  constexpr register_state(Rule rule, const register_state& model)
      : storage_(storage_like(model.storage_, std::size_t{1} << rule.precision)),
        precision_(static_cast<precision_type>(rule.precision)) {}

  constexpr void check_adopted() const {
    if constexpr (contiguous_storage<Storage>) {
      if (!std::is_constant_evaluated() &&
          are_possible(rule(), storage_.bytes(), simd::extremes(storage_.bytes()))) {
        return;
      }
    }
    for (std::size_t index = 0; index < size(); ++index) {
      const auto value = storage_.get(index);
      if (!rule().is_possible(value)) fail(impossible_register(index, value));
    }
  }

  CARDINALITY_DETAIL_ALWAYS_INLINE constexpr void offer_hash(Rule by, std::uint64_t hash) {
    detail::update_register(storage_, by.index_of(hash),
                            [=](register_of<Storage> held) { return by.raised(held, hash); });
  }

  Storage storage_;
  [[no_unique_address]] std::conditional_t<private_heap_storage<Storage>, idle_filter,
                                           no_idle_filter> filter_;
  precision_type precision_;
};

}  // namespace cardinality::detail
