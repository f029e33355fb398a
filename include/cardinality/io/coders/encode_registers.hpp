#pragma once

// Writes the coded form of registers.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/io/coders/bits.hpp>
#include <cardinality/io/coders/encode_batch.hpp>
#include <cardinality/io/coders/register_symbols.hpp>
#include <cardinality/io/frame/byte_writer.hpp>
#include <cardinality/storage/algorithms.hpp>
#include <cardinality/storage/occupancy.hpp>

namespace cardinality::detail {

/// The sum over all registers of the level of the highest rank.
template <register_rule Rule, register_array Storage>
std::uint64_t sum_of_levels(Rule rule, const Storage& storage, std::size_t occupied) {
  if constexpr (register_storage<Storage>) {
    std::uint64_t sum = 0;
    constexpr std::uint8_t flags = (1U << Rule::flag_bits) - 1;
    for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t) {
      sum += simd::run_on<simd::narrow>(piece.size(), [piece]<class Set>(Set) {
        return simd::sum_of<Set>(piece,
                                 []<class Bytes>(Bytes value) { return value | Bytes{flags}; });
      });
    });
    return (sum - flags * storage.size() - std::uint64_t{occupied} * rule.compose(0, 0)) >>
           Rule::flag_bits;
  } else if constexpr (wide_register_storage<Storage> && Rule::ranks_per_exponent == 4) {
    return simd::sum_28_bits(storage.packed_bytes(), []<class Value>(Value value) {
      return ((value >> Rule::flag_bits) + Value{3U}) >> 2;
    });
  } else {
    std::uint64_t sum = 0;
    for (std::size_t index = 0; index < storage.size(); ++index) {
      sum +=
          static_cast<unsigned>(register_symbols<Rule>::level_of(rule.rank_of(storage.get(index))));
    }
    return sum;
  }
}

template <register_rule Rule, register_array Storage>
void encode_all(byte_writer& out, const batch_encoder<Rule>& encoder, const Storage& storage) {
  constexpr std::size_t batch = coded_batch<Rule>;
  if constexpr (register_storage<Storage>) {
    static_assert(piece_size % batch == 0);
    for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t) {
      for (std::size_t first = 0; first < piece.size(); first += batch) {
        write_batch(out, encoder, &piece[first],
                    std::min<std::size_t>(batch, piece.size() - first));
      }
    });
  } else {
    std::array<std::byte, 4 * batch> values;
    const std::size_t count = std::min<std::size_t>(batch, storage.size());
    for (std::size_t first = 0; first < storage.size(); first += count) {
      if constexpr (wide_register_storage<Storage>) {
        simd::unpack_28_bits(storage.packed_bytes().subspan(first / 2 * 7, count / 2 * 7),
                             values.data());
      } else {
        for (std::size_t i = 0; i < count; ++i)
          store_little(&values[4 * i], storage.get(first + i), 4);
      }
      write_batch(out, encoder, values.data(), count);
    }
  }
}

/// For each batch of the occupied registers: the gaps before them, and then their values.
template <register_rule Rule, register_array Storage>
CARDINALITY_DETAIL_FLATTEN void encode_occupied(byte_writer& out,
                                                const batch_encoder<Rule>& encoder, Rule rule,
                                                const Storage& storage, std::size_t occupied) {
  constexpr std::size_t width = register_bytes<Rule>;
  std::array<std::byte, width * coded_batch<Rule>> values;
  const unsigned shift = rice_shift(storage.size(), occupied);
  out.varint(occupied);
  bit_writer gaps(out);
  std::size_t next = 0;
  std::size_t count = 0;
  const auto end_batch = [&] {
    out = gaps.finish();
    for (; count < coded_batch<Rule> && count % tans_lanes != 0; ++count) {
      store_little(&values[width * count], rule.compose(1, 0), width);
    }
    write_batch(out, encoder, values.data(), count);
    gaps = bit_writer(out);
    count = 0;
  };
  for_each_occupied(storage, [&](std::size_t index, std::uint32_t value) {
    if (count == coded_batch<Rule>) end_batch();
    gaps.rice(index - next, shift);
    next = index + 1;
    store_little(&values[width * count++], value, width);
  });
  end_batch();
}

/// Writes the coded form of `storage`. `occupied` is how many registers are not 0, and is at least
/// 1.
template <register_rule Rule, register_array Storage>
void encode_registers(byte_writer& out, Rule rule, const Storage& storage, std::size_t occupied) {
  const auto scale = register_scale::for_mean_level(256 * sum_of_levels(rule, storage, occupied) >>
                                                    rule.precision);
  out.little(static_cast<std::uint64_t>(scale.steps), 1);
  const batch_encoder<Rule> encoder(rule, scale);
  if (scale.sparse()) {
    encode_occupied(out, encoder, rule, storage, occupied);
  } else {
    encode_all(out, encoder, storage);
  }
}

}  // namespace cardinality::detail
