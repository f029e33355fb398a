#pragma once

// What surrounds every stored sketch; docs/format.md specifies it. The frame is the same in every
// version, so that damage is told apart from a later format.

#include <cstddef>
#include <cstdint>
#include <cstring>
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
inline constexpr std::size_t longest_frame_start = magic_bytes + 1 + longest_varint;

/// A sketch whose frame and header have been checked, and whose payload has not.
struct stored_sketch {
  sketch_header header;
  std::span<const std::byte> payload;
  std::uint64_t version = 0;
  mutable decoded_part decoded;

  [[nodiscard]] byte_reader payload_reader() const noexcept {
    byte_reader in(payload);
    if (version >= 2) in.decode_into(decoded);
    return in;
  }
};

CARDINALITY_DETAIL_NOINLINE inline std::uint64_t checksum_of(
    std::span<const std::byte> bytes) noexcept {
  return simd::xxh3(bytes) & 0xffffffff;
}

inline fault checksum_mismatch() {
  return failure(errc::corrupt_data, "the checksum does not match");
}

constexpr std::size_t frame_start_size(std::uint64_t body_size) noexcept {
  return magic_bytes + 1 + varint_size(body_size);
}

constexpr std::size_t frame_size(std::size_t body_size) noexcept {
  return frame_start_size(body_size) + body_size + checksum_bytes;
}

inline void write_frame_start(byte_writer& out, frame_start start) noexcept {
  out.little(frame_magic, magic_bytes);
  out.little(start.version, 1);
  out.varint(start.body_size);
}

/// The offset of the body in a frame of at most `size` bytes.
constexpr std::size_t body_start_in(std::size_t size) noexcept {
  std::size_t body_size = size - frame_size(0);
  while (frame_size(body_size) > size) --body_size;
  return frame_start_size(body_size);
}

/// Puts the frame around a `body` that was written to `room` from `body_start_in` on, and returns
/// its size.
CARDINALITY_DETAIL_NOINLINE inline std::size_t close_frame(std::span<std::byte> room,
                                                           const byte_writer& body) noexcept {
  byte_writer out(room);
  write_frame_start(out, {body.version(), body.size()});
  out.block(body.size(), [from = &room[body_start_in(room.size())]](std::span<std::byte> to) {
    if (from != to.data()) std::memmove(to.data(), from, to.size());
  });
  out.little(checksum_of(room.first(out.size())), checksum_bytes);
  return out.size();
}

/// The size of the frame around what `write_body(writer)` writes.
template <class WriteBody>
std::size_t measure_frame(WriteBody write_body) {
  byte_writer measure;
  write_body(measure);
  return frame_size(measure.size());
}

/// Writes that frame to the start of `room`, which is large enough, and returns its size.
template <class WriteBody>
std::size_t write_frame(std::span<std::byte> room, WriteBody write_body) {
  byte_writer body(room.subspan(body_start_in(room.size())));
  write_body(body);
  return close_frame(room, body);
}

inline frame_start read_frame_start(byte_reader& in) {
  in.expect(in.remaining() > 0, "there is no data");
  in.expect(in.little(magic_bytes, "the magic number") == frame_magic,
            "this is not a sketch in cardinality's format: the magic number is wrong");
  return {in.byte("the version"), in.varint("the length")};
}

/// Reads the frame at the start of `bytes`, which `in` is a new reader of.
inline void read_frame(byte_reader& in, std::span<const std::byte> bytes, stored_sketch& stored) {
  const frame_start start = read_frame_start(in);
  byte_reader body(in.take(start.body_size, "the body"));
  const auto covered = bytes.first(bytes.size() - in.remaining());
  const std::uint64_t checksum = in.little(checksum_bytes, "the checksum");
  if (in.ok() && checksum != checksum_of(covered)) in.refuse(checksum_mismatch());
  if (!in.ok()) return;
  stored.version = start.version;
  stored.header = read_header(body, start);
  stored.payload = body.rest();
  in.refuse(body.first_fault());
}

/// The same for a frame that fills `bytes`.
CARDINALITY_DETAIL_NOINLINE inline fault read_only_frame(std::span<const std::byte> bytes,
                                                         stored_sketch& stored) {
  byte_reader in(bytes);
  read_frame(in, bytes, stored);
  return in.finish();
}

}  // namespace cardinality::detail
