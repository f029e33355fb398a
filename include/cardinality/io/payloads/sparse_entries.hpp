#pragma once

// The payload of a sparse state, as both it and plain registers read it.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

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

/// How far the address of an entry is above the one before, at least.
template <register_rule Rule>
inline constexpr std::uint32_t least_address_step = sparse_entry<Rule>::is_token ? 0 : 1;

template <register_rule Rule>
void write_entries(byte_writer& out, sparse_table<Rule> table, std::size_t count) {
  out.block(4 * count, [&](std::span<std::byte> bytes) {
    for_each_in_order(table, count, [next = bytes.data()](sparse_entry<Rule> entry) mutable {
      store_little(next, entry.bits, 4);
      next += 4;
    });
  });
}

/// Writes for each entry the gap before its address and its rank, if that is shorter than the
/// entries. Returns whether it is.
template <register_rule Rule>
bool write_entry_gaps(byte_writer& out, sparse_table<Rule> table, std::size_t count) {
  return count > 0 && out.code_if_shorter(4 * count, [=](byte_writer& coded) {
    const unsigned shift = rice_shift(sparse_entry<Rule>::address_count, count);
    bit_writer bits(coded);
    std::uint32_t next = 0;
    for_each_in_order(table, count, [&](sparse_entry<Rule> entry) {
      bits.rice(entry.address() - next, shift);
      bits.unary(static_cast<std::uint64_t>(entry.rank() - 1));
      next = entry.address() + least_address_step<Rule>;
    });
    coded = bits.finish();
  });
}

/// Leaves in `part` so many entries as `write_entries` writes them. Only the range of their
/// addresses is checked.
CARDINALITY_DETAIL_FLATTEN inline void decode_entry_gaps(byte_reader& in, std::size_t count,
                                                         std::uint32_t address_count,
                                                         std::uint32_t step, decoded_part& part) {
  // Even the most tokens take over four bits each.
  if (!in.expect(count > 0 && count <= 2 * std::uint64_t{in.remaining()}, count,
                 " entries cannot be coded in ", in.remaining(), " bytes")) {
    return;
  }
  const unsigned shift = rice_shift(address_count, count);
  const auto entries = part.allocate(4 * count);
  bit_reader bits(in);
  std::uint64_t next = 0;
  for (std::size_t at = 0; at < entries.size(); at += 4) {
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

/// Checks the entries in these bytes, and returns them.
template <register_rule Rule>
stored_entries<Rule> checked_entries(byte_reader& in, std::span<const std::byte> bytes) {
  const stored_entries<Rule> entries{bytes};
  std::uint64_t next = 0;
  entries.for_each([&](sparse_entry<Rule> entry) {
    in.expect(entry.is_possible(), "no hash gives entry ", entry.address(), " with rank ",
              entry.rank());
    in.expect(entry.key() >= next, "entry ", entry.address(), " is out of order");
    next = std::uint64_t{entry.key()} + 1;
  });
  return entries;
}

/// Reads the number that starts the payload of a sparse state: 1 + its entries, or 0 if it is
/// dense.
template <register_rule Rule>
std::uint64_t read_sparse_mode(byte_reader& in, const sketch_header& header) {
  in.expect(!sparse_entry<Rule>::is_token || in.in_version_2(), "version 1 has no ", header.name);
  return in.varint("the number of entries");
}

/// Checks so many entries, which follow that number, and returns them.
template <register_rule Rule>
CARDINALITY_DETAIL_APART stored_entries<Rule> read_entries(byte_reader& in,
                                                           const sketch_header& header,
                                                           std::uint64_t count) {
  using entry_type = sparse_entry<Rule>;
  check_range(in, "entry count", count, 0, sparse_limit_in<Rule>(header));
  const bool coded = entry_type::is_token ? read_list_form(in, "token") : in.in_version_2();
  const auto decode = [&](decoded_part& part) {
    decode_entry_gaps(in, static_cast<std::size_t>(count), entry_type::address_count,
                      least_address_step<Rule>, part);
  };
  return checked_entries<Rule>(in,
                               coded ? in.decode_once(decode) : in.take(count, "the entries", 4));
}

/// Checks the payload of a sparse state. It calls `take_entries(entries)` if that has a table, and
/// otherwise merges its registers into `*registers()` unless that is null.
template <register_rule Rule, class TakeEntries, class Registers>
void read_sparse(byte_reader& in, const sketch_header& header, TakeEntries take_entries,
                 Registers registers) {
  const std::uint64_t mode = read_sparse_mode<Rule>(in, header);
  if (!in.ok()) return;
  if (mode == 0) {
    in.expect(register_reader(in, layout_in<Rule>(header), registers()).read(),
              "a sketch that has turned dense cannot be empty");
  } else if (const auto entries = read_entries<Rule>(in, header, mode - 1); in.ok()) {
    take_entries(entries);
  }
}

}  // namespace cardinality::detail
