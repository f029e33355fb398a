#pragma once

// What surrounds every stored sketch; docs/format.md specifies it. The frame is the same in every
// version, so that damage is told apart from a later format.

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/io/frame/byte_writer.hpp>
#include <cardinality/io/frame/header.hpp>
#include <cardinality/simd/long_xxh3.hpp>

namespace cardinality::detail {

inline constexpr std::uint64_t frame_magic = 0x534389;  // 0x89 'C' 'S'
inline constexpr std::size_t magic_bytes = 3;
inline constexpr std::size_t checksum_bytes = 4;
inline constexpr std::uint64_t format_version = 1;

/// A sketch whose frame and header have been checked, and whose payload has not.
struct stored_sketch {
  sketch_header header;
  std::span<const std::byte> payload;
};

CARDINALITY_DETAIL_APART inline std::uint64_t checksum_of(
    std::span<const std::byte> bytes) noexcept {
  return simd::xxh3(bytes) & 0xffffffff;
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

struct frame_start {
  std::uint64_t version;
  std::uint64_t body_size;
};

inline frame_start read_frame_start(byte_reader& in) {
  in.expect(in.remaining() > 0, "there is no data");
  in.expect(in.little(magic_bytes, "the magic number") == frame_magic,
            "this is not a sketch in cardinality's format: the magic number is wrong");
  return {in.little(1, "the version"), in.varint("the length")};
}

inline fault later_version(std::uint64_t version) {
  return failure(errc::unsupported_version, "the format is version ", version,
                 ", and this library reads version ", format_version);
}

/// Reads the frame at the start of `bytes`, which `in` is a new reader of.
inline stored_sketch read_frame(byte_reader& in, std::span<const std::byte> bytes) {
  const auto [version, body_size] = read_frame_start(in);
  byte_reader body(in.take(body_size, "the body"));
  const auto covered = bytes.first(bytes.size() - in.remaining());
  const std::uint64_t checksum = in.little(checksum_bytes, "the checksum");
  if (!in.ok() || !in.expect(checksum == checksum_of(covered), "the checksum does not match")) {
    return {};
  }
  if (version != format_version) body.refuse(later_version(version));
  const sketch_header header = read_header(body, body_size);
  const auto payload = body.take(body.remaining(), "the payload");
  in.refuse(body.first_fault());
  return {header, payload};
}

/// The same for a frame that fills `bytes`.
CARDINALITY_DETAIL_APART inline fault read_only_frame(std::span<const std::byte> bytes,
                                                      stored_sketch& stored) {
  byte_reader in(bytes);
  stored = read_frame(in, bytes);
  return in.finish();
}

}  // namespace cardinality::detail
