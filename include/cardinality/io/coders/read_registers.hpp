#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/io/coders/decode_registers.hpp>
#include <cardinality/io/coders/register_layout.hpp>
#include <cardinality/io/coders/version_1.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/registers/exa_kernels.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

CARDINALITY_DETAIL_COLD inline void refuse_register(byte_reader& in, std::size_t index,
                                                    std::uint32_t value) {
  in.refuse(impossible_register(index, value));
}

/// Checks stored registers and, if there is a `target`, merges them into it on the way.
template <class Layout, register_array Storage>
class register_reader {
 public:
  register_reader(byte_reader& in, Layout layout, Storage* target) noexcept
      : in_(in), layout_(layout), target_(target) {}

  /// Returns whether any register is occupied.
  CARDINALITY_DETAIL_NOINLINE bool read() {
    const std::uint64_t form = in_.little(1, "the form of the registers");
    if (form == static_cast<std::uint8_t>(register_form::packed)) {
      read_packed();
    } else if (form == static_cast<std::uint8_t>(register_form::listed)) {
      read_listed();
    } else if (form == static_cast<std::uint8_t>(register_form::coded)) {
      read_coded();
    } else {
      in_.refuse(errc::unsupported_version, "register form ", form, " is unknown to this version");
    }
    return occupied_;
  }

  /// The same for the packed form, without the byte that names it.
  bool read_packed() {
    const auto packed = in_.take(packed_size(layout_), "the registers");
    if constexpr (Layout::register_bits == 6) {
      for_each_unpacked_piece(
          packed, [this](auto piece, std::size_t offset) { take_piece(piece, offset); });
    } else if constexpr (Layout::register_bits == 28) {
      take_wide_piece(packed, 0);
    } else {
      take_bytes(packed, 0);
    }
    return occupied_;
  }

 private:
  void read_listed() {
    const std::uint64_t count = in_.varint("the number of registers");
    in_.expect(count <= in_.remaining() / (1 + listed_value_size<Layout>), count,
               " registers cannot be listed in ", in_.remaining(), " bytes");
    std::size_t next = 0;
    for (std::uint64_t entry = 0; in_.ok(); ++entry) {
      const auto left = static_cast<std::size_t>(count - entry);
      if constexpr (wide_register_storage<Storage>) {
        entry +=
            count > layout_.count() / 4 ? take_listed_piece(left, next) : take_listed(left, next);
      } else {
        entry += take_listed(left, next);
      }
      if (entry == count) return;

      // The fast loop stopped at an entry that has a long gap, starts another piece, or is invalid.
      // Read that one the slow way.
      const std::uint64_t gap = in_.varint("a register's index");
      const auto value =
          static_cast<std::uint32_t>(in_.little(listed_value_size<Layout>, "a register"));
      in_.expect(gap < layout_.count() - next, "a listed register lies beyond the last of ",
                 layout_.count());
      if (!in_.expect(value != 0, "a listed register is empty")) return;
      next += static_cast<std::size_t>(gap);
      take_one(next++, value);
    }
  }

  /// The fast loop over a list. It consumes up to `most` entries, and stops at one whose gap takes
  /// over a byte, whose index reaches `end`, whose value is 0, or for which `take(index, value)`
  /// returns false. Returns how many it consumed.
  template <class Take>
  std::size_t scan_list(std::size_t most, std::size_t& next, std::size_t end, Take take) {
    constexpr std::size_t width = 1 + listed_value_size<Layout>;
    const auto list =
        in_.rest().first(width * std::min<std::size_t>(most, in_.remaining() / width));
    std::size_t index = next;
    std::size_t at = 0;
    for (; at < list.size(); at += width) {
      const auto gap = static_cast<std::size_t>(list[at]);
      const auto value = static_cast<std::uint32_t>(load_little(&list[at + 1], width - 1));
      if (gap >= 128 || index + gap >= end || value == 0 || !take(index + gap, value)) [[unlikely]]
        break;
      index += gap + 1;
    }
    next = index;
    occupied_ = occupied_ || at > 0;
    return in_.take(at, "the registers").size() / width;
  }

  /// Runs `scan_list`, checking and merging one register at a time.
  std::size_t take_listed(std::size_t most, std::size_t& next) {
    const auto take = [layout = layout_, target = target_](std::size_t index, std::uint32_t value) {
      if (!layout.is_possible(index, value)) return false;
      if (target != nullptr)
        offer(*target, index, static_cast<register_of<Storage>>(value), typename Layout::combine());
      return true;
    };
    return scan_list(most, next, layout_.count(), take);
  }

  /// Runs `scan_list` over the next piece of 28-bit registers, and then checks and merges that
  /// piece in vectors. Neighbouring registers share a byte, so merging them one at a time would
  /// stall on store forwarding.
  std::size_t take_listed_piece(std::size_t most, std::size_t& next) {
    const std::size_t count = std::min<std::size_t>(piece_size / 4, layout_.count());
    const std::size_t first = next / count * count;
    if (first == layout_.count()) return 0;
    std::array<std::byte, piece_size> spread;
    std::memset(spread.data(), 0, 4 * count);
    const auto put = [to = spread.data(), first](std::size_t index, std::uint32_t value) {
      if (value >> 28 != 0) return false;
      store_little(to + 4 * (index - first), value, 4);
      return true;
    };
    const std::size_t taken = scan_list(most, next, first + count, put);
    take_spread(bytes_at(spread.data(), 4 * count), first);
    return taken;
  }

  /// Checks and merges 28-bit registers that are unpacked to four bytes each. `first` is the index
  /// of the first.
  CARDINALITY_DETAIL_NOINLINE void take_spread(std::span<const std::byte> bytes,
                                               std::size_t first) {
    std::array<std::byte, piece_size / 8 * 7> packed;
    const std::size_t step = std::min<std::size_t>(piece_size, bytes.size());
    for (std::size_t at = 0; at < bytes.size() && in_.ok(); at += step) {
      simd::pack_28_bits(bytes.subspan(at, step), packed.data());
      take_wide_piece(bytes_at(packed.data(), step / 8 * 7), first + at / 4);
    }
  }

  void read_coded() {
    if constexpr (Layout::has_coded_form) {
      if (!in_.in_version_2()) {
        decode_version_1(in_, layout_.rule, [this](std::size_t index, std::uint32_t value) {
          take_one(index, value);
        });
      } else if (in_.skip_decoded()) {
        take_decoded(in_.decoded());
      } else {
        register_decoder decoder(in_, layout_.rule);
        while (decoder.decode_more(in_)) take_decoded(in_.decoded());
      }
    } else {
      in_.refuse(errc::corrupt_data, "a bitmap has no coded form");
    }
  }

  CARDINALITY_DETAIL_NOINLINE void take_decoded(const decoded_part& part) {
    const auto bytes = part.bytes();
    if (part.listed) {
      constexpr std::size_t width = listed_bytes<decltype(layout_.rule)>;
      for (std::size_t at = 0; at < bytes.size(); at += width) {
        const std::uint64_t entry = load_little(&bytes[at], width);
        take_one(static_cast<std::size_t>(entry & 0xffffff),
                 static_cast<std::uint32_t>(entry >> 24));
      }
    } else if constexpr (Layout::register_bits == 28) {
      take_spread(bytes, part.first);
    } else {
      take_bytes(bytes, part.first);
    }
  }

  void take_bytes(std::span<const std::byte> bytes, std::size_t first) {
    for (std::size_t offset = 0; offset < bytes.size(); offset += piece_size) {
      take_piece(bytes.subspan(offset, std::min<std::size_t>(piece_size, bytes.size() - offset)),
                 first + offset);
    }
  }

  bool accepts(std::size_t index, std::uint32_t value) {
    if (!layout_.is_possible(index, value)) refuse_register(in_, index, value);
    return in_.ok();
  }

  void take_one(std::size_t index, std::uint32_t value) {
    occupied_ = occupied_ || value != 0;
    if (accepts(index, value) && target_ != nullptr) {
      offer(*target_, index, static_cast<register_of<Storage>>(value), typename Layout::combine());
    }
  }

  void take_piece(std::span<const std::byte> piece, std::size_t offset) {
    const simd::byte_extremes range = simd::extremes(piece);
    if (!layout_.are_possible(offset, piece, range)) {  // Find the first that is not.
      for (std::size_t i = 0; i < piece.size(); ++i) {
        if (!accepts(offset + i, static_cast<std::uint32_t>(piece[i]))) return;
      }
    }
    occupied_ = occupied_ || range.highest != 0;
    if (in_.ok() && target_ != nullptr)
      offer_piece(*target_, piece, offset, typename Layout::combine());
  }

  void take_wide_piece(std::span<const std::byte> packed, std::size_t offset) {
    const auto highest = highest_if_possible(layout_.rule, packed);
    if constexpr (wide_register_storage<Storage>) {
      if (highest) {
        occupied_ = occupied_ || *highest != 0;
        if (target_ == nullptr) return;
        simd::combine_28_bits(target_->packed_bytes().subspan(offset / 2 * 7), packed,
                              typename Layout::combine());
        return;
      }
    }
    for (std::size_t i = 0; i < packed.size() / 7 * 2 && in_.ok(); ++i) {
      take_one(offset + i, simd::load_28_bits(packed.data(), i));
    }
  }

  byte_reader& in_;
  Layout layout_;
  Storage* target_;
  bool occupied_ = false;
};

}  // namespace cardinality::detail
