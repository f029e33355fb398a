#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/io/payloads/payload.hpp>
#include <cardinality/states/smallest_hashes.hpp>

namespace cardinality::detail {

template <allocator Allocator>
struct payload<smallest_hashes<Allocator>> : optionless_payload {
  using state = smallest_hashes<Allocator>;

  static void write(byte_writer& out, const state& from, encoding /*how*/) {
    out.varint(from.size());
    out.block(8 * from.size(), [&](std::span<std::byte> bytes) {
      byte_writer hashes(bytes);
      from.runs().for_each([&](std::uint64_t hash) { hashes.little(hash, 8); });
    });
  }

  static fault check_capacity(const sketch_header& /*header*/) noexcept { return {}; }

  static std::uint64_t heap_bytes(const stored_sketch& stored) {
    const std::uint64_t count = std::min<std::uint64_t>(leading_count(stored), stored.header.size);
    return state::bytes_for(static_cast<std::size_t>(stored.header.size),
                            static_cast<std::size_t>(count));
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    return size_mismatch("k", std::uint64_t{ours.k()}, header.size);
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    const std::uint64_t count = in.varint("the number of hashes");
    check_range(in, "hash count", count, 0, header.size);
    const stored_numbers<std::uint64_t, 8> hashes{in.take(count, "the hashes", 8)};
    std::size_t position = 0;
    std::uint64_t previous = 0;
    hashes.for_each([&](std::uint64_t hash) {
      in.expect(position == 0 || hash > previous, "hash number ", position, " is out of order");
      previous = hash;
      ++position;
    });
    if (!in.ok() || target == nullptr) return;
    target->merge_sorted(hashes.size(), [&](std::span<std::uint64_t> to) {
      hashes.for_each([next = to.begin()](std::uint64_t hash) mutable { *next++ = hash; });
    });
  }
};

}  // namespace cardinality::detail
