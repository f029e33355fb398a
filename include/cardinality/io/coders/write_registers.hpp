#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include <cardinality/io/coders/encode_registers.hpp>
#include <cardinality/io/coders/register_layout.hpp>
#include <cardinality/io/encoding.hpp>
#include <cardinality/io/frame/byte_writer.hpp>
#include <cardinality/storage/algorithms.hpp>
#include <cardinality/storage/occupancy.hpp>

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
std::size_t listed_size(const Storage& storage, std::size_t occupied) {
  std::size_t size = varint_size(occupied) + occupied * (1 + listed_value_size<Layout>);
  std::size_t next = 0;
  // Only the first gap among 64 registers can take more than a byte.
  for_each_occupancy(storage, [&](std::size_t first, std::uint64_t bits, auto /*value_at*/) {
    if (bits == 0) return;
    size += varint_size(first + static_cast<std::size_t>(std::countr_zero(bits)) - next) - 1;
    next = first + static_cast<std::size_t>(std::bit_width(bits));
  });
  return size;
}

template <class Layout, register_array Storage>
void write_listed(std::span<std::byte> list, const Storage& storage, std::size_t occupied) {
  byte_writer out(list);
  out.varint(occupied);
  std::size_t next = 0;
  for_each_occupied(storage, [&](std::size_t index, std::uint32_t value) {
    out.varint(index - next);
    out.little(value, listed_value_size<Layout>);
    next = index + 1;
  });
}

/// The shorter of the two plain forms, or the packed one if they tie, and its size.
struct plain_form {
  register_form form;
  std::size_t size;
};

template <class Layout, register_array Storage>
plain_form plain_form_of(const Layout& layout, const Storage& storage, std::size_t occupied) {
  const plain_form packed{register_form::packed, packed_size(layout)};
  if (occupied * (1 + listed_value_size<Layout>) >= packed.size) return packed;
  const plain_form listed{register_form::listed, listed_size<Layout>(storage, occupied)};
  return listed.size < packed.size ? listed : packed;
}

/// Writes the coded form if it is shorter than the plain ones, and returns whether it is.
template <class Layout, register_array Storage>
bool write_coded(byte_writer& out, const Layout& layout, const Storage& storage,
                 std::size_t occupied) {
  // Unless the gaps are long, a list takes a byte for each, and need not be measured.
  const std::size_t limit =
      occupied < layout.count() / 128
          ? plain_form_of(layout, storage, occupied).size
          : std::min<std::size_t>(packed_size(layout), occupied * (1 + listed_value_size<Layout>));
  return out.code_if_shorter(1 + limit, [&](byte_writer& coded) {
    coded.little(static_cast<std::uint8_t>(register_form::coded), 1);
    encode_registers(coded, layout.rule, storage, occupied);
  });
}

template <class Layout, register_array Storage, encoding_choice How>
void write_registers(byte_writer& out, const Layout& layout, const Storage& storage, How how) {
  const std::size_t occupied = count_occupied(storage);
  if constexpr (Layout::has_coded_form && may_be_compact<How>) {
    if (how == encoding::compact && occupied > 0 && write_coded(out, layout, storage, occupied))
      return;
  }
  const plain_form plain = plain_form_of(layout, storage, occupied);
  out.little(static_cast<std::uint8_t>(plain.form), 1);
  if (plain.form == register_form::packed) {
    write_packed(out, layout, storage);
  } else {
    out.block(plain.size,
              [&](std::span<std::byte> list) { write_listed<Layout>(list, storage, occupied); });
  }
}

}  // namespace cardinality::detail
