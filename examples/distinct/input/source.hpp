#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace distinct {

/// Bytes that are read once, in order.
class source {
 public:
  source() = default;
  source(const source&) = delete;
  source& operator=(const source&) = delete;
  virtual ~source() = default;

  /// Reads into `buffer`, which must not be empty. Returns the number of bytes read, or 0 at the
  /// end.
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

/// A source with a name, whose next bytes can be looked at before they are read.
class peekable : public source {
 public:
  static constexpr std::size_t head_size = 4096;

  /// Its name, for messages.
  [[nodiscard]] const std::string& name() const { return name_; }

  /// The next `head_size` bytes, or all if there are fewer, without consuming them.
  std::string_view peek() {
    std::array<char, head_size> head;
    while (peeked_.size() < head_size && !ended_)
      peeked_.append(head.data(), read_unless_ended({head.data(), head_size - peeked_.size()}));
    return peeked_;
  }

  /// Skips `count` of the bytes that `peek` returned.
  virtual void skip(std::uint64_t count) {
    peeked_.erase(0, static_cast<std::size_t>(std::min<std::uint64_t>(count, peeked_.size())));
  }

  /// As `source::read`. The bytes that were peeked at come first.
  std::size_t read(std::span<char> buffer) override {
    if (peeked_.empty()) return read_unless_ended(buffer);
    const std::size_t count = peeked_.copy(buffer.data(), buffer.size());
    peeked_.erase(0, count);
    return count;
  }

 protected:
  /// `name` is used in messages.
  explicit peekable(std::string name) : name_(std::move(name)) {}

  /// The number of bytes that were peeked at and not yet consumed.
  [[nodiscard]] std::size_t peeked_size() const { return peeked_.size(); }

 private:
  /// As `read`, for the bytes after those that were peeked at.
  virtual std::size_t read_further(std::span<char> buffer) = 0;

  // A terminal reports its end once, and then waits for more.
  std::size_t read_unless_ended(std::span<char> buffer) {
    const std::size_t count = ended_ ? 0 : read_further(buffer);
    ended_ = count == 0;
    return count;
  }

  std::string name_;
  std::string peeked_;
  bool ended_ = false;
};

}  // namespace distinct
