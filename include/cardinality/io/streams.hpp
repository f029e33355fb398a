#pragma once

// Sketches on binary streams. Several may follow one another.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <ostream>
#include <span>
#include <system_error>
#include <utility>
#include <vector>

#include <cardinality/io/serialize.hpp>

namespace cardinality {
namespace detail {

inline constexpr std::size_t read_step = std::size_t{1} << 16;

/// Returns whether the stream had all that was wanted.
inline bool append_from(std::istream& stream, std::vector<std::byte>& bytes, std::size_t wanted) {
  const std::size_t before = bytes.size();
  bytes.resize(before + wanted);
  stream.read(reinterpret_cast<char*>(&bytes[before]), static_cast<std::streamsize>(wanted));
  bytes.resize(before + static_cast<std::size_t>(stream.gcount()));
  return bytes.size() == before + wanted;
}

/// The bytes of the next frame, or as much of it as there is. The buffer grows only as bytes
/// arrive, so a damaged length allocates nothing.
inline std::vector<std::byte> next_frame(std::istream& stream) {
  std::vector<std::byte> bytes;
  const auto append = [&](std::size_t wanted) { return append_from(stream, bytes, wanted); };

  constexpr std::size_t longest_start = magic_bytes + 1 + varint_size(~std::uint64_t{0});
  bool more = append(magic_bytes + 2);
  while (more && bytes.back() >= std::byte{128} && bytes.size() < longest_start) more = append(1);
  byte_reader start(bytes);
  std::uint64_t left = read_frame_start(start).body_size;
  for (more = more && start.ok(); more && left > 0;) {
    const auto step = static_cast<std::size_t>(std::min<std::uint64_t>(left, read_step));
    more = append(step);
    left -= step;
  }
  if (more) append(checksum_bytes);
  return bytes;
}

/// Other systems' formats need not say where they end, so such a sketch is the rest of the stream.
template <serializable Sketch>
std::vector<std::byte> next_sketch(std::istream& stream) {
  if constexpr (requires { Sketch::hasher_type::foreign; }) {
    std::vector<std::byte> bytes;
    while (append_from(stream, bytes, read_step)) {
    }
    if (stream.eof()) stream.clear(stream.rdstate() & ~std::ios::failbit);
    return bytes;
  } else {
    return next_frame(stream);
  }
}

}  // namespace detail

/// Writes the sketch to a stream. A failure shows in the stream's state, as for any other output.
template <serializable Sketch>
std::ostream& serialize(const Sketch& sketch, std::ostream& stream,
                        encoding how = encoding::plain) {
  const std::vector<std::byte> bytes = cardinality::serialize(sketch, how);
  return stream.write(reinterpret_cast<const char*>(bytes.data()),
                      static_cast<std::streamsize>(bytes.size()));
}

/// Reads the next sketch, and no byte beyond it. `stream.peek()` tells whether there is one.
template <serializable Sketch, class... Options>
[[nodiscard]] Sketch deserialize(std::istream& stream,
                                 const typename Sketch::hasher_type& hash = {},
                                 Options&&... options) {
  return cardinality::deserialize<Sketch>(detail::next_sketch<Sketch>(stream), hash,
                                          std::forward<Options>(options)...);
}

/// Replaces `sketch` by the next one, or else leaves it and returns the reason.
template <serializable Sketch>
[[nodiscard]] std::error_code try_deserialize(std::istream& stream, Sketch& sketch) {
  return cardinality::try_deserialize(detail::next_sketch<Sketch>(stream), sketch);
}

}  // namespace cardinality
