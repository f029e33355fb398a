#pragma once

// The payload of a HyperLogLog++, as both it and a HyperLogLog read it.

#include <cstdint>

#include <cardinality/io/coders/read_registers.hpp>
#include <cardinality/io/payloads/payload.hpp>
#include <cardinality/states/sparse_table.hpp>

namespace cardinality::detail {

/// How many entries a stored HyperLogLog++ may have. The option is how far that is below the
/// default.
inline std::uint64_t sparse_limit_in(const sketch_header& header) noexcept {
  return layout_in<rank_rule>(header).count() / 8 - header.option;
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
  const stored_numbers<sparse_entry, 4> entries{in.take(mode - 1, "the entries", 4)};
  std::uint32_t next = 0;
  entries.for_each([&](sparse_entry entry) {
    in.expect(entry.address() < sparse_entry::register_count && entry.rank() != 0 &&
                  entry.rank() <= sparse_entry::rule.top_rank(),
              "no hash gives entry ", entry.address(), " with rank ", entry.rank());
    in.expect(entry.address() >= next, "entry ", entry.address(), " is out of order");
    next = entry.address() + 1;
  });
  if (in.ok()) take_entries(entries);
}

}  // namespace cardinality::detail
