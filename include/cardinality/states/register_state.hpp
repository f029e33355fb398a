#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/registers/history.hpp>
#include <cardinality/states/concepts.hpp>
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

/// Finding the lowest of so many registers takes about as long as this many inserts.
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
      : storage_(std::move(storage)), rule_(rule) {}

  template <class... StorageArguments>
  constexpr explicit register_state(sketch_size precision, StorageArguments&&... arguments)
      : storage_(std::size_t{1} << checked_precision<Rule>(precision),
                 std::forward<StorageArguments>(arguments)...),
        rule_{static_cast<int>(precision.value())} {
    if constexpr (adopting_storage<Storage>) {
      for (std::size_t index = 0; index < size(); ++index) {
        const auto value = storage_.get(index);
        if (!rule_.is_possible(value)) fail(impossible_register(index, value));
      }
    }
  }

  [[nodiscard]] constexpr Rule rule() const noexcept { return rule_; }
  [[nodiscard]] constexpr int precision() const noexcept { return rule_.precision; }
  [[nodiscard]] constexpr std::size_t size() const noexcept {
    return std::size_t{1} << precision();
  }
  [[nodiscard]] constexpr Storage& storage() noexcept { return storage_; }
  [[nodiscard]] constexpr const Storage& storage() const noexcept { return storage_; }
  [[nodiscard]] constexpr std::size_t allocated_bytes() const { return storage_.allocated_bytes(); }
  [[nodiscard]] constexpr bool empty() const { return count_occupied(storage_) == 0; }

  constexpr void insert(std::uint64_t hash) {
    require_registers(storage_);
    offer(storage_, rule_.index_of(hash), rule_.value(hash), typename Rule::combine());
  }

  [[nodiscard]] std::uint64_t idle_bits() const { return rule_.idle_bits(storage_); }
  [[nodiscard]] std::size_t idle_bits_cost() const noexcept { return scan_cost<Storage>(size()); }

  [[nodiscard]] const void* place_of(std::uint64_t hash) const noexcept {
    return place_of_register(storage_, rule_.index_of(hash));
  }

  [[nodiscard]] constexpr std::uint32_t register_at(std::size_t index) const {
    return storage_.size() == 0 ? 0 : storage_.get(index);
  }

  constexpr void clear() { reset(storage_, size()); }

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

  template <class Entries>
  void merge_entries(const Entries& entries) {
    entries.for_each([this](auto entry) { insert(entry.witness()); });
  }

  template <class Other>
  [[nodiscard]] constexpr bool equals(const Other& other) const {
    return precision() == other.precision() && same_registers(storage_, other.storage());
  }

  /// The state that the same hashes would have left at a lower precision.
  [[nodiscard]] constexpr register_state reduced(sketch_size lower) const
    requires remakeable_storage<Storage>
  {
    const Rule rule{checked_precision<Rule>(lower, precision())};
    register_state result(rule, *this);
    replay(rule_, storage_, result);
    return result;
  }

 private:
  /// Empty registers, whose memory comes from where that of `model` does.
  constexpr register_state(Rule rule, const register_state& model)
      : storage_(storage_like(model.storage_, std::size_t{1} << rule.precision)), rule_(rule) {}

  Storage storage_;
  Rule rule_;
};

}  // namespace cardinality::detail
