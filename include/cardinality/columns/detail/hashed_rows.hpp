#pragma once

// The inner loops of `add_grouped`, which give each hash to the sketch of its row.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/access.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/registers/offer_hashes.hpp>
#include <cardinality/simd/hints.hpp>
#include <cardinality/states/concepts.hpp>

namespace cardinality::detail {

template <class Sketch>
concept table_sketch = table_state<state_of<Sketch>>;

template <class Sketch>
concept filtering_sketch = filtering_state<state_of<Sketch>>;

/// An ExaLogLog, sparse or not, whose registers take inserts in vectors.
template <class Sketch>
concept exa_sketch =
    filtering_sketch<Sketch> && std::same_as<typename state_of<Sketch>::rule_type, exa_rule>;

/// The most rows that are hashed before they are inserted.
inline constexpr std::size_t rows_in_block = 1024;

/// How many rows ahead a prefetch is made.
inline constexpr std::size_t prefetch_lead = 16;

CARDINALITY_DETAIL_BEGIN_KERNELS

/// A block of rows whose items have been hashed. `sketch_at(*group)` points to the sketch of a row.
/// If the hashes came `ReadyMade`, they suit any sketch.
template <std::forward_iterator Group, class SketchAt, bool ReadyMade>
struct hashed_rows {
  using pointer = std::invoke_result_t<SketchAt, std::iter_reference_t<Group>>;
  using sketch_type = std::remove_pointer_t<pointer>;

  Group first;
  SketchAt sketch_at;
  std::span<const std::uint64_t> hashes;
  hasher_identity hashed_by;

  /// Whether the first rows are likely to be inserted with SIMD, which is faster than any
  /// prefetching.
  [[nodiscard]] bool starts_dense() const {
    if constexpr (exa_sketch<sketch_type>) return registers_in(*sketch_at(*first)) != nullptr;
    return false;
  }

  /// Inserts some of the first rows, and returns their number. It stops before a sketch that has
  /// another seed.
  [[nodiscard]] std::size_t insert(bool are_scattered) const {
    const auto scattered = [*this](auto /*set*/) { return this->insert_scattered(); };
    const auto nearby = [*this]<class Set>(Set) { return this->template insert_nearby<Set>(); };
    if constexpr (filtering_sketch<sketch_type>) {
      return are_scattered ? simd::run<simd::narrow>(scattered) : simd::run<simd::narrow>(nearby);
    } else {
      return are_scattered ? scattered(simd::scalar()) : nearby(simd::scalar());
    }
  }

  [[nodiscard]] bool suits(const sketch_type& sketch) const {
    return ReadyMade || sketch.hash_function().identity() == hashed_by;
  }

  static void insert_into(sketch_type& sketch, std::uint64_t hash) {
    if constexpr (filtering_sketch<sketch_type>) {
      access::state(sketch).insert_unfiltered(hash);
    } else {
      access::take_hash(sketch, hash);
    }
  }

  /// The address of the registers, or null if the sketch has none.
  static std::byte* registers_in(sketch_type& sketch) noexcept {
    auto& state = access::state(sketch);
    if constexpr (table_sketch<sketch_type>) {
      if (!state.dense()) return nullptr;
    }
    return state.storage().packed_bytes().data();
  }

  /// Inserts as many rows as a vector has lanes, if they all have registers of this rule and
  /// `offer_vector` takes them. Otherwise it changes nothing, and returns false.
  template <class Wides>
  [[nodiscard]] bool insert_vector(Group group, std::size_t row, exa_rule rule) const {
    std::array<std::byte*, Wides::lanes> registers;
    const auto find = [&](std::byte*& found) {
      sketch_type& sketch = *sketch_at(*group++);
      found = registers_in(sketch);
      return found != nullptr && sketch.precision() == rule.precision && suits(sketch);
    };
    const auto of_lane = [&registers](std::size_t lane) { return registers[lane]; };
    const auto find_all = [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
      return (find(registers[Lane]) && ...);
    };
    return find_all(std::make_index_sequence<Wides::lanes>()) &&
           offer_vector<Wides>(rule, of_lane, &hashes[row]);
  }

  template <simd::instruction_set Set>
  [[nodiscard]] std::size_t insert_nearby() const {
    Group group = first;
    std::size_t row = 0;
    while (row < hashes.size()) {
      std::size_t end = hashes.size();  // NOLINT(misc-const-correctness): only some change it.
      if constexpr (exa_sketch<sketch_type> && simd::has_many_wides<Set>) {
        constexpr int lanes = Set::wides::lanes;
        const exa_rule rule = access::state(*sketch_at(*group)).rule();
        for (; end - row >= lanes && insert_vector<typename Set::wides>(group, row, rule);
             row += lanes)
          std::ranges::advance(group, lanes);
        end = std::min<std::size_t>(end, row + lanes);
      }
      for (; row < end; ++row, ++group) {
        sketch_type& sketch = *sketch_at(*group);
        if (!suits(sketch)) [[unlikely]]
          return row;
        insert_into(sketch, hashes[row]);
      }
    }
    return row;
  }

  /// A scattered row would miss the cache twice. So its sketch is prefetched `2 * prefetch_lead`
  /// rows before it is inserted, and its register `prefetch_lead` rows before.
  [[nodiscard]] std::size_t insert_scattered() const {
    // A few registers are prefetched back to back, which lets their page walks overlap.
    constexpr std::size_t step = 4;
    const std::size_t count = hashes.size() - hashes.size() % step;
    std::array<pointer, rows_in_block> sketches;
    Group group = first;
    const auto prefetch_sketches = [&](std::size_t from) {
      for (std::size_t row = from; row < from + step; ++row, ++group) {
        sketches[row] = sketch_at(*group);
        simd::prefetch(sketches[row]);
        simd::prefetch(reinterpret_cast<const std::byte*>(sketches[row] + 1) - 1);
      }
    };
    const auto prefetch_registers = [&](std::size_t from) {
      std::array<const void*, step> places;
      for (std::size_t i = 0; i < step; ++i)
        places[i] = access::place_of(*sketches[from + i], hashes[from + i]);
      for (const void* place : places) simd::prefetch(place);
    };
    for (std::size_t ahead = 0; ahead < count + 2 * prefetch_lead; ahead += step) {
      if (ahead < count) prefetch_sketches(ahead);
      if (ahead >= prefetch_lead && ahead < count + prefetch_lead)
        prefetch_registers(ahead - prefetch_lead);
      if (ahead < 2 * prefetch_lead) continue;
      const std::size_t from = ahead - 2 * prefetch_lead;
      for (std::size_t row = from; row < from + step; ++row) {
        if (!suits(*sketches[row])) [[unlikely]]
          return row;
        insert_into(*sketches[row], hashes[row]);
      }
    }
    return count;
  }
};

CARDINALITY_DETAIL_END_KERNELS

}  // namespace cardinality::detail
