#pragma once

#include <cstdint>
#include <utility>

#include <cardinality/io/payloads/bitmap.hpp>
#include <cardinality/io/payloads/registers.hpp>
#include <cardinality/states/adaptive_state.hpp>

namespace cardinality::detail {

template <allocating_storage Storage>
struct payload<adaptive_state<Storage>> {
  using state = adaptive_state<Storage>;
  using registers = payload<decltype(state::registers)>;
  using bitmap = payload<decltype(state::bitmap)>;

  static std::uint64_t option(const state& from) noexcept { return from.bitmap.bit_count(); }

  template <encoding_choice How>
  static void write(byte_writer& out, const state& from, How how) {
    registers::write(out, from.registers, how);
    bitmap::write(out, from.bitmap, how);
  }

  static fault check_capacity(const sketch_header& header) {
    return bitmap::check_capacity(bitmap_header(header));
  }

  static std::uint64_t heap_bytes(const stored_sketch& stored) noexcept {
    using bitmap_storage = typename decltype(state::bitmap)::storage_type;
    return registers::heap_bytes(stored) +
           heap_bytes_of<bitmap_storage>(bitmap_bytes(stored.header.option));
  }

  template <class Sketch, hasher Hasher, class... Options>
  static Sketch make(const sketch_header& header, const Hasher& hash, Options&&... options) {
    return Sketch(header.size, hash, bitmap_size{header.option}, std::forward<Options>(options)...);
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    if (auto refusal = registers::mismatch(ours.registers, header)) return refusal;
    return bitmap::mismatch(ours.bitmap, bitmap_header(header));
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    registers::read(in, header, target ? &target->registers : nullptr);
    bitmap::read(in, bitmap_header(header), target ? &target->bitmap : nullptr);
  }

 private:
  static sketch_header bitmap_header(const sketch_header& header) noexcept {
    return {header.name, header.hasher, header.option, 0};
  }
};

}  // namespace cardinality::detail
