#pragma once

// Builds stored sketches from the words of docs/format.md, without the library's writer.

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include <cardinality/hash/xxhash.hpp>

namespace testing {

using byte_string = std::vector<std::byte>;

inline byte_string bytes_of(std::initializer_list<unsigned> values) {
  byte_string all;
  for (const unsigned value : values) all.push_back(static_cast<std::byte>(value));
  return all;
}

/// Two hexadecimal digits for each byte.
inline byte_string from_hex(std::string_view hex) {
  byte_string all;
  for (std::size_t at = 0; at < hex.size(); at += 2) {
    all.push_back(static_cast<std::byte>(std::stoi(std::string(hex.substr(at, 2)), nullptr, 16)));
  }
  return all;
}

inline std::istringstream stream_of(std::span<const std::byte> bytes) {
  return std::istringstream(std::string(reinterpret_cast<const char*>(bytes.data()), bytes.size()));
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

/// What lies between the length and the checksum, whatever those two say.
inline std::span<const std::byte> body_of(std::span<const std::byte> frame) {
  std::size_t start = 5;
  while (start < frame.size() && frame[start - 1] >= std::byte{128}) ++start;
  if (start + 4 > frame.size()) return {};
  return frame.subspan(start, frame.size() - start - 4);
}

}  // namespace testing
