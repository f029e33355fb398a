#pragma once

// The payload of a HyperLogLog++, as both it and a HyperLogLog read it.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/io/coders/bits.hpp>
#include <cardinality/io/coders/read_registers.hpp>
#include <cardinality/io/payloads/payload.hpp>
#include <cardinality/states/sparse_order.hpp>
#include <cardinality/states/sparse_table.hpp>

namespace cardinality::detail {

/// How many entries a stored HyperLogLog++ may have. The option is how far that is below the
/// default.
inline std::uint64_t sparse_limit_in(const sketch_header& header) noexcept {
  return layout_in<rank_rule>(header).count() / 8 - header.option;
}

inline void write_entries(byte_writer& out, sparse_table<const std::byte> table,
                          std::size_t count) {
  out.block(4 * count, [&](std::span<std::byte> bytes) {
    for_each_in_order(table, count, [next = bytes.data()](sparse_entry entry) mutable {
      store_little(next, entry.bits, 4);
      next += 4;
    });
  });
}

/// Writes for each entry the gap before its index and its rank, if that is shorter than the
/// entries. Returns whether it is.
inline bool write_entry_gaps(byte_writer& out, sparse_table<const std::byte> table,
                             std::size_t count) {
  return count > 0 && out.code_if_shorter(4 * count, [=](byte_writer& coded) {
    const unsigned shift = rice_shift(sparse_entry::address_count, count);
    bit_writer bits(coded);
    std::uint32_t next = 0;
    for_each_in_order(table, count, [&](sparse_entry entry) {
      bits.rice(entry.address() - next, shift);
      bits.unary(static_cast<std::uint64_t>(entry.rank() - 1));
      next = entry.address() + 1;
    });
    coded = bits.finish();
  });
}

/// Leaves in `part` so many entries as `write_entries` writes them. They are not yet checked.
CARDINALITY_DETAIL_FLATTEN inline void decode_entry_gaps(byte_reader& in, std::size_t count,
                                                         decoded_part& part) {
  if (!in.expect(count > 0 && count <= in.remaining(), count, " entries cannot be coded in ",
                 in.remaining(), " bytes")) {
    return;
  }
  const unsigned shift = rice_shift(sparse_entry::address_count, count);
  const auto entries = part.allocate(4 * count);
  bit_reader bits(in);
  std::uint64_t next = 0;
  for (std::size_t at = 0; at < entries.size(); at += 4) {
    // What is too large for an entry becomes the least that no hash gives.
    next = std::min<std::uint64_t>(next + bits.rice(shift), sparse_entry::address_count);
    store_little(&entries[at], next++ << 6 | std::min<std::uint64_t>(bits.rice(0) + 1, 63), 4);
  }
  bits.finish(in, "the entries");
}

/// Checks the payload of a HyperLogLog++. It calls `take_entries(entries)` if that is sparse, and
/// otherwise merges its registers into `*registers()` unless that is null.
template <class TakeEntries, class Registers>
void read_sparse(byte_reader& in, const sketch_header& header, TakeEntries take_entries,
                 Registers registers) {
  const std::uint64_t mode = in.varint("the number of entries");
  if (!in.ok()) return;
  if (mode == 0) {
    in.expect(register_reader(in, layout_in<rank_rule>(header), registers()).read(),
              "a sketch that has turned dense cannot be empty");
    return;
  }
  check_range(in, "entry count", mode - 1, 0, sparse_limit_in(header));
  const auto decode = [&](decoded_part& part) {
    decode_entry_gaps(in, static_cast<std::size_t>(mode - 1), part);
  };
  const stored_numbers<sparse_entry, 4> entries{
      in.in_version_2() ? in.decode_once(decode) : in.take(mode - 1, "the entries", 4)};
  std::uint32_t next = 0;
  entries.for_each([&](sparse_entry entry) {
    in.expect(entry.address() < sparse_entry::address_count && entry.rank() != 0 &&
                  entry.rank() <= sparse_entry::rule.top_rank(),
              "no hash gives entry ", entry.address(), " with rank ", entry.rank());
    in.expect(entry.address() >= next, "entry ", entry.address(), " is out of order");
    next = entry.address() + 1;
  });
  if (in.ok()) take_entries(entries);
}

}  // namespace cardinality::detail
