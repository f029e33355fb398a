#pragma once

// The five numbers at the start of a frame's body, and what each kind of sketch allows of them.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <cardinality/adaptors/detail/kinds.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/io/frame/byte_writer.hpp>
#include <cardinality/states/bitmap_state.hpp>

namespace cardinality::detail {

/// All that must be known to construct the sketch.
struct sketch_header {
  std::string_view name;
  hasher_identity hasher;
  std::uint64_t size = 0;
  std::uint64_t option = 0;
};

/// Whether the type of a map's keys follows its header, which then gives only their width.
constexpr bool has_described_keys(const sketch_header& map) noexcept { return map.option % 4 == 3; }

inline constexpr std::size_t longest_header = 5 * longest_varint;

/// What a frame says before its body.
struct frame_start {
  std::uint64_t version;
  std::uint64_t body_size;
};

inline constexpr std::uint8_t latest_version = 4;

/// The version that has the kinds from `sketch_map` on, and no others.
inline constexpr std::uint8_t keyed_version = 3;

/// The version that has only the maps whose keys are times or tuples.
inline constexpr std::uint8_t described_keys_version = 4;
inline constexpr std::uint64_t first_keyed_kind = kind_named("sketch_map").number;

CARDINALITY_DETAIL_NOINLINE inline void write_header(byte_writer& out,
                                                     const sketch_header& header) noexcept {
  const std::uint64_t kind = kind_named(header.name).number;
  for (const std::uint64_t number :
       {kind, std::uint64_t{header.hasher.kind}, header.hasher.seed, header.size, header.option}) {
    out.varint(number);
  }
}

/// The most bytes that `count` registers of `bits` bits can take. That is as a full list, which no
/// writer would choose.
constexpr std::uint64_t longest_registers(std::uint64_t count, std::size_t bits) noexcept {
  return 1 + longest_varint + count * (1 + (bits + 7) / 8);
}

/// The most bytes that can follow a sound header.
constexpr std::uint64_t longest_payload(const sketch_kind& kind,
                                        const sketch_header& header) noexcept {
  const auto registers = [&] {
    return longest_registers(std::uint64_t{1} << header.size, kind.size.register_bits);
  };
  switch (kind.holds) {
    case shape::registers: return registers();
    case shape::martingale: return 8 + registers();
    case shape::entries:
    case shape::tokens: return 1 + registers();
    case shape::adaptive: return registers() + longest_registers(bitmap_bytes(header.option), 8);
    case shape::bitmap: return longest_registers(bitmap_bytes(header.size), 8);
    case shape::hashes: return longest_varint + 8 * header.size;
    case shape::sample: return 9 + 8 * header.size;
    case shape::keyed: return ~std::uint64_t{0};
    case shape::window: return 512 + (std::uint64_t{8} * 61 << header.size);
  }
  return 0;
}

inline void check_sizes(byte_reader& in, const sketch_kind& kind, const sketch_header& header) {
  check_range(in, kind.size.name, header.size, kind.size.lowest, kind.size.highest);
  if (!in.ok()) return;
  if (kind.holds == shape::adaptive) {
    check_range(in, "bit count", header.option, min_bitmap_bits, max_bitmap_bits);
  } else if (kind.holds == shape::entries) {
    check_range(in, "option", header.option, 0, (std::uint64_t{1} << header.size) / 8);
  } else if (kind.holds == shape::window) {
    check_range(in, "span", header.option, 1, window_rule::max_span);
  } else if (kind.holds != shape::keyed) {
    check_range(in, "option", header.option, 0, kind.holds == shape::sample ? 1 : 0);
  }
}

/// Reads the header of a frame's body, and refuses one that no sketch has. `in` is a new reader of
/// that body, or of its first `longest_header` bytes.
inline sketch_header read_header(byte_reader& in, frame_start start) {
  const auto [version, body_size] = start;
  if (version < 1 || version > latest_version) {
    in.refuse(errc::unsupported_version, "the format is version ", version,
              ", and this library reads versions 1 to ", latest_version);
  }
  const std::size_t available = in.remaining();
  const std::uint64_t number = in.varint("the kind");
  const std::uint64_t hasher_kind = in.varint("the hasher");
  in.expect(number != 0, "there is no sketch kind 0");
  in.expect(hasher_kind >> 32 == 0, "there is no hasher ", hasher_kind);
  const sketch_kind* const known = kind_numbered(number);
  const bool is_of_version = version == described_keys_version
                                 ? number == first_keyed_kind
                                 : (number >= first_keyed_kind) == (version == keyed_version);
  if (known == nullptr || !is_of_version) {
    in.refuse(errc::unsupported_version, "sketch kind ", number, " of version ", version,
              " is unknown to this library");
    return {};
  }
  if (!in.ok()) return {};

  const sketch_kind& kind = *known;
  const sketch_header header{kind.name,
                             {static_cast<std::uint32_t>(hasher_kind), in.varint("the seed")},
                             in.varint("the size"),
                             in.varint("the option")};
  check_sizes(in, kind, header);
  if (kind.holds == shape::keyed) {
    in.expect(has_described_keys(header) == (version == described_keys_version), "version ",
              version, " has no key type ", header.option);
  }
  if (!in.ok()) return {};
  const std::uint64_t payload_size = body_size - (available - in.remaining());
  in.expect(payload_size <= longest_payload(kind, header), "the frame is too long: no ", kind.name,
            " of ", kind.size.name, " ", header.size, " takes ", payload_size, " bytes");
  return header;
}

}  // namespace cardinality::detail
