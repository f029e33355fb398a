#pragma once

// The HLL image: a preamble, and then a list or a table of coupons, or all registers in 4, 6 or 8
// bits each.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <cardinality/interop/datasketches/hll.hpp>
#include <cardinality/interop/detail/foreign_format.hpp>
#include <cardinality/states/register_state.hpp>

namespace cardinality::detail {
namespace hll_image {

enum mode : std::uint8_t { list_mode, set_mode, register_mode };

inline constexpr std::uint64_t serial_version = 1;
inline constexpr std::uint64_t family = 7;

inline constexpr unsigned empty_flag = 4;
inline constexpr unsigned compact_flag = 8;
inline constexpr unsigned out_of_order_flag = 16;

/// An HLL_4 register this far above the lowest, or further, is in the auxiliary table.
inline constexpr unsigned overflow_nibble = 15;

/// The length of the preamble, in words of four bytes.
constexpr unsigned preamble_words(unsigned of_mode) noexcept {
  return of_mode == register_mode ? 10 : 2 + of_mode;
}

/// The first eight bytes of an image.
struct header {
  unsigned words;
  unsigned lg_k;
  unsigned lg_slots;
  unsigned flags;
  unsigned count_or_lowest;
  unsigned mode;
  unsigned type;
};

inline header read_header(byte_reader& in) {
  const std::uint64_t bytes = in.little(8, "the header");
  const auto field = [bytes](int at) { return static_cast<unsigned>(bytes >> 8 * at & 255); };
  const header found{field(0), field(3), field(4), field(5), field(6), field(7) % 4, field(7) / 4};
  in.expect(field(2) == family, "this is not a DataSketches HLL: its family is ", field(2),
            ", and not 7");
  in.expect(field(1) == serial_version, "HLL has no serial version ", field(1));
  in.expect(found.mode <= register_mode && found.type <= 2, "HLL has no mode and type ", field(7));
  in.expect(found.words == preamble_words(found.mode), "a preamble of ", found.words,
            " words does not fit the mode");
  check_range(in, "lgK", found.lg_k, datasketches_hll_state::min_lg_k,
              datasketches_hll_state::max_lg_k);
  if (found.mode == list_mode) {
    check_range(in, "list length", found.count_or_lowest, 0, datasketches_hll_state::longest_list);
  }
  return found;
}

/// Refuses anything but a whole preamble, just as a writer makes it. Leftover registers are small
/// numbers, and could pass a looser test.
inline void expect_preamble(byte_reader& in) {
  const header found = read_header(in);
  in.expect(found.mode != list_mode || found.lg_slots == 3 || found.lg_slots == 0, "lgArr");
  if (in.ok()) in.take(found.words - 2, "the preamble", 4);
}

/// Fills an empty state from an image. As in DataSketches, bytes may follow it.
class reader {
 public:
  reader(byte_reader& in, datasketches_hll_state& state) noexcept : in_(in), state_(state) {}

  void read() {
    const header found = read_header(in_);
    if (!in_.ok()) return;
    state_.lg_k = static_cast<int>(found.lg_k);
    state_.type = static_cast<datasketches::hll_type>(found.type);
    lg_slots_ = found.lg_slots;
    flags_ = found.flags;

    if (found.mode == register_mode) {
      read_registers(found.count_or_lowest);  // Both libraries ignore the empty flag here.
      return;
    }
    if (found.mode == list_mode) read_coupons(found.count_or_lowest, 8);
    if (found.mode == set_mode) read_set();
    in_.expect((flags_ & empty_flag) == 0 || state_.empty(),
               "the sketch is marked empty, and is not");
  }

 private:
  [[nodiscard]] bool compact() const noexcept { return (flags_ & compact_flag) != 0; }

  /// Reads `slot_count` entries, and calls `take` with each that is not 0.
  template <class Take>
  void read_entries(std::uint64_t slot_count, std::string_view what, Take take) {
    const auto bytes = in_.take(slot_count, what, 4);
    for (std::size_t at = 0; at < bytes.size() && in_.ok(); at += 4) {
      const auto entry = static_cast<std::uint32_t>(load_little(&bytes[at], 4));
      if (entry != 0) take(entry);
    }
  }

  /// Reads `count` coupons from a compact list, or from an updatable table of `slot_count` slots.
  void read_coupons(std::uint64_t count, std::uint64_t slot_count) {
    if (count == 0) return;
    in_.expect_memory(coupon_table::bytes_for(static_cast<std::size_t>(count)));
    std::uint64_t found = 0;
    read_entries(compact() ? count : slot_count, "the coupons", [&](std::uint32_t coupon) {
      if (++found > count) return;
      in_.expect(coupon_rank(coupon) != 0, "coupon ", coupon, " has rank 0");
      if (in_.expect(!state_.coupons.contains(coupon), "coupon ", coupon, " is repeated"))
        state_.insert_coupon(coupon);
    });
    in_.expect(found == count, "the header counts ", count, " of the coupons, and there are ",
               found);
  }

  void read_set() {
    const std::uint64_t count = in_.little(4, "the number of coupons");
    in_.expect(state_.lg_k >= 8, "lgK ", state_.lg_k, " has no set mode");
    check_range(in_, "set size", count, 0, state_.coupon_limit());
    if (!in_.ok()) return;
    // Old writers left the table's size out.
    if (lg_slots_ < 5) lg_slots_ = coupon_table::lg_slots_for(static_cast<std::size_t>(count), 5);
    check_range(in_, "lgArr", lg_slots_, 5, static_cast<unsigned>(state_.lg_k - 3));
    if (in_.ok()) read_coupons(count, std::uint64_t{1} << lg_slots_);
  }

  void read_registers(unsigned lowest) {
    using datasketches::hll_type;
    const std::uint64_t running = in_.little(8, "the running estimate");
    in_.take(20, "the register sums");  // Unions leave them stale, so they are computed anew.
    const std::uint64_t overflowing = in_.little(4, "the overflow count");
    const bool in_order = (flags_ & out_of_order_flag) == 0;
    in_.expect(!in_order || running < 0x7ff0000000000000,
               "the running estimate is negative or not finite");
    check_range(in_, "overflow count", overflowing, 0,
                state_.type == hll_type::hll_4 ? most_overflow_slots() : 0);
    in_.expect_memory(state_.size());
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

  /// The slots of an overflow table that holds every register.
  [[nodiscard]] std::uint64_t most_overflow_slots() const noexcept { return 2 * state_.size(); }

  /// When the lowest register rises, Java's off-heap sketches keep, and still count, entries that
  /// no longer overflow. So the nibbles decide which entries are valid.
  void read_nibbles(std::span<const std::byte> body, unsigned lowest, std::uint64_t counted) {
    check_range(in_, "lowest register", lowest, 0, datasketches_hll_state::top_rank);
    if (!in_.ok()) return;
    const auto nibble = [body](std::size_t index) {
      return static_cast<unsigned>(body[index / 2]) >> (index % 2 * 4) & 15;
    };
    auto& registers = state_.registers.storage();
    std::uint64_t awaited = 0;
    for (std::size_t index = 0; index < state_.size(); ++index) {
      if (nibble(index) == overflow_nibble) {
        ++awaited;
      } else {
        registers.set(index, static_cast<std::uint8_t>(lowest + nibble(index)));
      }
    }
    if (awaited == 0 && counted == 0) return;

    if (!compact()) check_range(in_, "lgArr", lg_slots_, 0, static_cast<unsigned>(state_.lg_k + 1));
    if (!in_.ok()) return;
    const std::uint64_t slot_count = compact() ? counted : std::uint64_t{1} << lg_slots_;
    read_entries(slot_count, "the overflow entries", [&](std::uint32_t entry) {
      const std::size_t index = coupon_address(entry);
      if (index < state_.size() && nibble(index) != overflow_nibble) return;
      const bool fits = index < state_.size() && registers.get(index) == 0 &&
                        coupon_rank(entry) >= lowest + overflow_nibble;
      if (in_.expect(fits, "the overflow entry for register ", index, " does not fit it")) {
        registers.set(index, coupon_rank(entry));
        --awaited;
      }
    });
    in_.expect(awaited == 0, awaited, " registers overflow, and have no entry");
  }

  byte_reader& in_;
  datasketches_hll_state& state_;
  unsigned lg_slots_ = 0;
  unsigned flags_ = 0;
};

/// Writes the compact image, or the updatable one, whose tables include their free slots.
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
      write_entries(coupons);
    } else {
      const unsigned lg_slots = coupon_table::lg_slots_for(coupons.size(), 5);
      write_header(set_mode, lg_slots, 0, 0);
      out_.little(coupons.size(), 4);
      write_table(coupons, lg_slots);
    }
  }

 private:
  void write_header(mode current, unsigned lg_slots, unsigned flags,
                    std::uint64_t count_or_lowest) {
    const std::array<std::uint64_t, 8> header{preamble_words(current),
                                              serial_version,
                                              family,
                                              static_cast<unsigned>(state_.lg_k),
                                              lg_slots,
                                              flags | (compact_ ? compact_flag : 0),
                                              count_or_lowest,
                                              current + 4U * static_cast<unsigned>(state_.type)};
    for (const std::uint64_t field : header) out_.little(field, 1);
  }

  void write_entries(std::span<const std::uint32_t> entries) {
    for (const std::uint32_t entry : entries) out_.little(entry, 4);
  }

  void write_table(const std::vector<std::uint32_t>& coupons, unsigned lg_slots) {
    write_entries(compact_ ? coupons : coupon_table::placed(coupons, lg_slots));
  }

  void write_registers() {
    constexpr std::array<unsigned, 18> least_lg_overflow_slots{2, 2, 2, 3, 3, 3,  4,  4,  5,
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
    const unsigned lg_slots = coupon_table::lg_slots_for(
        overflow.size(), least_lg_overflow_slots[static_cast<std::size_t>(state_.lg_k - 4)]);

    write_header(register_mode, overflow.empty() ? 0 : lg_slots,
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
      write_table(overflow, lg_slots);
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

}  // namespace hll_image

struct datasketches_hll_image {
  static void write(byte_writer& out, const datasketches::hll& sketch, encoding how) {
    hll_image::writer(out, access::state(sketch), how == encoding::compact).write();
  }

  static void read(byte_reader& in, std::optional<datasketches::hll>& result,
                   datasketches::hasher hash) {
    in.refuse(seed_mismatch(hash, datasketches::hasher()));
    hll_image::reader(in, access::state(result.emplace())).read();
    refuse_second_image(in, hll_image::expect_preamble);
  }
};

template <>
struct format<datasketches::hll> : foreign_format<datasketches::hll, datasketches_hll_image> {};

}  // namespace cardinality::detail
