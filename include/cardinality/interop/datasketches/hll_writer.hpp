#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <cardinality/interop/datasketches/hll_layout.hpp>
#include <cardinality/interop/datasketches/hll_state.hpp>
#include <cardinality/io/frame/byte_writer.hpp>

namespace cardinality::detail::hll_image {

/// Writes the compact image, or the updatable one, whose tables have their free cells.
class writer {
 public:
  writer(byte_writer& out, const datasketches_hll_state& state, bool compact) noexcept
      : out_(out), state_(state), compact_(compact) {}

  void write() {
    if (state_.registers.started()) {
      write_registers();
      return;
    }
    std::vector<std::uint32_t> coupons = state_.coupons.sorted();
    if (coupons.size() <= datasketches_hll_state::longest_list) {
      write_header(list_mode, 3, coupons.empty() ? empty_flag : 0, coupons.size());
      if (!compact_) coupons.resize(8);
      write_cells(coupons);
    } else {
      const unsigned lg_cells = coupon_table::lg_cells_for(coupons.size(), 5);
      write_header(set_mode, lg_cells, 0, 0);
      out_.little(coupons.size(), 4);
      write_table(coupons, lg_cells);
    }
  }

 private:
  void write_header(mode current, unsigned lg_cells, unsigned flags,
                    std::uint64_t count_or_lowest) {
    const std::array<std::uint64_t, 8> header{preamble_words(current),
                                              serial_version,
                                              family,
                                              static_cast<unsigned>(state_.lg_k),
                                              lg_cells,
                                              flags | (compact_ ? compact_flag : 0),
                                              count_or_lowest,
                                              current + 4U * static_cast<unsigned>(state_.type)};
    for (const std::uint64_t field : header) out_.little(field, 1);
  }

  void write_cells(std::span<const std::uint32_t> cells) {
    for (const std::uint32_t cell : cells) out_.little(cell, 4);
  }

  void write_table(const std::vector<std::uint32_t>& coupons, unsigned lg_cells) {
    write_cells(compact_ ? coupons : coupon_table::placed(coupons, lg_cells));
  }

  void write_registers() {
    constexpr std::array<unsigned, 18> least_lg_overflow_cells{2, 2, 2, 3, 3, 3,  4,  4,  5,
                                                               5, 6, 7, 8, 9, 10, 11, 12, 13};
    const auto ranks = state_.registers.storage().bytes();
    const bool nibbles = state_.type == datasketches::hll_type::hll_4;
    const std::uint8_t lowest = nibbles ? simd::extremes(ranks).lowest : 0;
    std::vector<std::uint32_t> overflow;
    for (std::size_t index = 0; nibbles && index < ranks.size(); ++index) {
      const auto rank = static_cast<unsigned>(ranks[index]);
      if (rank >= lowest + overflow_nibble)
        overflow.push_back(make_coupon(index, static_cast<int>(rank)));
    }
    const unsigned lg_cells = coupon_table::lg_cells_for(
        overflow.size(), least_lg_overflow_cells[static_cast<std::size_t>(state_.lg_k - 4)]);

    write_header(register_mode, overflow.empty() ? 0 : lg_cells,
                 state_.running ? 0 : out_of_order_flag, lowest);
    for (const double field : {state_.running.value_or(0), state_.weights[0], state_.weights[1]}) {
      out_.little(std::bit_cast<std::uint64_t>(field), 8);
    }
    out_.little(simd::count(ranks, lowest), 4);
    out_.little(overflow.size(), 4);

    if (nibbles) {
      const auto nibble = [&](std::size_t index) {
        return std::min<unsigned>(static_cast<unsigned>(ranks[index]) - lowest, overflow_nibble);
      };
      for (std::size_t index = 0; index < ranks.size(); index += 2)
        out_.little(nibble(index) | nibble(index + 1) << 4, 1);
      write_table(overflow, lg_cells);
    } else if (state_.type == datasketches::hll_type::hll_6) {
      out_.block(ranks.size() / 4 * 3,
                 [ranks](std::span<std::byte> packed) { simd::pack_six_bits(ranks, packed); });
      out_.little(0, 1);
    } else {
      out_.bytes(ranks);
    }
  }

  byte_writer& out_;
  const datasketches_hll_state& state_;
  bool compact_;
};

}  // namespace cardinality::detail::hll_image
