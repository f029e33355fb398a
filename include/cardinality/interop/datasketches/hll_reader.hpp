#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include <cardinality/estimators/detail/register_state.hpp>
#include <cardinality/interop/datasketches/hll_layout.hpp>
#include <cardinality/interop/datasketches/hll_state.hpp>
#include <cardinality/io/detail/byte_reader.hpp>

namespace cardinality::detail::hll_image {

/// Fills an empty state from an image. As in DataSketches, bytes may follow it.
class reader {
 public:
  reader(byte_reader& in, datasketches_hll_state& state) noexcept : in_(in), state_(state) {}

  void read() {
    const auto header = in_.take(8, "the header");
    if (!in_.ok()) return;
    const auto field = [header](std::size_t at) { return static_cast<unsigned>(header[at]); };
    const unsigned current = field(7) % 4;
    in_.require(field(2) == family, "this is not a DataSketches HLL: its family is ", field(2),
                ", and not 7");
    in_.require(field(1) == serial_version, "HLL has no serial version ", field(1));
    in_.require(current <= register_mode && field(7) / 4 <= 2, "HLL has no mode and type ",
                field(7));
    in_.require(field(0) == preamble_words(current), "a preamble of ", field(0),
                " words does not fit the mode");
    check_range(in_, "lgK", field(3), datasketches_hll_state::min_lg_k,
                datasketches_hll_state::max_lg_k);
    if (!in_.ok()) return;
    state_.lg_k = static_cast<int>(field(3));
    state_.type = static_cast<datasketches::hll_type>(field(7) / 4);
    lg_cells_ = field(4);
    flags_ = field(5);

    if (current == list_mode) read_list(field(6));
    if (current == set_mode) read_set();
    if (current == register_mode) read_registers(field(6));
    in_.require((flags_ & empty_flag) == 0 || state_.empty(),
                "the sketch is marked empty, and is not");
  }

 private:
  /// Calls `take` with the `count` entries of a compact list, or of an updatable table of `cells`.
  template <class Take>
  void read_entries(std::uint64_t count, std::uint64_t cells, std::string_view what, Take take) {
    if (count == 0) return;
    const auto bytes = in_.take((flags_ & compact_flag) != 0 ? count : cells, what, 4);
    std::uint64_t found = 0;
    for (std::size_t at = 0; at < bytes.size() && in_.ok(); at += 4) {
      const auto entry = static_cast<std::uint32_t>(load_little(&bytes[at], 4));
      if (entry != 0 && ++found <= count) take(entry);
    }
    in_.require(found == count, "the header counts ", count, " of ", what, ", and there are ",
                found);
  }

  void read_coupons(std::uint64_t count, std::uint64_t cells) {
    read_entries(count, cells, "the coupons", [this](std::uint32_t coupon) {
      in_.require(coupon_rank(coupon) != 0, "coupon ", coupon, " has rank 0");
      if (in_.require(!state_.coupons.contains(coupon), "coupon ", coupon, " is repeated"))
        state_.insert_coupon(coupon);
    });
  }

  void read_list(unsigned count) {
    check_range(in_, "list length", count, 0, datasketches_hll_state::longest_list);
    read_coupons(count, 8);
  }

  void read_set() {
    const std::uint64_t count = in_.little(4, "the number of coupons");
    in_.require(state_.lg_k >= 8, "lgK ", state_.lg_k, " has no set mode");
    check_range(in_, "set size", count, 0, state_.coupon_limit());
    if (!in_.ok()) return;
    // Old writers left the table's size out.
    if (lg_cells_ < 5) lg_cells_ = coupon_table::lg_cells_for(static_cast<std::size_t>(count), 5);
    check_range(in_, "lgArr", lg_cells_, 5, static_cast<unsigned>(state_.lg_k - 3));
    if (in_.ok()) read_coupons(count, std::uint64_t{1} << lg_cells_);
  }

  void read_registers(unsigned lowest) {
    using datasketches::hll_type;
    const std::uint64_t running = in_.little(8, "the running estimate");
    in_.take(20, "the register sums");  // Unions leave them stale, so they are computed anew.
    const std::uint64_t overflowing = in_.little(4, "the overflow count");
    const bool in_order = (flags_ & out_of_order_flag) == 0;
    in_.require(!in_order || running < 0x7ff0000000000000,
                "the running estimate is negative or not finite");
    check_range(in_, "overflow count", overflowing, 0,
                state_.type == hll_type::hll_4 ? state_.size() : 0);
    const std::size_t bits = 4 + 2 * static_cast<std::size_t>(state_.type);
    const auto body = in_.take(state_.size() / 8 * bits + (bits == 6 ? 1 : 0), "the registers");
    if (!in_.ok()) return;

    state_.registers.start(state_.size());
    const auto ranks = state_.registers.storage().bytes();
    if (state_.type == hll_type::hll_4) read_nibbles(body, lowest, overflowing);
    if (state_.type == hll_type::hll_6) simd::unpack_six_bits(body, ranks);
    if (state_.type == hll_type::hll_8) std::ranges::copy(body, ranks.begin());

    const std::uint8_t highest = simd::extremes(ranks).highest;
    if (highest > datasketches_hll_state::top_rank) {
      const auto index = std::ranges::find(ranks, std::byte{highest}) - ranks.begin();
      in_.refuse(impossible_register(static_cast<std::size_t>(index), highest));
    }
    state_.resume(in_order ? std::optional(std::bit_cast<double>(running)) : std::nullopt);
    if (highest == 0) state_.clear();
  }

  void read_nibbles(std::span<const std::byte> body, unsigned lowest, std::uint64_t overflowing) {
    check_range(in_, "lowest register", lowest, 0, datasketches_hll_state::top_rank);
    if (overflowing > 0 && (flags_ & compact_flag) == 0)
      check_range(in_, "lgArr", lg_cells_, 0, 22);
    if (!in_.ok()) return;
    const auto nibble = [body](std::size_t index) {
      return static_cast<unsigned>(body[index / 2]) >> (index % 2 * 4) & 15;
    };
    auto& registers = state_.registers.storage();
    std::uint64_t marked = 0;
    for (std::size_t index = 0; index < state_.size(); ++index) {
      if (nibble(index) == overflow_nibble) {
        ++marked;
      } else {
        registers.set(index, static_cast<std::uint8_t>(lowest + nibble(index)));
      }
    }
    in_.require(marked == overflowing, marked, " registers overflow, and the header counts ",
                overflowing);
    read_entries(overflowing, std::uint64_t{1} << (lg_cells_ % 32), "the overflow entries",
                 [&](std::uint32_t entry) {
                   const std::size_t index = coupon_address(entry);
                   const bool awaited = index < state_.size() && nibble(index) == overflow_nibble &&
                                        registers.get(index) == 0;
                   if (in_.require(awaited && coupon_rank(entry) >= lowest + overflow_nibble,
                                   "the overflow entry for register ", index, " does not fit it")) {
                     registers.set(index, coupon_rank(entry));
                   }
                 });
  }

  byte_reader& in_;
  datasketches_hll_state& state_;
  unsigned lg_cells_ = 0;
  unsigned flags_ = 0;
};

}  // namespace cardinality::detail::hll_image
