#pragma once

// The five numbers at the start of a frame's body, and what each kind of sketch allows of them.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/io/frame/byte_writer.hpp>
#include <cardinality/registers/exa_rule.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/registers/ultra_rule.hpp>
#include <cardinality/states/bitmap_state.hpp>
#include <cardinality/states/smallest_hashes.hpp>

namespace cardinality::detail {

/// All that must be known to construct the sketch.
struct sketch_header {
  std::string_view name;
  hasher_identity hasher;
  std::uint64_t size = 0;
  std::uint64_t option = 0;
};

inline constexpr std::size_t longest_varint = varint_size(~std::uint64_t{0});
inline constexpr std::size_t longest_header = 5 * longest_varint;

enum class payload_shape : std::uint8_t {
  registers,
  martingale,
  sparse,
  tokens,
  adaptive,
  bitmap,
  hashes,
  sample
};

struct stored_kind {
  std::string_view name;
  payload_shape shape;
  std::string_view size_name;
  std::uint64_t min_size;
  std::uint64_t max_size;
  std::size_t register_bits = 0;
};

template <class Rule>
constexpr stored_kind kind_with(std::string_view name, payload_shape shape) noexcept {
  return {name, shape, "precision", Rule::min_precision, Rule::max_precision, Rule::register_bits};
}

inline constexpr std::uint64_t max_sample_size = std::uint64_t{1} << 48;

/// The sketches, in the order of their stored numbers, from 1. New ones go at the end.
inline constexpr std::array stored_kinds{
    kind_with<rank_rule>("hyperloglog", payload_shape::registers),
    kind_with<rank_rule>("loglog", payload_shape::registers),
    kind_with<rank_rule>("hyperloglog_plus_plus", payload_shape::sparse),
    stored_kind{"linear_counting", payload_shape::bitmap, "bit count", min_bitmap_bits,
                max_bitmap_bits},
    kind_with<rank_rule>("adaptive_counting", payload_shape::adaptive),
    stored_kind{"kmv", payload_shape::hashes, "k", min_k, max_k},
    kind_with<ultra_rule>("ultraloglog", payload_shape::registers),
    kind_with<exa_rule>("exaloglog", payload_shape::registers),
    kind_with<rank_rule>("martingale_hyperloglog", payload_shape::martingale),
    kind_with<ultra_rule>("martingale_ultraloglog", payload_shape::martingale),
    kind_with<exa_rule>("martingale_exaloglog", payload_shape::martingale),
    stored_kind{"kmv_sample", payload_shape::sample, "hash count", 0, max_sample_size},
    kind_with<ultra_rule>("sparse_ultraloglog", payload_shape::tokens),
    kind_with<exa_rule>("sparse_exaloglog", payload_shape::tokens)};

CARDINALITY_DETAIL_APART inline void write_header(byte_writer& out,
                                                  const sketch_header& header) noexcept {
  std::uint64_t kind = 1;
  for (const stored_kind& each : stored_kinds) {
    if (each.name == header.name) break;
    ++kind;
  }
  for (const std::uint64_t number :
       {kind, std::uint64_t{header.hasher.kind}, header.hasher.seed, header.size, header.option}) {
    out.varint(number);
  }
}

/// The most bytes that so many registers take. That is as a list, which no writer would choose.
constexpr std::uint64_t longest_registers(std::uint64_t count, std::size_t bits) noexcept {
  return 1 + longest_varint + count * (1 + (bits + 7) / 8);
}

/// The most bytes that can follow a sound header.
constexpr std::uint64_t longest_payload(const stored_kind& kind,
                                        const sketch_header& header) noexcept {
  if (kind.shape == payload_shape::hashes) return longest_varint + 8 * header.size;
  if (kind.shape == payload_shape::sample) return 9 + 8 * header.size;
  if (kind.shape == payload_shape::bitmap) return longest_registers(bitmap_bytes(header.size), 8);
  const std::uint64_t registers =
      longest_registers(std::uint64_t{1} << header.size, kind.register_bits);
  switch (kind.shape) {
    case payload_shape::martingale: return 8 + registers;
    case payload_shape::sparse:
    case payload_shape::tokens: return 1 + registers;
    case payload_shape::adaptive:
      return registers + longest_registers(bitmap_bytes(header.option), 8);
    default: return registers;
  }
}

inline void check_sizes(byte_reader& in, const stored_kind& kind, const sketch_header& header) {
  check_range(in, kind.size_name, header.size, kind.min_size, kind.max_size);
  if (!in.ok()) return;
  if (kind.shape == payload_shape::adaptive) {
    check_range(in, "bit count", header.option, min_bitmap_bits, max_bitmap_bits);
  } else if (kind.shape == payload_shape::sample) {
    check_range(in, "option", header.option, 0, 1);
  } else {
    const bool sparse = kind.shape == payload_shape::sparse;
    check_range(in, "option", header.option, 0, sparse ? (std::uint64_t{1} << header.size) / 8 : 0);
  }
}

/// Reads the header of a body of `body_size` bytes, and refuses one that no sketch has. `in` is a
/// new reader of that body, or of its first `longest_header` bytes.
inline sketch_header read_header(byte_reader& in, std::uint64_t body_size) {
  const std::size_t available = in.remaining();
  const std::uint64_t number = in.varint("the kind");
  const std::uint64_t hasher_kind = in.varint("the hasher");
  in.expect(number != 0, "there is no sketch kind 0");
  in.expect(hasher_kind >> 32 == 0, "there is no hasher ", hasher_kind);
  if (number > stored_kinds.size()) {
    in.refuse(errc::unsupported_version, "sketch kind ", number, " is unknown to this version");
  }
  if (!in.ok()) return {};

  const stored_kind& kind = stored_kinds[static_cast<std::size_t>(number - 1)];
  const sketch_header header{kind.name,
                             {static_cast<std::uint32_t>(hasher_kind), in.varint("the seed")},
                             in.varint("the size"),
                             in.varint("the option")};
  check_sizes(in, kind, header);
  if (!in.ok()) return {};
  const std::uint64_t payload_size = body_size - (available - in.remaining());
  in.expect(payload_size <= longest_payload(kind, header), "the frame is too long: no ", kind.name,
            " of ", kind.size_name, " ", header.size, " takes ", payload_size, " bytes");
  return header;
}

}  // namespace cardinality::detail
