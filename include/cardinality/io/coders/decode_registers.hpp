#pragma once

// Reads the coded form of registers.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/io/coders/bits.hpp>
#include <cardinality/io/coders/register_symbols.hpp>
#include <cardinality/io/coders/register_tables.hpp>
#include <cardinality/io/coders/tans.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/io/frame/decoded_part.hpp>
#include <cardinality/simd/instruction_set.hpp>

namespace cardinality::detail {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Decodes batches of registers at one scale. It does not check that they are possible.
template <register_rule Rule>
class batch_decoder {
  using symbols = register_symbols<Rule>;

 public:
  batch_decoder(Rule rule, register_scale scale)
      : rule_(rule),
        heads_(head_table<symbols::per_level, symbols::head.flag_bits>(scale)),
        groups_(scale) {
    const std::uint32_t before_first = symbols::head_before_first(rule, scale);
    value_of_.fill(too_high);
    const std::uint32_t end = std::min<std::uint32_t>(escape_symbol, 256 - before_first);
    for (std::uint32_t symbol = 1; symbol < end; ++symbol) {
      value_of_[symbol] = symbols::with_head(rule, before_first + symbol);
    }
    value_of_[0] = 0;
    value_of_[escape_symbol] = escaped;
  }

  /// Reads a multiple of four registers, and stores each in `register_bytes`.
  void decode(byte_reader& in, std::byte* values, std::size_t count) const {
    constexpr std::size_t width = register_bytes<Rule>;
    tans_decoder decoder(in);
    const auto update_each = [&](auto update) {
      for (std::byte* four = values; four != values + count * width; four += tans_lanes * width) {
        decoder.bits.refill();
        for_each_lane([&](std::size_t lane) { update(lane, four + lane * width); });
      }
    };
    bool in_range = true;
    update_each([&, &table = heads_](std::size_t lane, std::byte* place) {
      std::uint32_t value = value_of_[decoder.take(lane, table)];
      if (value >= too_high) [[unlikely]] {
        in_range = in_range && value == escaped;
        value = symbols::with_head(rule_, static_cast<std::uint32_t>(decoder.bits.take(8)));
        decoder.bits.refill();
      }
      store_little(place, value, width);
    });
    if constexpr (symbols::groups > 0) {
      for (int group = 0; group < symbols::groups; ++group) {
        update_each([&decoder, by_rank = groups_.of(group),
                     flags = typename symbols::flag_group(group)](std::size_t lane,
                                                                  std::byte* place) {
          const auto value = static_cast<std::uint32_t>(load_little(place, width));
          const std::size_t symbol = decoder.take(lane, *by_rank[value >> symbols::grouped_flags]);
          store_little(place, value | flags.flags_of(symbol), width);
        });
      }
    }
    decoder.finish(in);
    in.expect(in_range, "a coded register lies above the highest rank");
  }

 private:
  /// In place of a register's value.
  static constexpr std::uint32_t too_high = ~1U;
  static constexpr std::uint32_t escaped = ~0U;

  Rule rule_;
  const tans_table& heads_;
  group_tables<Rule> groups_;
  std::array<std::uint32_t, tans_table::max_symbols> value_of_;
};

CARDINALITY_DETAIL_END_KERNELS

template <register_rule Rule>
CARDINALITY_DETAIL_FLATTEN void read_batch(byte_reader& in, const batch_decoder<Rule>& decoder,
                                           std::byte* values, std::size_t count) {
  simd::run<simd::narrow>([=, &in, &decoder](auto) { decoder.decode(in, values, count); });
}

/// No register takes less than half a bit, so a few bytes cannot ask for much memory.
inline bool can_hold_registers(byte_reader& in, std::uint64_t count) {
  return in.expect(count / 32 <= in.remaining(), count, " registers cannot be coded in ",
                   in.remaining(), " bytes");
}

/// Reads the gaps before so many registers from `next` on, and returns the index after the last.
CARDINALITY_DETAIL_FLATTEN inline std::uint64_t read_indexes(byte_reader& in, unsigned shift,
                                                             std::uint64_t next,
                                                             std::uint32_t* indexes,
                                                             std::size_t count) {
  bit_reader gaps(in);
  for (std::size_t i = 0; i < count; ++i) {
    next += gaps.rice(shift);
    indexes[i] = static_cast<std::uint32_t>(next++);
  }
  gaps.finish(in, "the gaps");
  return next;
}

/// Leaves in `part` all registers if that is cheap, and otherwise the occupied ones as a list.
template <register_rule Rule>
void decode_occupied(byte_reader& in, const batch_decoder<Rule>& decoder, std::size_t size,
                     decoded_part& part) {
  constexpr std::size_t width = register_bytes<Rule>;
  const std::uint64_t occupied = in.varint("the number of registers");
  check_range(in, "register count", occupied, 1, size);
  if (!can_hold_registers(in, occupied)) return;
  const bool listed = part.listed = size * width > decoded_part::local_size;
  const auto total = static_cast<std::size_t>(occupied);
  const auto memory = part.allocate(listed ? 8 * total : size * width);
  std::fill(memory.begin(), memory.end(), std::byte{0});
  const unsigned shift = rice_shift(size, occupied);
  std::array<std::uint32_t, coded_batch<Rule>> indexes;
  std::array<std::byte, width * coded_batch<Rule>> values;
  std::uint64_t next = 0;
  for (std::size_t first = 0; first < total && in.ok(); first += indexes.size()) {
    const std::size_t count = std::min<std::size_t>(indexes.size(), total - first);
    next = read_indexes(in, shift, next, indexes.data(), count);
    in.expect(next <= size, "a coded register lies beyond the last of ", size);
    read_batch(in, decoder, values.data(), (count + tans_lanes - 1) / tans_lanes * tans_lanes);
    if (!in.ok()) return;
    bool some_empty = false;
    for (std::size_t i = 0; i < count; ++i) {
      const std::uint64_t value = load_little(&values[width * i], width);
      some_empty |= value == 0;
      if (listed) {
        store_little(&memory[8 * (first + i)], value << 32 | indexes[i], 8);
      } else {
        store_little(&memory[width * indexes[i]], value, width);
      }
    }
    in.expect(!some_empty, "a listed register is empty");
  }
}

/// Leaves the registers in `part`: each in `register_bytes`, or else `listed` as pairs of a 4-byte
/// index and a 4-byte value.
template <register_rule Rule>
CARDINALITY_DETAIL_APART void decode_registers(byte_reader& in, Rule rule, decoded_part& part) {
  using symbols = register_symbols<Rule>;
  const register_scale scale{static_cast<int>(in.little(1, "the scale"))};
  if (!in.expect(scale.passed_levels() < symbols::level_of(rule.top_rank()), "there is no scale ",
                 scale.steps)) {
    return;
  }
  const std::size_t size = std::size_t{1} << rule.precision;
  const batch_decoder<Rule> decoder(rule, scale);
  if (scale.sparse()) {
    decode_occupied(in, decoder, size, part);
  } else if (can_hold_registers(in, size)) {
    const auto memory = part.allocate(size * register_bytes<Rule>);
    const std::size_t count = std::min<std::size_t>(coded_batch<Rule>, size);
    for (std::size_t first = 0; first < size && in.ok(); first += count) {
      read_batch(in, decoder, &memory[first * register_bytes<Rule>], count);
    }
  }
}

}  // namespace cardinality::detail
