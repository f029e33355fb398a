#pragma once

// The payload of a sparse state, as both it and plain registers read it.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <cardinality/io/coders/bits.hpp>
#include <cardinality/io/coders/read_registers.hpp>
#include <cardinality/io/payloads/payload.hpp>
#include <cardinality/states/sparse_order.hpp>
#include <cardinality/states/sparse_state.hpp>

namespace cardinality::detail {

/// How many entries a stored sketch may have. The option is how far that is below the default.
template <register_rule Rule>
std::uint64_t sparse_limit_in(const sketch_header& header) noexcept {
  return most_entries<Rule>(layout_in<Rule>(header).count()) - header.option;
}

/// The least difference between the addresses of consecutive entries. Tokens may share an address.
template <register_rule Rule>
inline constexpr std::uint32_t least_address_step = sparse_entry<Rule>::is_token ? 0 : 1;

template <register_rule Rule>
void write_entries(byte_writer& out, sparse_table<Rule> table, std::size_t count) {
  out.block(4 * count, [&](std::span<std::byte> bytes) {
    for_each_sorted_block(table, count, [next = bytes.data()](auto entries) mutable {
      for (const std::uint32_t entry : entries)
        store_little(std::exchange(next, next + 4), entry, 4);
    });
  });
}

/// A writer of the gaps between entries, and the lowest address that the next can have.
struct gap_writer {
  bit_writer bits;
  std::uint32_t next_address = 0;
};

/// Writes each entry as a Rice-coded address gap and a unary rank. `writer` is passed by value, so
/// that it stays in CPU registers.
inline gap_writer write_gaps(gap_writer writer, std::span<const std::uint32_t> entries,
                             unsigned shift, std::uint32_t step) noexcept {
  return simd::run<simd::narrow>([=](auto) {
    auto [bits, next] = writer;
    for (const std::uint32_t entry : entries) {
      bits.rice_and_unary((entry >> 6) - next, shift, (entry & 63) - 1);
      next = (entry >> 6) + step;
    }
    return gap_writer{bits, next};
  });
}

/// Writes for each entry the gap before its address and its rank, if that is shorter than the
/// entries. Returns whether it is.
template <register_rule Rule>
bool write_entry_gaps(byte_writer& out, sparse_table<Rule> table, std::size_t count) {
  return count > 0 && out.code_if_shorter(4 * count, [=](byte_writer& coded) {
    const unsigned shift = rice_shift(sparse_entry<Rule>::address_count, count);
    gap_writer writer{bit_writer(coded)};
    for_each_sorted_block(table, count, [&](std::span<const std::uint32_t> entries) {
      writer = write_gaps(writer, entries, shift, least_address_step<Rule>);
    });
    coded = writer.bits.finish();
  });
}

/// How far a decoder has come.
struct entry_progress {
  std::size_t written = 0;  ///< In bytes.
  std::uint64_t bits_read = 0;
  std::uint64_t next_address = 0;  ///< The lowest that the next entry can have.
};

/// Coded entries, and where they go.
struct gap_code {
  std::span<const std::byte> bytes;
  unsigned shift;
  std::uint32_t step;
  std::span<std::byte> entries;
};

/// The fast path of `decode_entry_gaps`. It stops at the first entry whose code is over 56 bits.
CARDINALITY_DETAIL_ALWAYS_INLINE inline entry_progress decode_short_gaps(
    const gap_code& code) noexcept {
  const auto [bytes, shift, step, entries] = code;
  if (bytes.size() < 8) return {};

  // A branchless refill. Its load address is known one entry ahead, which hides the load's latency.
  std::uint64_t window = 0;
  unsigned filled = 0;
  std::size_t loaded = 0;
  std::size_t at = 0;
  std::uint64_t next = 0;
  for (; at < entries.size(); at += 4) {
    // Near the end, the load is clamped. Bits past the end are garbage, but the caller refuses a
    // code that uses them.
    const std::size_t from = std::min<std::size_t>(loaded, bytes.size() - 8);
    window |= load_little(&bytes[from], 8) >> 8 * (loaded - from) % 64 << filled;
    loaded += (63 - filled) / 8;
    filled |= 56;
    const auto high = static_cast<unsigned>(std::countr_zero(window));
    const std::uint64_t from_rank = window >> (shift + 1) >> high % 64;
    const auto zeros = static_cast<unsigned>(std::countr_zero(from_rank));
    const unsigned length = high + shift + 2 + zeros;
    if (length > 56) [[unlikely]]
      break;
    next += std::uint64_t{high} << shift | low_bits_of(window >> 1 >> high, shift);
    store_little(&entries[at], next << 6 | (zeros + 1), 4);
    next += step;
    window = from_rank >> 1 >> zeros;
    filled -= length;
  }
  return {at, 8 * std::uint64_t{loaded} - filled, next};
}

/// Decodes `count` entries into `part`, in the layout of `write_entries`. It checks only that their
/// addresses are in range.
CARDINALITY_DETAIL_FLATTEN inline void decode_entry_gaps(byte_reader& in, std::size_t count,
                                                         std::uint32_t address_count,
                                                         std::uint32_t step, decoded_part& part) {
  // An entry takes over four bits even in the fullest table, so a short input cannot cause a large
  // allocation.
  if (!in.expect(count > 0 && count <= 2 * std::uint64_t{in.remaining()}, count,
                 " entries cannot be coded in ", in.remaining(), " bytes")) {
    return;
  }
  const unsigned shift = rice_shift(address_count, count);
  const auto entries = part.allocate(4 * count);
  const gap_code code{in.rest(), shift, step, entries};
  auto [at, bits_read, next] =
      simd::run<simd::narrow>([&code](auto) { return decode_short_gaps(code); });
  bit_reader bits(in, bits_read);
  for (; at < entries.size(); at += 4) {
    next += std::min<std::uint64_t>(bits.rice(shift), address_count);
    store_little(&entries[at], next << 6 | std::min<std::uint64_t>(bits.rice(0) + 1, 63), 4);
    next += step;
  }
  bits.finish(in, "the entries");
  in.expect(next - step < address_count, "no hash gives entry ", next - step);
}

/// Writes the payload of a state that is still sparse.
template <register_rule Rule, encoding_choice How>
void write_table(byte_writer& out, sparse_table<Rule> table, std::size_t count, How how) {
  out.varint(count + 1);
  const auto coded = [=](auto& to) { return write_entry_gaps(to, table, count); };
  const auto plain = [=](byte_writer& to) { write_entries(to, table, count); };
  if constexpr (sparse_entry<Rule>::is_token) {
    out.require_version(2);
    write_list_with_form(out, how, coded, plain);
  } else if constexpr (may_be_compact<How>) {
    if (how != encoding::compact || !coded(out)) plain(out);
  } else {
    plain(out);
  }
}

template <register_rule Rule>
using stored_entries = stored_numbers<sparse_entry<Rule>, 4>;

/// Refuses the first of the entries that is impossible or out of order.
template <register_rule Rule>
CARDINALITY_DETAIL_COLD void refuse_entries(byte_reader& in, stored_entries<Rule> entries) {
  std::uint64_t next = 0;
  entries.for_each([&](sparse_entry<Rule> entry) {
    in.expect(entry.is_possible(), "no hash gives entry ", entry.address(), " with rank ",
              entry.rank());
    in.expect(entry.key() >= next, "entry ", entry.address(), " is out of order");
    next = std::uint64_t{entry.key()} + 1;
  });
}

CARDINALITY_DETAIL_BEGIN_KERNELS

/// Whether all the entries are possible, and their keys ascend.
template <simd::instruction_set Set, register_rule Rule>
bool are_sound(stored_entries<Rule> entries) noexcept {
  using entry = sparse_entry<Rule>;
  if (entries.size() == 0) return true;
  bool sound = entries[0].is_possible() && entries[entries.size() - 1].is_possible();
  std::size_t next = 1;
  if constexpr (simd::has_wides<Set>) {
    using wides = typename Set::wides;
    wides wrong{0U};
    for (; next + wides::lanes <= entries.size(); next += wides::lanes) {
      const wides some = wides::load(&entries.bytes[4 * next]);
      const wides keys = some >> entry::ignored_bits;
      const wides least =
          (wides::load(&entries.bytes[4 * next - 4]) >> entry::ignored_bits) + wides{1U};
      const wides zeros = (some & wides{63U}) - wides{1U};
      wrong = wrong | (larger(least, keys) ^ keys) |
              (smaller(zeros, wides{entry::top_rank - 1U}) ^ zeros);
    }
    for (const std::uint32_t lane : simd::lanes_of(wrong)) sound &= lane == 0;
  }
  for (; next < entries.size(); ++next) {
    sound &= entries[next].is_possible();
    sound &= entries[next - 1].key() < entries[next].key();
  }
  return sound;
}

CARDINALITY_DETAIL_END_KERNELS

template <register_rule Rule>
void check_entries(byte_reader& in, stored_entries<Rule> entries) {
  const auto check_all = [entries]<class Set>(Set) { return are_sound<Set, Rule>(entries); };
  if (!simd::run_on<simd::narrow>(entries.bytes.size(), check_all))
    refuse_entries<Rule>(in, entries);
}

/// Checks and returns `count` entries as `write_entries` writes them.
template <register_rule Rule>
stored_entries<Rule> read_plain_entries(byte_reader& in, std::uint64_t count) {
  const stored_entries<Rule> entries{in.take(count, "the entries", 4)};
  check_entries<Rule>(in, entries);
  return entries;
}

/// Reads the number that starts the payload of a sparse state: 1 + its entries, or 0 if it is
/// dense.
template <register_rule Rule>
std::uint64_t read_sparse_mode(byte_reader& in, const sketch_header& header) {
  in.expect(!sparse_entry<Rule>::is_token || in.in_version_2(), "version 1 has no ", header.name);
  return in.varint("the number of entries");
}

/// Reads and checks the `count` entries that follow that number.
template <register_rule Rule>
CARDINALITY_DETAIL_NOINLINE stored_entries<Rule> read_entries(byte_reader& in,
                                                              const sketch_header& header,
                                                              std::uint64_t count) {
  using entry_type = sparse_entry<Rule>;
  check_range(in, "entry count", count, 0, sparse_limit_in<Rule>(header));
  const bool coded = entry_type::is_token ? read_list_form(in, "token") : in.in_version_2();
  const auto decode = [&](decoded_part& part) {
    decode_entry_gaps(in, static_cast<std::size_t>(count), entry_type::address_count,
                      least_address_step<Rule>, part);
    if (in.ok()) check_entries<Rule>(in, {part.bytes()});
  };
  if (coded) {
    const auto decoded = in.decode_once(decode);
    return {in.ok() ? decoded : std::span<const std::byte>()};
  }
  return read_plain_entries<Rule>(in, count);
}

/// Checks the payload of a sparse state. If it holds a table, this calls `take_entries(entries)`.
/// Otherwise it merges the stored registers into `*registers()`, unless that pointer is null.
template <register_rule Rule, class TakeEntries, class Registers>
void read_sparse(byte_reader& in, const sketch_header& header, TakeEntries take_entries,
                 Registers registers) {
  const std::uint64_t mode = read_sparse_mode<Rule>(in, header);
  if (!in.ok()) return;
  if (mode == 0) {
    in.expect(register_reader(in, layout_in<Rule>(header), registers()).read(),
              "a sketch that has turned dense cannot be empty");
  } else if (const auto entries = read_entries<Rule>(in, header, mode - 1); in.ok()) {
    in.remaining() == 0 ? take_entries(entries) : in.refuse(in.finish());
  }
}

}  // namespace cardinality::detail
