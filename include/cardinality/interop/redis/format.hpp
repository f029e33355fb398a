#pragma once

// Redis's "HYLL" string: a header of 16 bytes, and then all registers in six bits each, or runs of
// them.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

#include <cardinality/interop/detail/foreign_format.hpp>
#include <cardinality/interop/redis/sketch.hpp>
#include <cardinality/io/coders/read_registers.hpp>
#include <cardinality/io/coders/write_registers.hpp>
#include <cardinality/registers/rank_rule.hpp>

namespace cardinality::detail {

class redis_image {
 public:
  /// Sparse as long as a server with the default settings would keep it so.
  static void write(byte_writer& out, const redis::sketch& sketch, encoding /*how*/) {
    const lazy_registers& registers = access::state(sketch).registers;
    byte_writer runs;
    const bool sparse = registers.occupied() <= 4 * longest_sparse && write_runs(runs, registers) &&
                        header_size + runs.size() <= longest_sparse;
    out.little(magic, 4);
    out.little(sparse ? 1 : 0, 4);
    out.little(std::uint64_t{1} << 63, 8);  // The cached count is stale, so the server computes it.
    if (sparse) {
      write_runs(out, registers);
    } else {
      write_packed(out, layout, registers.storage());
    }
  }

  static void read(byte_reader& in, std::optional<redis::sketch>& result, redis::hasher /*hash*/) {
    in.expect(in.little(4, "the magic number") == magic,
              "this is not a Redis HyperLogLog: it does not start with HYLL");
    const std::uint64_t form = in.little(1, "the encoding");
    in.expect(form <= 1, "Redis has no encoding ", form);
    in.take(header_size - 5, "the header");  // Its cached count is not to be trusted.
    redis_state& state = access::state(result.emplace());
    if (form == 1) {
      read_runs(in, state);
    } else if (in.expect_memory(redis_state::size)) {
      state.registers.start(redis_state::size);
      if (!register_reader(in, layout, &state.registers.storage()).read_packed()) state.clear();
      in.finish();
    }
  }

 private:
  static constexpr std::uint64_t magic = 0x4c4c5948;  // "HYLL"
  static constexpr std::size_t header_size = 16;
  static constexpr std::size_t longest_sparse = 3000;

  /// Redis's ranks end where ours do at this precision.
  static constexpr rule_layout<rank_rule> layout{rank_rule(redis_state::precision)};

  /// Returns false if a rank is too high for a run.
  static bool write_runs(byte_writer& out, const lazy_registers& registers) {
    const auto rank_at = [&](std::size_t index) -> std::uint64_t {
      return registers.started() ? registers.storage().get(index) : 0;
    };
    for (std::size_t index = 0; index < redis_state::size;) {
      const std::uint64_t rank = rank_at(index);
      if (rank > 32) return false;
      const std::size_t longest =
          std::min<std::size_t>(redis_state::size - index, rank == 0 ? redis_state::size : 4);
      std::size_t more = 0;
      while (more + 1 < longest && rank_at(index + more + 1) == rank) ++more;
      if (rank == 0 && more >= 64) out.little(0x40 | more >> 8, 1);
      out.little(rank == 0 ? more : 0x80 | (rank - 1) << 2 | more, 1);
      index += more + 1;
    }
    return true;
  }

  static void read_runs(byte_reader& in, redis_state& state) {
    std::size_t index = 0;
    while (in.remaining() > 0) {
      const std::uint64_t code = in.little(1, "a run");
      const std::uint64_t rank = code >= 0x80 ? (code >> 2 & 31) + 1 : 0;
      std::uint64_t more = code & (rank != 0 ? 3 : 63);
      if (code >> 6 == 1) more = more << 8 | in.little(1, "a long run");
      if (!in.expect(more < redis_state::size - index, "the runs cover more than 16384 registers"))
        return;
      if (rank != 0 && state.empty() && !in.expect_memory(redis_state::size)) return;
      const std::size_t end = index + static_cast<std::size_t>(more) + 1;
      for (; rank != 0 && index < end; ++index) state.offer_rank(index, rank);
      index = end;
    }
    in.expect_whole();
    in.expect(index == redis_state::size, "the runs cover ", index, " registers, and not 16384");
  }
};

template <>
struct format<redis::sketch> : foreign_format<redis::sketch, redis_image> {};

}  // namespace cardinality::detail
