#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

#include <cardinality/io/coders/read_registers.hpp>
#include <cardinality/io/coders/write_registers.hpp>
#include <cardinality/io/payloads/payload.hpp>
#include <cardinality/io/payloads/sparse_entries.hpp>
#include <cardinality/states/sparse_state.hpp>

namespace cardinality::detail {

template <register_rule Rule, block_storage Storage>
struct payload<sparse_state<Rule, Storage>> {
  using state = sparse_state<Rule, Storage>;
  static constexpr bool has_tokens = sparse_entry<Rule>::is_token;

  /// The default takes one byte.
  static std::uint64_t option(const state& from) noexcept {
    return most_entries<Rule>(from.size()) - from.limit();
  }

  template <encoding_choice How>
  static void write(byte_writer& out, const state& from, How how) {
    if (!from.dense()) return write_table(out, from.table(), from.entry_count(), how);
    if (has_tokens) out.require_version(2);
    out.varint(0);
    write_registers(out, rule_layout<Rule>{from.rule()}, from.storage(), how);
  }

  static fault check_capacity(const sketch_header& /*header*/) noexcept { return {}; }

  static std::uint64_t heap_bytes(const stored_sketch& stored) {
    const std::size_t registers = layout_in<Rule>(stored.header).count();
    const auto mode =
        static_cast<std::size_t>(std::min<std::uint64_t>(leading_count_of(stored), registers));
    return heap_bytes_of<Storage>(mode == 0 ? registers
                                            : state::registers_for(mode - 1, registers));
  }

  template <class Sketch, hasher Hasher, class... Options>
  static Sketch make(const sketch_header& header, const Hasher& hash, Options&&... options) {
    if constexpr (has_tokens) {
      return Sketch(header.size, hash, std::forward<Options>(options)...);
    } else {
      return Sketch(header.size, hash, sparse_limit{sparse_limit_in<Rule>(header)},
                    std::forward<Options>(options)...);
    }
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    if (auto refusal = size_mismatch("precision", ours.precision(), static_cast<int>(header.size)))
      return refusal;
    if (has_tokens || kind_named(header.name).holds != shape::entries) return {};
    return size_mismatch("sparse limit", std::uint64_t{ours.limit()},
                         sparse_limit_in<Rule>(header));
  }

  static bool checks_first(const stored_sketch& stored) noexcept {
    return !stored.payload.empty() && stored.payload[0] != std::byte{0};  // It has a table.
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    const auto take_entries = [target](const auto& entries) {
      if (target) target->merge_entries(entries);
    };
    read_sparse<Rule>(in, header, take_entries, [target] { return registers_of(target); });
  }

  /// The payload of plain registers. Empty ones leave the target sparse.
  static void read_related(byte_reader& in, const sketch_header& header, state* target) {
    byte_reader again = in;
    const auto layout = layout_in<Rule>(header);
    const bool occupied = register_reader(in, layout, registers_of(nullptr)).read();
    if (occupied && in.ok() && target) register_reader(again, layout, registers_of(target)).read();
  }

 private:
  static Storage* registers_of(state* target) {
    if (target == nullptr) return nullptr;
    target->turn_dense();
    return &target->storage();
  }
};

}  // namespace cardinality::detail
