#pragma once

#include <cstddef>
#include <cstdint>

#include <cardinality/io/coders/read_registers.hpp>
#include <cardinality/io/coders/write_registers.hpp>
#include <cardinality/io/payloads/payload.hpp>
#include <cardinality/states/bitmap_state.hpp>

namespace cardinality::detail {

template <byte_register_storage Storage>
struct payload<bitmap_state<Storage>> : optionless_payload {
  using state = bitmap_state<Storage>;

  template <encoding_choice How>
  static void write(byte_writer& out, const state& from, How how) {
    write_registers(out, bitmap_layout{from.bit_count()}, from.storage(), how);
  }

  static fault check_capacity(const sketch_header& header) {
    return capacity_refusal<Storage>(register_count(header));
  }

  static std::uint64_t heap_bytes(const stored_sketch& stored) noexcept {
    return heap_bytes_of<Storage>(register_count(stored.header));
  }

  static std::size_t register_count(const sketch_header& header) noexcept {
    return bitmap_bytes(header.size);
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    if (auto refusal = missing_registers(ours.storage())) return refusal;
    return size_mismatch("bit count", ours.bit_count(), header.size);
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    register_reader(in, bitmap_layout{header.size}, target ? &target->storage() : nullptr).read();
  }
};

}  // namespace cardinality::detail
