#pragma once

// Writes the symbols of a batch of registers.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/targets.hpp>
#include <cardinality/io/coders/register_symbols.hpp>
#include <cardinality/io/coders/register_tables.hpp>
#include <cardinality/io/coders/tans.hpp>
#include <cardinality/io/frame/byte_writer.hpp>
#include <cardinality/simd/instruction_set.hpp>

namespace cardinality::detail {

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Codes batches of registers at one scale.
template <register_rule Rule>
class batch_encoder {
  using symbols = register_symbols<Rule>;

 public:
  batch_encoder(Rule rule, register_scale scale) : tables_(scale) {
    const std::size_t before_first = symbols::head_before_first(rule, scale);
    const std::size_t last = std::min<std::size_t>(escape_symbol - 1, 255 - before_first);
    head_codes_[0] = tables_.heads.codes[0];
    std::memcpy(head_codes_.data() + before_first + 1, &tables_.heads.codes[1],
                last * sizeof(tans_table::code));
  }

  /// Encodes `count` registers, a multiple of four, of `register_bytes` each. It goes in the
  /// reverse of the decoder's order, and writes backwards from `end`. Returns where the code
  /// starts.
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
            [&encoder, by_rank = tables_.groups.of(group),
             flags = typename symbols::flag_group(group)](std::size_t lane, std::uint32_t value) {
              const tans_table& table = *by_rank[value >> symbols::grouped_flags];
              encoder.put(lane, table, table.codes[flags.symbol_in(value)]);
            });
      }
    }
    put_each([&encoder, &table = tables_.heads, this](std::size_t lane, std::uint32_t value) {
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
  register_tables<Rule> tables_;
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

}  // namespace cardinality::detail
