#pragma once

// Reads the bytes of one sketch from a stream, and never more than a valid sketch could have.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <limits>
#include <span>
#include <vector>

#include <cardinality/io/detail/adaptor_format.hpp>
#include <cardinality/io/frame/frame.hpp>

namespace cardinality::detail {

/// Functions that take a stream are templates, so that only a program which calls them compiles
/// them.
template <class S>
concept input_stream = std::derived_from<S, std::istream>;

/// Appends `wanted` bytes, and returns whether the stream had them all. The buffer grows only as
/// bytes arrive, so a damaged length cannot cause a huge allocation.
template <input_stream Stream>
bool append_from(Stream& stream, std::vector<std::byte>& bytes, std::uint64_t wanted) {
  const std::uint64_t total = bytes.size() + wanted;
  while (bytes.size() < total) {
    const std::size_t before = bytes.size();
    const auto step = static_cast<std::size_t>(
        std::min<std::uint64_t>(total - before, std::max<std::size_t>(before, 1 << 16)));
    bytes.reserve(before + step);
    bytes.resize(before + step);
    stream.read(reinterpret_cast<char*>(&bytes[before]), static_cast<std::streamsize>(step));
    bytes.resize(before + static_cast<std::size_t>(stream.gcount()));
    if (bytes.size() < before + step) return false;
  }
  return true;
}

/// Returns `verdict`, unless the stream failed before its end. Then it reports that failure, even
/// if the bytes so far would pass for a sketch.
template <input_stream Stream>
fault unless_broken(const Stream& stream, fault verdict) {
  if (!stream.bad() && (!stream.fail() || stream.eof())) return verdict;
  return failure(errc::corrupt_data, "the stream is not open, or a read from it failed");
}

/// Puts the start and the header of the next frame into `bytes`, or as much of them as there is,
/// and refuses a frame that they show to be damaged or too long.
template <input_stream Stream>
fault append_frame_head(Stream& stream, read_limit limit, std::vector<std::byte>& bytes,
                        frame_start& start) {
  bool more = append_from(stream, bytes, magic_bytes + 2);
  while (more && bytes.back() >= std::byte{128} && bytes.size() < longest_frame_start) {
    more = append_from(stream, bytes, 1);
  }
  byte_reader in(bytes);
  start = read_frame_start(in);
  if (!in.ok()) return in.first_fault();

  const auto ahead =
      static_cast<std::size_t>(std::min<std::uint64_t>(start.body_size, longest_header));
  if (!append_from(stream, bytes, ahead)) return {};
  byte_reader header{std::span(bytes).last(ahead)};
  read_header(header, start);
  // Only the checksum can tell a later version from damage, so an unknown version is read to its
  // end.
  const fault& refusal = header.first_fault();
  if (refusal && refusal->code() == errc::corrupt_data) return refusal;

  // No payload that a writer makes is longer than its sketch's memory.
  if (start.body_size - ahead <= limit.bytes()) return {};
  return failure(errc::limit_exceeded, "the stored sketch has ", start.body_size,
                 " bytes, and the limit is ", limit.bytes());
}

/// Puts the next frame into `bytes`, or as much of it as there is, unless its start refuses it.
template <input_stream Stream>
fault append_frame(Stream& stream, read_limit limit, std::vector<std::byte>& bytes) {
  frame_start start{};
  if (auto refusal = append_frame_head(stream, limit, bytes, start)) return refusal;
  const std::size_t ahead = bytes.size() - frame_start_size(start.body_size);
  if (stream.good()) append_from(stream, bytes, start.body_size - ahead + checksum_bytes);
  return {};
}

template <input_stream Stream>
fault read_next_frame(Stream& stream, read_limit limit, std::vector<std::byte>& bytes) {
  return unless_broken(stream, append_frame(stream, limit, bytes));
}

/// Reads to the end of the stream. It keeps only the bytes where a second sketch could start: those
/// right after the first, and those after the zero padding.
template <input_stream Stream>
void append_padding(Stream& stream, std::vector<std::byte>& bytes) {
  constexpr std::size_t longest_preamble = 64;
  append_from(stream, bytes, longest_preamble);
  while (stream.peek() == 0) stream.ignore();
  append_from(stream, bytes, longest_preamble);
  stream.ignore((std::numeric_limits<std::streamsize>::max)());
}

/// Other systems' formats need not say where they end, so such a sketch is the rest of the stream.
/// It is validated each time the buffer doubles, to refuse bad input early.
template <class Sketch>
fault read_next_image(std::istream& stream, memory_budget budget,
                      const typename Sketch::hasher_type& hash, std::vector<std::byte>& bytes) {
  constexpr std::size_t first_look = 4096;
  while (append_from(stream, bytes, std::max<std::size_t>(bytes.size(), first_look))) {
    byte_reader in(bytes, budget, extent::start);
    format<Sketch>::validate(in, hash);
    if (in.wants_more()) continue;
    if (!in.ok()) return in.first_fault();
    append_padding(stream, bytes);
    break;
  }
  if (stream.eof()) stream.clear(stream.rdstate() & ~std::ios::failbit);
  return {};
}

template <serializable Sketch>
fault read_next_sketch(std::istream& stream, read_limit limit,
                       const typename Sketch::hasher_type& hash, std::vector<std::byte>& bytes) {
  if constexpr (foreign_hasher<typename Sketch::hasher_type>) {
    return unless_broken(stream, read_next_image<inner_sketch<Sketch>>(
                                     stream, {limit, sizeof(Sketch)}, hash, bytes));
  } else {
    return read_next_frame(stream, limit, bytes);
  }
}

}  // namespace cardinality::detail
