#pragma once

// What surrounds every stored sketch; docs/format.md specifies it. The frame is the same in every
// version, so that damage is told apart from a later format.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/hash/xxhash.hpp>
#include <cardinality/io/detail/byte_reader.hpp>
#include <cardinality/io/detail/byte_writer.hpp>

namespace cardinality::detail {

inline constexpr std::uint64_t frame_magic = 0x534389;  // 0x89 'C' 'S'
inline constexpr std::size_t magic_bytes = 3;
inline constexpr std::size_t checksum_bytes = 4;
inline constexpr std::uint64_t format_version = 1;

/// The estimators, in the order of their stored numbers, from 1. New ones go at the end.
inline constexpr auto stored_kinds = std::to_array<std::string_view>(
    {"hyperloglog", "loglog", "hyperloglog_plus_plus", "linear_counting", "adaptive_counting",
     "kmv", "ultraloglog", "exaloglog", "martingale_hyperloglog", "martingale_ultraloglog",
     "martingale_exaloglog"});

/// All that must be known to construct the sketch.
struct sketch_header {
  std::string_view name;
  hasher_identity hasher;
  std::uint64_t size = 0;
  std::uint64_t option = 0;
};

/// A sketch whose frame and header have been checked, and whose payload has not.
struct stored_sketch {
  sketch_header header;
  std::span<const std::byte> payload;
};

inline std::uint64_t checksum_of(std::span<const std::byte> bytes) noexcept {
  return XXH3_64bits(bytes.data(), bytes.size()) & 0xffffffff;
}

constexpr std::size_t frame_size(std::size_t body_size) noexcept {
  return magic_bytes + 1 + varint_size(body_size) + body_size + checksum_bytes;
}

/// Fills `frame`, whose size is `frame_size` of what `write_body(writer)` writes.
template <class WriteBody>
void write_frame(std::span<std::byte> frame, WriteBody write_body) {
  std::size_t body_size = frame.size() - frame_size(0);
  while (frame_size(body_size) > frame.size()) --body_size;
  byte_writer out(frame);
  out.little(frame_magic, magic_bytes);
  out.little(format_version, 1);
  out.varint(body_size);
  write_body(out);
  out.little(checksum_of(frame.first(out.size())), checksum_bytes);
}

inline void write_header(byte_writer& out, const sketch_header& header) noexcept {
  const auto kind = std::ranges::find(stored_kinds, header.name) - stored_kinds.begin() + 1;
  out.varint(static_cast<std::uint64_t>(kind));
  out.varint(header.hasher.kind);
  out.varint(header.hasher.seed);
  out.varint(header.size);
  out.varint(header.option);
}

struct frame_start {
  std::uint64_t version;
  std::uint64_t body_size;
};

inline frame_start read_frame_start(byte_reader& in) {
  in.require(in.remaining() > 0, "there is no data");
  in.require(in.little(magic_bytes, "the magic number") == frame_magic,
             "this is not a sketch in cardinality's format: the magic number is wrong");
  return {in.little(1, "the version"), in.varint("the length")};
}

/// Reads the frame at the start of `bytes`, which `in` is a new reader of.
inline stored_sketch read_frame(byte_reader& in, std::span<const std::byte> bytes) {
  const auto [version, body_size] = read_frame_start(in);
  byte_reader body(in.take(body_size, "the body"));
  const auto covered = bytes.first(bytes.size() - in.remaining());
  const std::uint64_t checksum = in.little(checksum_bytes, "the checksum");
  if (!in.ok() || !in.require(checksum == checksum_of(covered), "the checksum does not match")) {
    return {};
  }
  if (version != format_version) {
    in.refuse(failure(errc::unsupported_version, "the format is version ", version,
                      ", and this library reads version ", format_version));
    return {};
  }

  const std::uint64_t kind = body.varint("the kind");
  const std::uint64_t hasher_kind = body.varint("the hasher");
  body.require(kind != 0, "there is no sketch kind 0");
  body.require(hasher_kind >> 32 == 0, "there is no hasher ", hasher_kind);
  if (kind > stored_kinds.size()) {
    body.refuse(
        failure(errc::unsupported_version, "sketch kind ", kind, " is unknown to this version"));
  }
  stored_sketch stored;
  if (body.ok()) stored.header.name = stored_kinds[static_cast<std::size_t>(kind - 1)];
  stored.header.hasher = {static_cast<std::uint32_t>(hasher_kind), body.varint("the seed")};
  stored.header.size = body.varint("the size");
  stored.header.option = body.varint("the option");
  stored.payload = body.take(body.remaining(), "the payload");
  in.refuse(body.first_fault());
  return stored;
}

}  // namespace cardinality::detail
