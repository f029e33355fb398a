#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/io/payloads/hash_list.hpp>
#include <cardinality/io/payloads/payload.hpp>
#include <cardinality/states/smallest_hashes.hpp>

namespace cardinality::detail {

template <allocator Allocator>
struct payload<smallest_hashes<Allocator>> : optionless_payload {
  using state = smallest_hashes<Allocator>;

  template <encoding_choice How>
  static void write(byte_writer& out, const state& from, How how) {
    out.varint(from.size());
    if constexpr (may_be_compact<How>) {
      if (how == encoding::compact && write_hash_gaps(out, from.runs())) return;
    }
    write_hashes(out, from.runs());
  }

  static fault check_capacity(const sketch_header& /*header*/) noexcept { return {}; }

  static std::uint64_t heap_bytes(const stored_sketch& stored) {
    const std::uint64_t k = stored.header.size;
    const std::uint64_t count = std::min<std::uint64_t>(leading_count_of(stored), k);
    return state::bytes_for(static_cast<std::size_t>(k), static_cast<std::size_t>(count));
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    return size_mismatch("k", std::uint64_t{ours.k()}, header.size);
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    const std::uint64_t count = in.varint("the number of hashes");
    check_range(in, "hash count", count, 0, header.size);
    const stored_hashes hashes = read_hashes(in, count, in.in_version_2());
    if (!in.ok() || target == nullptr) return;
    target->merge_sorted(hashes.size(), [&](std::span<std::uint64_t> to) {
      hashes.for_each([next = to.begin()](std::uint64_t hash) mutable { *next++ = hash; });
    });
  }
};

}  // namespace cardinality::detail
