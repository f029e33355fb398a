#pragma once

// The `hll` extension's storage version 1: a header of three bytes, and then nothing, hashes, a
// list of registers or all of them. The reader also takes these bytes as "\x" and hexadecimal
// digits.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <cardinality/interop/detail/bit_fields.hpp>
#include <cardinality/interop/detail/foreign_format.hpp>
#include <cardinality/interop/postgresql/sketch.hpp>
#include <cardinality/interop/text/digits.hpp>
#include <cardinality/states/register_state.hpp>
#include <cardinality/storage/occupancy.hpp>

namespace cardinality::detail {

class postgresql_image {
 public:
  static void write(byte_writer& out, const postgresql::sketch& sketch, encoding /*how*/) {
    const postgresql_state& state = access::state(sketch);
    const auto [log2m, regwidth, expthresh, sparseon] = state.settings;
    const type chosen = type_for(state);
    out.little(0x10U | chosen, 1);
    out.little(static_cast<unsigned>((regwidth - 1) << 5 | log2m), 1);
    out.little((sparseon ? 0x40U : 0U) | static_cast<unsigned>(state.threshold_code()), 1);

    field_writer fields(out, field_width(chosen, state.settings));
    const auto& registers = state.registers.storage();
    for (const std::int64_t hash : state.hashes) fields.put(static_cast<std::uint64_t>(hash));
    if (chosen == sparse) {
      for_each_occupied(registers, [&, width = regwidth](std::size_t index, std::uint8_t rank) {
        fields.put(index << width | rank);
      });
    }
    for (std::size_t index = 0; chosen == full && index < registers.size(); ++index)
      fields.put(registers.get(index));
    fields.finish();
  }

  static void read(byte_reader& in, std::optional<postgresql::sketch>& result,
                   postgresql::hasher hash) {
    const std::size_t length = in.remaining();
    // The start of a value that is too long may still tell which limit it is beyond.
    const auto start = in.take(std::min<std::size_t>(length, longest), "the sketch");
    const bool is_text = start.front() == std::byte{'\\'};
    const std::vector<std::byte> decoded = is_text ? from_hex(in, start) : std::vector<std::byte>();
    in.continue_with(is_text ? decoded : start);
    postgresql_state& state = access::state(result.emplace(postgresql::parameters(), hash));
    const type found = read_header(in, state);
    if (!in.expect(length <= longest, "this is too long for an hll")) return;

    if (found == explicit_hashes) read_hashes(in, state);
    if (found >= sparse) read_registers(in, found, state);
    in.finish();
    if (found == undefined)
      in.refuse(errc::invalid_argument, "the hll is UNDEFINED, and so has no count");
  }

 private:
  enum type : std::uint8_t { undefined, empty, explicit_hashes, sparse, full };

  /// More than a list of all registers takes, as text.
  static constexpr std::size_t longest = std::size_t{1} << 20;

  static unsigned field_width(type of, const postgresql::parameters& settings) noexcept {
    return of < sparse
               ? 64
               : static_cast<unsigned>(settings.regwidth + (of == sparse ? settings.log2m : 0));
  }

  static type type_for(const postgresql_state& state) {
    if (!state.registers.started()) return state.hashes.empty() ? empty : explicit_hashes;
    const std::size_t width = field_width(sparse, state.settings);
    const std::size_t bits = state.registers.occupied() * width;
    // Padding as long as a field would be read as one, and would erase register 0.
    const bool safe = (0 - bits) % 8 < width;
    return state.settings.sparseon && safe &&
                   bits < state.size() * field_width(full, state.settings)
               ? sparse
               : full;
  }

  static std::vector<std::byte> from_hex(byte_reader& in, std::span<const std::byte> bytes) {
    std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    text = text.substr(0, text.find_last_not_of(" \t\r\n") + 1);
    if (!in.whole()) text.remove_suffix(text.size() % 2);
    in.expect(text.starts_with("\\x") && text.size() % 2 == 0,
              "the text is not \\x and pairs of hexadecimal digits");
    std::vector<std::byte> decoded;
    if (in.ok()) in.refuse(decode_digits(hexadecimal, text, decoded, 2));
    return decoded;
  }

  /// The format allows more than the server does, and other writers make use of that.
  static type read_header(byte_reader& in, postgresql_state& state) {
    const auto header = static_cast<int>(in.little(3, "the header"));
    const int found = header & 15;
    const int log2m = header >> 8 & 31;
    in.expect((header >> 4 & 15) == 1, "this is not an hll of storage version 1");
    in.expect(found <= full, "hll has no type ", found);
    if (log2m > postgresql_state::max_log2m) {
      in.refuse(errc::precision_out_of_range, "log2m ", log2m, " is above the limit of ",
                postgresql_state::max_log2m);
    }
    if (found == explicit_hashes && in.remaining() / 8 > postgresql_state::most_hashes) {
      in.refuse(errc::precision_out_of_range, "the hash count is above the limit of ",
                postgresql_state::most_hashes, " for an EXPLICIT value");
    }
    if (!in.ok()) return undefined;
    state.settings = {log2m, (header >> 13 & 7) + 1, 0, (header >> 22 & 1) != 0};
    state.set_threshold_code(header >> 16 & 63);  // Releases up to 2.14 allowed any threshold.
    return static_cast<type>(found);
  }

  /// They may be more than the threshold. The server leaves them so until the value changes.
  static void read_hashes(byte_reader& in, postgresql_state& state) {
    const std::size_t count = (in.remaining() + 7) / 8;
    in.expect_memory(8 * count);
    in.expect_whole();
    const auto body = in.take(count, "the hashes", 8);
    if (in.ok()) state.hashes.reserve(count);
    const auto hash_at = [body](std::size_t index) {
      return static_cast<std::int64_t>(read_field(body, index, 64));
    };
    for (std::size_t index = 0; index < count && in.ok(); ++index) {
      in.expect(index == 0 || hash_at(index - 1) < hash_at(index), "hash number ", index,
                " is out of order");
      state.hashes.push_back(hash_at(index));
    }
  }

  /// As on the server, listed registers may come in any order, and the last mention of one wins.
  static void read_registers(byte_reader& in, type form, postgresql_state& state) {
    const unsigned width = field_width(form, state.settings);
    in.expect_memory(state.size());
    if (form == sparse) in.expect_whole();
    const std::uint64_t count =
        form == full ? state.size() : std::uint64_t{in.remaining()} * 8 / width;
    const auto body = in.take(bytes_for_fields(count, width), "the registers");
    if (in.ok()) state.start_registers();
    for (std::uint64_t position = 0; position < count && in.ok(); ++position) {
      const std::uint64_t field = read_field(body, position, width);
      const auto index =
          static_cast<std::size_t>(form == full ? position : field >> state.settings.regwidth);
      const auto rank = static_cast<std::uint8_t>(field & ((1U << state.settings.regwidth) - 1));
      if (rank > state.top_rank()) in.refuse(impossible_register(index, rank));
      state.registers.storage().set(index, rank);
    }
  }
};

template <>
struct format<postgresql::sketch> : foreign_format<postgresql::sketch, postgresql_image> {};

}  // namespace cardinality::detail
