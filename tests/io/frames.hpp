#pragma once

// Builds stored sketches from the words of docs/format.md, without the library's writer.

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include <cardinality/hash/xxhash.hpp>

namespace testing {

using byte_string = std::vector<std::byte>;

inline byte_string bytes_of(std::initializer_list<unsigned> values) {
  byte_string all;
  for (const unsigned value : values) all.push_back(static_cast<std::byte>(value));
  return all;
}

/// A body with the right magic number, length and checksum around it.
inline byte_string framed(std::span<const std::byte> body, unsigned version = 1) {
  byte_string frame = bytes_of({0x89, 'C', 'S', version});
  std::size_t length = body.size();
  for (; length >= 128; length /= 128) frame.push_back(static_cast<std::byte>(length % 128 + 128));
  frame.push_back(static_cast<std::byte>(length));
  for (const std::byte each : body) frame.push_back(each);
  const std::uint64_t checksum = XXH3_64bits(frame.data(), frame.size());
  for (int shift = 0; shift < 32; shift += 8)
    frame.push_back(static_cast<std::byte>(checksum >> shift));
  return frame;
}

}  // namespace testing
