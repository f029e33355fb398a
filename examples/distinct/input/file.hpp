#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "input/source.hpp"

namespace distinct {

/// The path that stands for standard input.
inline constexpr std::string_view standard_input = "-";

/// The name of the file at `path`, for messages.
std::string name_of(const std::string& path);

/// Throws the error in `errno`, with the name of the file that it concerns.
[[noreturn]] void throw_errno(const std::string& name);

/// Writes all the bytes, and waits if a non-blocking descriptor is full. On failure it returns
/// false, and leaves the cause in `errno`.
bool write_all(int descriptor, std::string_view bytes);

/// A running total of the bytes that all threads have read.
using byte_counter = std::atomic<std::uint64_t>;

/// The total size of the files, or nothing if one is not a regular file. Throws if one is missing,
/// unreadable or a folder, so that a mistake in the last path is reported before any file is read.
std::optional<std::uint64_t> check_files(std::span<const std::string> paths);

/// An open file, pipe or device. A failed call throws an error that names it.
class file final : public peekable {
 public:
  /// Opens `path`, or uses standard input for "-". Each `read` adds its size to `bytes_read`.
  file(const std::string& path, byte_counter& bytes_read);
  ~file() override;

  /// Skips `count` bytes. In a regular file that may be more than `peek` returned.
  void skip(std::uint64_t count) override;

  /// As `source::read`. It also advances `position()`.
  std::size_t read(std::span<char> buffer) override;

  /// The offset of the next byte that `read` gives.
  [[nodiscard]] std::uint64_t position() const { return position_; }

  /// The size when it was opened, if it is a regular file.
  [[nodiscard]] std::optional<std::uint64_t> size() const { return size_; }

  /// Reads at `offset` in a regular file. It leaves the position alone, and is thread-safe.
  [[nodiscard]] std::size_t read_at(std::uint64_t offset, std::span<char> buffer) const;

 private:
  friend class file_slice;

  std::size_t read_further(std::span<char> buffer) override;

  byte_counter& bytes_read_;
  bool owns_descriptor_;
  int descriptor_;
  std::optional<std::uint64_t> size_;
  std::uint64_t position_ = 0;
};

/// The bytes of a regular file from offset `begin` up to `end`.
class file_slice final : public source {
 public:
  /// Shares the open file `whole`, and leaves its position alone.
  file_slice(std::shared_ptr<const file> whole, std::uint64_t begin, std::uint64_t end);

  /// As `source::read`. Throws if the file has shrunk and now ends before `end`.
  std::size_t read(std::span<char> buffer) override;

 private:
  std::shared_ptr<const file> whole_;
  std::uint64_t next_;
  std::uint64_t end_;
};

}  // namespace distinct
