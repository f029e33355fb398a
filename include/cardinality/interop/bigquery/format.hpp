#pragma once

// ZetaSketch's encoding version 2: a message about the aggregate, around one that has a byte for
// each register or the gaps between sorted entries.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <cardinality/interop/bigquery/protobuf.hpp>
#include <cardinality/interop/bigquery/sketch.hpp>
#include <cardinality/interop/detail/foreign_format.hpp>
#include <cardinality/states/register_state.hpp>

namespace cardinality::detail {

class bigquery_image {
 public:
  static void write(byte_writer& out, const bigquery::sketch& sketch, encoding /*how*/) {
    access::state(sketch).as_stored([&out](const bigquery_state& state) {
      field::write_number(out, aggregator_field, plus_plus_aggregator);
      field::write_number(out, values_field, state.values);
      field::write_number(out, version_field, version);
      if (state.type != bigquery::value_type::unknown)
        field::write_number(out, type_field, static_cast<std::uint32_t>(state.type));
      field::write_bytes(out, state_field, [&state, codes = state.codes()](byte_writer& inner) {
        write_state(inner, state, codes);
      });
    });
  }

  static void read(byte_reader& in, std::optional<bigquery::sketch>& result,
                   bigquery::hasher /*hash*/) {
    const aggregate outer = read_aggregate(in);
    if (!in.ok()) return;
    byte_reader fields(outer.state);
    const stored_state stored = read_state(fields);
    in.refuse(fields.first_fault());
    if (!in.ok()) return;

    bigquery_state& state = access::state(result.emplace(bigquery::parameters{
        static_cast<int>(stored.precision), static_cast<int>(stored.sparse_precision)}));
    if (stored.normal.empty()) {
      read_entries(in, stored, state);
    } else {
      read_registers(in, stored.normal, state);
    }
    state.note(outer.values, static_cast<bigquery::value_type>(outer.type));
    state.as_loaded = true;
  }

 private:
  using field = protobuf_field;
  enum outer_field : std::uint8_t {
    aggregator_field = 1,
    values_field = 2,
    version_field = 3,
    type_field = 4,
    state_field = 112
  };
  enum inner_field : std::uint8_t {
    size_field = 2,
    precision_field,
    sparse_precision_field,
    normal_field,
    sparse_field
  };

  static constexpr std::uint64_t plus_plus_aggregator = 112;
  static constexpr std::uint64_t version = 2;

  /// Twice the largest sketch.
  static constexpr std::size_t longest = std::size_t{32} << 20;

  /// Fields may come in any order, and unknown ones are skipped, so a long text can look like the
  /// start of a sketch. To refuse it, the aggregator must come within this many bytes of other
  /// fields.
  static constexpr std::size_t longest_preamble = 2048;

  struct aggregate {
    std::uint64_t values = 0;
    std::uint64_t type = 0;
    std::span<const std::byte> state;
  };

  struct stored_state {
    std::uint64_t size = 0;
    std::uint64_t precision = 0;
    std::uint64_t sparse_precision = 0;
    std::span<const std::byte> normal;
    std::span<const std::byte> sparse;
  };

  static void write_state(byte_writer& out, const bigquery_state& state,
                          const std::vector<std::uint32_t>& codes) {
    const auto sparse_precision = static_cast<std::uint64_t>(state.sparse_split.precision);
    if (!codes.empty()) field::write_number(out, size_field, codes.size());
    field::write_number(out, precision_field, static_cast<std::uint64_t>(state.rule.precision));
    if (sparse_precision != 0) field::write_number(out, sparse_precision_field, sparse_precision);
    if (state.dense()) {
      field::write_bytes(out, normal_field, [&state](byte_writer& data) {
        data.bytes(state.registers.storage().bytes());
      });
    } else if (sparse_precision != 0) {
      field::write_bytes(out, sparse_field,
                         [&codes](byte_writer& data) { bigquery_state::write_gaps(data, codes); });
    }
  }

  /// The error code for a message that is beyond a limit: unsupported if its fields name our
  /// aggregator, and otherwise corrupt.
  static errc beyond_limit(std::span<const std::byte> fields) {
    for (byte_reader in(fields); in.remaining() > 0;) {
      if (const field next(in);
          next.id() == aggregator_field && next.number() == plus_plus_aggregator)
        return errc::unsupported_version;
    }
    return errc::corrupt_data;
  }

  static aggregate read_aggregate(byte_reader& in) {
    if (in.remaining() > longest)
      in.refuse(beyond_limit(in.rest()), "the data is longer than the limit of ", longest,
                " bytes");
    // No sketch is longer than its memory, so a stream need not be read on.
    if (!in.whole()) in.expect_memory(in.remaining() - std::min<std::size_t>(in.remaining(), 64));
    aggregate found;
    std::uint64_t aggregator = 0;
    std::uint64_t its_version = 1;
    std::size_t other_bytes = 0;
    int aggregators = 0;
    int states = 0;
    while (in.remaining() > 0 && (aggregator != 0 || other_bytes <= longest_preamble)) {
      const std::size_t before = in.remaining();
      switch (const field next(in); next.id()) {
        case aggregator_field:
          aggregator = next.number();
          ++aggregators;
          break;
        case values_field: found.values = next.number(); break;
        case version_field: its_version = next.number(); break;
        case type_field: found.type = next.number(); break;
        case state_field:
          found.state = next.bytes();
          ++states;
          continue;
        default: break;
      }
      other_bytes += before - in.remaining();
    }
    // The last of a repeated field wins, so the first of two sketches would be lost silently.
    in.expect(aggregators < 2 || states < 2,
              "a second sketch follows the first; this format holds one");
    if (aggregator == 0 && other_bytes > longest_preamble) {
      in.refuse(beyond_limit(in.rest()), "no aggregator comes within the limit of ",
                longest_preamble, " bytes of other fields");
    }
    in.expect_whole();
    in.expect(aggregator == plus_plus_aggregator,
              "this is not an HLL++ sketch of BigQuery: its aggregator is ", aggregator);
    if (its_version != version) {
      // No version means 1, but with no state either, the data is just cut short.
      const bool sound = its_version > version || (its_version == 1 && states > 0);
      in.refuse(sound ? errc::unsupported_version : errc::corrupt_data, "the encoding version is ",
                its_version, ", and only 2 can be read");
    }
    in.expect(found.values <= bigquery_state::most_values, "the number of values is negative");
    check_range(in, "value type", found.type, 0, 0x7fffffff);
    in.expect(!found.state.empty(), "the sketch has no state");
    return found;
  }

  static stored_state read_state(byte_reader& in) {
    stored_state found;
    while (in.remaining() > 0) {
      switch (const field next(in); next.id()) {
        case size_field: found.size = next.number(); break;
        case precision_field: found.precision = next.number(); break;
        case sparse_precision_field: found.sparse_precision = next.number(); break;
        case normal_field: found.normal = next.bytes(); break;
        case sparse_field: found.sparse = next.bytes(); break;
        default: break;
      }
    }
    check_range(in, "precision", found.precision, bigquery_state::min_precision,
                bigquery_state::max_precision);
    if (!in.ok()) return found;
    const std::uint64_t registers = std::uint64_t{1} << found.precision;
    if (found.sparse_precision != 0) {
      check_range(in, "sparse precision", found.sparse_precision, found.precision,
                  bigquery_state::max_sparse_precision);
    }
    in.expect(found.normal.empty() || found.normal.size() == registers, "the normal data has ",
              found.normal.size(), " bytes, and not ", registers);
    in.expect(found.sparse.empty() || (found.normal.empty() && found.sparse_precision != 0),
              "a normal sketch has sparse data");
    check_range(in, "sparse data length", found.sparse.size(), 0, registers);
    check_range(in, "sparse size", found.size, 0, found.sparse.size());
    return found;
  }

  static void read_registers(byte_reader& in, std::span<const std::byte> ranks,
                             bigquery_state& state) {
    const auto highest = std::ranges::max_element(ranks);
    if (const auto rank = static_cast<std::uint32_t>(*highest); !state.rule.is_possible(rank)) {
      in.refuse(impossible_register(static_cast<std::size_t>(highest - ranks.begin()), rank));
    }
    if (!in.expect_memory(state.size())) return;
    state.registers.start(state.size());
    offer_piece(state.registers.storage(), ranks, 0, keep_larger());
  }

  /// The entry that has this code; its bits are 0 if none has.
  static entry_set::entry entry_with(std::uint64_t code, const bigquery_state& state) noexcept {
    const auto top_rank = static_cast<std::uint32_t>(state.sparse_split.top_rank());
    if (code < state.flag()) {
      const auto address = static_cast<std::uint32_t>(code);
      const bool sound =
          address >> state.sparse_split.precision == 0 && state.tells_its_rank(address);
      return {sound ? address << 6 | top_rank : 0};
    }
    const std::uint64_t index = (code - state.flag()) / 64;
    const auto rank = static_cast<std::uint32_t>(code % 64);
    if (index >= state.size() || rank == 0 || rank > top_rank) return {0};
    return {static_cast<std::uint32_t>(index)
                << (state.sparse_split.precision - state.rule.precision + 6) |
            rank};
  }

  static void read_entries(byte_reader& in, const stored_state& stored, bigquery_state& state) {
    const auto count = static_cast<std::size_t>(stored.size);
    // One that is never sparse takes its registers with the first item or merge.
    if (!in.expect_memory(stored.sparse_precision == 0 ? state.size()
                                                       : entry_set::bytes_for(count)))
      return;
    state.entries.reserve(count);
    byte_reader gaps(stored.sparse);
    std::uint64_t code = 0;
    while (gaps.remaining() > 0 && state.entries.size() < count) {
      code +=
          std::min<std::uint64_t>(read_protobuf_varint(gaps, "an entry"), std::uint64_t{1} << 32);
      const entry_set::entry next = entry_with(code, state);
      gaps.expect(next.bits != 0, "no hash gives entry ", code);
      if (gaps.expect(state.entries.match(next).bits == 0, "entry ", code,
                      " repeats the one before"))
        state.entries.offer(next);
    }
    gaps.expect(gaps.remaining() == 0 && state.entries.size() == count, "the sparse size ", count,
                " is not the number of entries");
    in.refuse(gaps.first_fault());
  }
};

template <>
struct format<bigquery::sketch> : foreign_format<bigquery::sketch, bigquery_image> {};

}  // namespace cardinality::detail
