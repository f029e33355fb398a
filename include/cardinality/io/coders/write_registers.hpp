#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include <cardinality/io/coders/register_coder.hpp>
#include <cardinality/io/coders/register_layout.hpp>
#include <cardinality/io/encoding.hpp>
#include <cardinality/io/frame/byte_writer.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

template <class Layout, register_array Storage>
void write_packed(byte_writer& out, const Layout& layout, const Storage& storage) {
  out.block(packed_size(layout), [&](std::span<std::byte> packed) {
    if constexpr (bit_packed_storage<Storage>) {
      std::memcpy(packed.data(), storage.packed_bytes().data(), packed.size());
    } else {
      for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t offset) {
        if constexpr (Layout::register_bits == 6) {
          simd::pack_six_bits(piece, packed.subspan(offset / 4 * 3));
        } else {
          std::memcpy(&packed[offset], piece.data(), piece.size());
        }
      });
    }
  });
}

template <class Layout, register_array Storage>
void write_listed(byte_writer& out, const Storage& storage, std::size_t occupied) {
  out.varint(occupied);
  std::size_t next = 0;
  for_each_occupied(storage, [&](std::size_t index, std::uint32_t value) {
    out.varint(index - next);
    out.little(value, listed_value_size<Layout>);
    next = index + 1;
  });
}

/// Writes registers in the shortest form that the encoding allows; of two that tie, the earlier.
template <class Layout, register_array Storage>
void write_registers(byte_writer& out, const Layout& layout, const Storage& storage, encoding how) {
  register_form form = register_form::packed;
  std::size_t shortest = packed_size(layout);

  const std::size_t occupied = count_occupied(storage);
  if (occupied * (1 + listed_value_size<Layout>) < shortest) {
    byte_writer measure;
    write_listed<Layout>(measure, storage, occupied);
    if (measure.size() < shortest) form = register_form::listed;
    shortest = std::min<std::size_t>(shortest, measure.size());
  }

  if constexpr (Layout::has_coded_form) {
    if (how == encoding::compact && occupied > 0) {
      if (const coded_registers coded(layout.rule, storage); coded.size() < shortest) {
        out.little(static_cast<std::uint8_t>(register_form::coded), 1);
        coded.write(out);
        return;
      }
    }
  }

  out.little(static_cast<std::uint8_t>(form), 1);
  if (form == register_form::packed) write_packed(out, layout, storage);
  if (form == register_form::listed) write_listed<Layout>(out, storage, occupied);
}

}  // namespace cardinality::detail
