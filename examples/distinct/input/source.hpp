#pragma once

#include <cstddef>
#include <span>

namespace distinct {

/// Bytes that are read once, in order.
class source {
 public:
  source() = default;
  source(const source&) = delete;
  source& operator=(const source&) = delete;
  virtual ~source() = default;

  /// Reads into a buffer that is not empty. Returns the number of bytes, which is 0 from the end
  /// on.
  virtual std::size_t read(std::span<char> buffer) = 0;

  /// Reads until the buffer is full or the bytes end, and returns their number.
  std::size_t fill(std::span<char> buffer) {
    std::size_t filled = 0;
    while (filled < buffer.size()) {
      const std::size_t count = read(buffer.subspan(filled));
      if (count == 0) break;
      filled += count;
    }
    return filled;
  }
};

}  // namespace distinct
