#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>

#include <cardinality/io/coders/read_registers.hpp>
#include <cardinality/io/coders/write_registers.hpp>
#include <cardinality/io/payloads/payload.hpp>
#include <cardinality/io/payloads/sparse_entries.hpp>
#include <cardinality/states/register_state.hpp>

namespace cardinality::detail {

template <register_rule Rule, register_array Storage, class Family>
struct payload<register_state<Rule, Storage, Family>> : optionless_payload {
  using state = register_state<Rule, Storage, Family>;

  template <encoding_choice How>
  static void write(byte_writer& out, const state& from, How how) {
    write_registers(out, rule_layout<Rule>{from.rule()}, from.storage(), how);
  }

  static fault check_capacity(const sketch_header& header) {
    return capacity_refusal<Storage>(register_count(header));
  }

  static std::uint64_t heap_bytes(const stored_sketch& stored) noexcept {
    return heap_bytes_of<Storage>(register_count(stored.header));
  }

  static std::size_t register_count(const sketch_header& header) noexcept {
    return layout_in<Rule>(header).count();
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    if (auto refusal = missing_registers(ours.storage())) return refusal;
    return size_mismatch("precision", ours.precision(), static_cast<int>(header.size));
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    register_reader(in, layout_in<Rule>(header), target ? &target->storage() : nullptr).read();
  }

  /// The payload of the sparse state that turns into these registers.
  static void read_related(byte_reader& in, const sketch_header& header, state* target)
    requires std::same_as<Family, Rule>
  {
    const auto take_entries = [target](const auto& entries) {
      if (target) target->merge_entries(entries);
    };
    read_sparse<Rule>(in, header, take_entries,
                      [target] { return target ? &target->storage() : nullptr; });
  }
};

}  // namespace cardinality::detail
