#pragma once

// Airlift's HyperLogLog: a tag and the precision, and then sorted entries, or four bits for each
// register above a common base, with a list of those that need more.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include <cardinality/interop/detail/foreign_format.hpp>
#include <cardinality/interop/trino/sketch.hpp>
#include <cardinality/states/register_state.hpp>

namespace cardinality::detail {

class trino_image {
 public:
  static void write(byte_writer& out, const trino::sketch& sketch, encoding /*how*/) {
    const trino_state& state = access::state(sketch);
    out.little(state.dense() ? dense : sparse, 1);
    out.little(static_cast<std::uint64_t>(state.rule.precision), 1);
    if (state.dense()) {
      write_registers(out, state.registers.storage());
      return;
    }
    out.little(state.entries.size(), 2);
    // Theirs hold the number of zeros, which is one less than the rank.
    for (const std::uint32_t code :
         state.entries.sorted([](entry_set::entry each) { return each.bits - 1; })) {
      out.little(code, 4);
    }
  }

  static void read(byte_reader& in, std::optional<trino::sketch>& result, trino::hasher /*hash*/) {
    const auto [form, precision] = read_header(in);
    if (!in.ok()) return;
    trino_state state(precision);
    if (form == sparse) {
      read_entries(in, state);
    } else {
      read_registers(in, form == old_dense, state);
    }
    in.finish();
    // Airlift's classes can write these. Only the body tells them from a DataSketches image.
    if (precision < trino::sketch::min_precision) {
      in.refuse(errc::precision_out_of_range, "precision ", precision, " is below the limit of ",
                trino::sketch::min_precision);
    }
    if (in.ok()) access::state(result.emplace(precision)) = std::move(state);
  }

 private:
  enum tag : std::uint8_t { old_sparse, old_dense, sparse, dense, presto_private };

  struct header {
    std::uint64_t form;
    int precision;
  };

  static constexpr unsigned full_nibble = 15;

  static void write_registers(byte_writer& out, const dense_storage<>& ranks) {
    const unsigned base = lowest_register(ranks);
    const auto above = [&](std::size_t index) { return ranks.get(index) - base; };
    const auto nibble = [&](std::size_t index) {
      return std::min<unsigned>(above(index), full_nibble);
    };
    const auto for_each_excess = [&](auto visit) {
      for (std::size_t index = 0; index < ranks.size(); ++index) {
        if (above(index) > full_nibble) visit(index);
      }
    };
    out.little(base, 1);
    for (std::size_t index = 0; index < ranks.size(); index += 2)
      out.little(nibble(index) << 4 | nibble(index + 1), 1);
    std::size_t excesses = 0;
    for_each_excess([&](std::size_t) { ++excesses; });
    out.little(excesses, 2);
    if (excesses == 0) return;
    for_each_excess([&](std::size_t index) { out.little(index, 2); });
    for_each_excess([&](std::size_t index) { out.little(above(index) - full_nibble, 1); });
  }

  static header read_header(byte_reader& in) {
    const std::uint64_t form = in.little(1, "the tag");
    in.expect(form <= presto_private, "this is not a Trino HyperLogLog: its tag is ", form);
    const bool readable = old_dense <= form && form <= dense;
    const std::uint64_t precision = in.little(1, "the precision");
    check_range(in, "precision", precision, readable ? 1 : trino::sketch::min_precision,
                trino::sketch::max_precision);
    if (!readable)
      in.refuse(errc::unsupported_version, "the tag is ", form, ", and only 1 to 3 can be read");
    return {form, static_cast<int>(precision)};
  }

  static void read_entries(byte_reader& in, trino_state& state) {
    const auto count = static_cast<std::size_t>(in.little(2, "the number of entries"));
    check_range(in, "entry count", count, 0, 32767);
    in.expect_memory(entry_set::bytes_for(count));
    const auto codes = in.take(count, "the entries", 4);
    if (in.ok()) state.entries.reserve(count);
    std::uint32_t next = 0;
    for (std::size_t at = 0; at < codes.size(); at += 4) {
      const entry_set::entry zeros{static_cast<std::uint32_t>(load_little(&codes[at], 4))};
      in.expect(zeros.rank() < state.sparse_split.top_rank(), "no hash gives entry ",
                zeros.address(), " with ", zeros.rank(), " zeros");
      if (!in.expect(zeros.address() >= next, "entry ", zeros.address(), " is out of order"))
        return;
      state.entries.offer({zeros.bits + 1});
      next = zeros.address() + 1;
    }
  }

  /// The lowest register may be above the base, since Velox's merge can leave the base too low.
  static void read_registers(byte_reader& in, bool old, trino_state& state) {
    in.expect_memory(state.size());
    const auto base = static_cast<unsigned>(in.little(1, "the base"));
    const auto nibbles = in.take(state.size() / 2, "the registers");
    if (!in.ok()) return;
    state.registers.start(state.size());
    dense_storage<>& ranks = state.registers.storage();
    const auto set = [&](std::size_t index, unsigned rank) {
      if (!state.rule.is_possible(rank) && in.ok()) in.refuse(impossible_register(index, rank));
      ranks.set(index, static_cast<std::uint8_t>(rank));
    };
    for (std::size_t index = 0; index < ranks.size(); ++index) {
      set(index, base + (static_cast<unsigned>(nibbles[index / 2]) >> (index % 2 == 0 ? 4 : 0) &
                         full_nibble));
    }

    const std::uint64_t count = old ? 1 : in.little(2, "the number of excesses");
    const auto indexes = in.take(count, "the indexes of the excesses", 2);
    const auto excesses = in.take(count, "the excesses");
    for (std::size_t i = 0; i < excesses.size() && in.ok(); ++i) {
      const auto index = static_cast<std::size_t>(load_little(&indexes[2 * i], 2));
      const auto excess = static_cast<unsigned>(excesses[i]);
      if (old && (index >= 0x8000 || excess == 0)) return;
      if (in.expect(excess > 0 && index < ranks.size() && ranks.get(index) == base + full_nibble,
                    "register ", index, " cannot have an excess of ", excess)) {
        set(index, base + full_nibble + excess);
      }
    }
  }
};

template <>
struct format<trino::sketch> : foreign_format<trino::sketch, trino_image> {};

}  // namespace cardinality::detail
