#pragma once

// Writes the coded form of registers.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/io/coders/bits.hpp>
#include <cardinality/io/coders/register_symbols.hpp>
#include <cardinality/io/coders/register_tables.hpp>
#include <cardinality/io/coders/tans.hpp>
#include <cardinality/io/frame/byte_writer.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Codes batches of registers at one scale.
template <register_rule Rule>
class batch_encoder {
  using symbols = register_symbols<Rule>;

 public:
  batch_encoder(Rule rule, register_scale scale)
      : heads_(head_table<symbols::per_level, symbols::head.flag_bits>(scale)), groups_(scale) {
    const std::size_t before_first = symbols::head_before_first(rule, scale);
    const std::size_t last = std::min<std::size_t>(escape_symbol - 1, 255 - before_first);
    head_codes_[0] = heads_.codes[0];
    std::memcpy(head_codes_.data() + before_first + 1, &heads_.codes[1],
                last * sizeof(tans_table::code));
  }

  /// Codes a multiple of four registers, of `register_bytes` each, in the reverse of the decoder's
  /// order. Returns where the code starts that reaches to `end`.
  const std::byte* encode(std::byte* end, const std::byte* values, std::size_t count) const {
    constexpr std::size_t width = register_bytes<Rule>;
    tans_encoder encoder(end);
    const auto put_each = [&](auto put) {
      for (const std::byte* four = values + count * width; four != values;) {
        four -= tans_lanes * width;
        for_each_lane_backwards([&](std::size_t lane) {
          put(lane, static_cast<std::uint32_t>(load_little(four + lane * width, width)));
        });
        encoder.flush();
      }
    };
    if constexpr (symbols::groups > 0) {
      for (int group = symbols::groups; group-- > 0;) {
        put_each(
            [&encoder, by_rank = groups_.of(group), flags = typename symbols::flag_group(group)](
                std::size_t lane, std::uint32_t value) {
              const tans_table& table = *by_rank[value >> symbols::grouped_flags];
              encoder.put(lane, table, table.codes[flags.symbol_in(value)]);
            });
      }
    }
    put_each([&encoder, &table = heads_, this](std::size_t lane, std::uint32_t value) {
      const std::uint32_t head = value >> symbols::grouped_flags;
      tans_table::code code = head_codes_[head];
      if (code.to_bits == 0) [[unlikely]] {
        code = table.codes[escape_symbol];
        encoder.put_bits(head, 8);
        encoder.flush();
      }
      encoder.put(lane, table, code);
    });
    return encoder.finish();
  }

 private:
  const tans_table& heads_;
  group_tables<Rule> groups_;
  std::array<tans_table::code, 256> head_codes_{};  ///< Zeros for those that escape.
};

CARDINALITY_DETAIL_END_KERNELS

template <register_rule Rule>
CARDINALITY_DETAIL_FLATTEN void write_batch(byte_writer& out, const batch_encoder<Rule>& encoder,
                                            const std::byte* values, std::size_t count) {
  constexpr std::size_t most_bits =
      8 + tans_table::state_bits * (1 + register_symbols<Rule>::groups);
  std::array<std::byte, coded_batch<Rule> / 8 * most_bits + 16> code;
  std::byte* const end = code.data() + code.size();
  const std::byte* const first =
      simd::run<simd::narrow>([=, &encoder](auto) { return encoder.encode(end, values, count); });
  out.block(static_cast<std::size_t>(end - first),
            [first](std::span<std::byte> to) { std::memcpy(to.data(), first, to.size()); });
}

/// The sum over all registers of the level of the highest rank.
template <register_rule Rule, register_array Storage>
std::uint64_t sum_of_levels(Rule rule, const Storage& storage, std::size_t occupied) {
  std::uint64_t sum = 0;
  if constexpr (register_storage<Storage>) {
    constexpr std::uint8_t flags = (1U << Rule::flag_bits) - 1;
    for_each_piece(storage, [&](std::span<const std::byte> piece, std::size_t) {
      sum += simd::run<simd::narrow>([piece]<class Set>(Set) {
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
    for (; count % tans_lanes != 0; ++count) {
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

/// Writes registers of which so many, and at least one, are occupied.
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
