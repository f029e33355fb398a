#pragma once

// Redis's "HYLL" string: a header of 16 bytes, and then all registers in six bits each, or runs of
// them.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <cardinality/interop/detail/foreign_format.hpp>
#include <cardinality/interop/redis/sketch.hpp>
#include <cardinality/io/coders/read_registers.hpp>
#include <cardinality/io/coders/write_registers.hpp>
#include <cardinality/registers/rank_rule.hpp>

namespace cardinality::detail {

class redis_image {
 public:
  /// Writes the sparse encoding whenever a server with the default settings would keep it.
  static void write(byte_writer& out, const redis::sketch& sketch, encoding /*how*/) {
    const redis_state& state = access::state(sketch);
    if (state.occupied() <= longest_rank_run * longest_sparse) {
      const std::vector<std::uint32_t> occupied = state.listed();
      if (byte_writer runs;
          write_runs(runs, occupied) && header_size + runs.size() <= longest_sparse) {
        write_header(out, sparse);
        write_runs(out, occupied);
        return;
      }
    }
    write_header(out, dense);
    std::optional<redis_state> spread;
    if (!state.dense()) spread.emplace(state).turn_dense();
    write_packed(out, layout, (spread ? *spread : state).registers.storage());
  }

  static void read(byte_reader& in, std::optional<redis::sketch>& result, redis::hasher /*hash*/) {
    in.expect(in.little(4, "the magic number") == magic,
              "this is not a Redis HyperLogLog: it does not start with HYLL");
    const std::uint64_t form = in.little(1, "the encoding");
    in.expect(form <= sparse, "Redis has no encoding ", form);
    in.take(header_size - 5, "the header");  // Its cached count is not to be trusted.
    redis_state& state = access::state(result.emplace());
    if (form == sparse) {
      read_runs(in, state);
    } else if (in.expect_memory(redis_state::size)) {
      state.turn_dense();
      if (!register_reader(in, layout, &state.registers.storage()).read_packed()) state.clear();
      in.finish();
    }
  }

 private:
  enum body : std::uint8_t { dense, sparse };

  static constexpr std::uint64_t magic = 0x4c4c5948;  // "HYLL"
  static constexpr std::size_t header_size = 16;
  static constexpr std::size_t longest_sparse = 3000;
  static constexpr std::size_t longest_rank_run = 4;

  /// Redis's ranks end where ours do at this precision.
  static constexpr rule_layout<rank_rule> layout{rank_rule(redis_state::precision)};

  static void write_header(byte_writer& out, body form) {
    out.little(magic, 4);
    out.little(form, 4);
    out.little(std::uint64_t{1} << 63, 8);  // The cached count is stale, so the server computes it.
  }

  static void write_zeros(byte_writer& out, std::size_t count) {
    if (count > 64) out.little(0x40 | (count - 1) >> 8, 1);
    if (count > 0) out.little(count - 1, 1);
  }

  /// Returns false if a rank is too high for a run.
  static bool write_runs(byte_writer& out, std::span<const std::uint32_t> occupied) {
    std::size_t covered = 0;
    while (!occupied.empty()) {
      const redis_state::entry first{occupied.front()};
      if (first.rank() > 32) return false;
      const auto continues = [&](std::size_t at) {
        const redis_state::entry next{occupied[at]};
        return next.address() == first.address() + at && next.rank() == first.rank();
      };
      std::size_t length = 1;
      while (length < longest_rank_run && length < occupied.size() && continues(length)) ++length;
      write_zeros(out, first.address() - covered);
      out.little(0x80 | static_cast<std::size_t>(first.rank() - 1) << 2 | (length - 1), 1);
      covered = first.address() + length;
      occupied = occupied.subspan(length);
    }
    write_zeros(out, redis_state::size - covered);
    return true;
  }

  /// Reads all runs, and calls `visit(index, rank)` for each register that is not zero.
  template <class Visit>
  static void for_each_listed(byte_reader& in, Visit visit) {
    std::size_t index = 0;
    while (in.remaining() > 0) {
      const std::uint64_t code = in.little(1, "a run");
      const int rank = code >= 0x80 ? static_cast<int>(code >> 2 & 31) + 1 : 0;
      std::uint64_t more = code & (rank != 0 ? 3 : 63);
      if (code >> 6 == 1) more = more << 8 | in.little(1, "a long run");
      if (!in.expect(more < redis_state::size - index, "the runs cover more than 16384 registers"))
        return;
      const std::size_t end = index + static_cast<std::size_t>(more) + 1;
      for (; rank != 0 && index < end; ++index) visit(index, rank);
      index = end;
    }
    in.expect_whole();
    in.expect(index == redis_state::size, "the runs cover ", index, " registers, and not 16384");
  }

  static void read_runs(byte_reader& in, redis_state& state) {
    byte_reader again(in.rest());
    std::size_t occupied = 0;
    for_each_listed(in, [&occupied](std::size_t, int) { ++occupied; });
    if (!in.expect_memory(redis_state::bytes_for(occupied))) return;
    state.reserve(occupied);
    for_each_listed(again,
                    [&state](std::size_t index, int rank) { state.offer_rank(index, rank); });
  }
};

template <>
struct format<redis::sketch> : foreign_format<redis::sketch, redis_image> {};

}  // namespace cardinality::detail
