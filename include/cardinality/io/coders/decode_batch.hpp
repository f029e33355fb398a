#pragma once

// Reads the symbols of a batch of registers.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/io/coders/register_symbols.hpp>
#include <cardinality/io/coders/register_tables.hpp>
#include <cardinality/io/coders/tans.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/simd/instruction_set.hpp>

namespace cardinality::detail {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Decodes batches of registers at one scale. It does not check that they are possible.
template <register_rule Rule>
class batch_decoder {
  using symbols = register_symbols<Rule>;

 public:
  batch_decoder(Rule rule, register_scale scale) : rule_(rule), tables_(scale) {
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
    update_each([&, &table = tables_.heads](std::size_t lane, std::byte* place) {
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
        update_each([&decoder, by_rank = tables_.groups.of(group),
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
  register_tables<Rule> tables_;
  std::array<std::uint32_t, tans_table::max_symbols> value_of_;
};

CARDINALITY_DETAIL_END_KERNELS

template <register_rule Rule>
CARDINALITY_DETAIL_FLATTEN void read_batch(byte_reader& in, const batch_decoder<Rule>& decoder,
                                           std::byte* values, std::size_t count) {
  simd::run<simd::narrow>([=, &in, &decoder](auto) { decoder.decode(in, values, count); });
}

}  // namespace cardinality::detail
