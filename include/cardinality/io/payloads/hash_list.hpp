#pragma once

// Hashes in ascending order, as a `kmv` and a `kmv_sample` store them.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/io/coders/bits.hpp>
#include <cardinality/io/encoding.hpp>
#include <cardinality/io/payloads/payload.hpp>
#include <cardinality/states/sorted_runs.hpp>

namespace cardinality::detail {

using stored_hashes = stored_numbers<std::uint64_t, 8>;

/// Writes the shift of a Rice code and the gaps between the hashes, if that is shorter than the
/// hashes. Returns whether it is.
CARDINALITY_DETAIL_FLATTEN inline bool write_hash_gaps(byte_writer& out, const two_runs& hashes) {
  if (hashes.size() == 0) return false;
  return out.code_if_shorter(8 * hashes.size(), [&hashes](byte_writer& coded) {
    const unsigned shift = rice_shift(hashes.highest(), hashes.size());
    coded.little(shift, 1);
    bit_writer gaps(coded);
    std::uint64_t next = 0;
    hashes.for_each([&](std::uint64_t hash) {
      gaps.rice(hash - next, shift);
      next = hash + 1;
    });
    coded = gaps.finish();
  });
}

inline void write_hashes(byte_writer& out, const two_runs& hashes) {
  out.block(8 * hashes.size(), [&](std::span<std::byte> bytes) {
    hashes.for_each([next = bytes.data()](std::uint64_t hash) mutable {
      store_little(next, hash, 8);
      next += 8;
    });
  });
}

/// Leaves in `part` the hashes as `write_hashes` writes them. A sum that wraps is out of order.
CARDINALITY_DETAIL_FLATTEN inline void decode_hash_gaps(byte_reader& in, std::uint64_t count,
                                                        decoded_part& part) {
  const auto shift = static_cast<unsigned>(in.little(1, "the shift"));
  check_range(in, "shift", shift, 0, 63);
  if (!in.expect(count <= std::min<std::uint64_t>(8 * std::uint64_t{in.remaining()} / (shift + 1),
                                                  ~std::size_t{0} / 8),
                 count, " hashes cannot be coded in ", in.remaining(), " bytes")) {
    return;
  }
  const auto hashes = part.allocate(8 * static_cast<std::size_t>(count));
  bit_reader gaps(in);
  std::uint64_t next = 0;
  for (std::size_t at = 0; at < hashes.size(); at += 8) {
    next += gaps.rice(shift);
    store_little(&hashes[at], next++, 8);
  }
  gaps.finish(in, "the gaps");
}

/// Reads `count` hashes, which are Rice-coded if `coded`, and checks that they ascend.
inline stored_hashes read_hashes(byte_reader& in, std::uint64_t count, bool coded) {
  const auto decode = [&](decoded_part& part) { decode_hash_gaps(in, count, part); };
  const stored_hashes hashes{coded ? in.decode_once(decode) : in.take(count, "the hashes", 8)};
  std::size_t ascending = 1;
  while (ascending < hashes.size() && hashes[ascending - 1] < hashes[ascending]) ++ascending;
  in.expect(ascending >= hashes.size(), "hash number ", ascending, " is out of order");
  return hashes;
}

}  // namespace cardinality::detail
