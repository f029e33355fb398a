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

/// What messages call the file at this path.
std::string name_of(const std::string& path);

/// Throws the error in `errno`, with the name of the file that it concerns.
[[noreturn]] void throw_errno(const std::string& name);

/// Writes all the bytes, and waits if a non-blocking descriptor is full. On failure it returns
/// false, and leaves the cause in `errno`.
bool write_all(int descriptor, std::string_view bytes);

/// A running total of the bytes that all threads have read.
using byte_counter = std::atomic<std::uint64_t>;

/// The bytes in all of these files, unless one is a pipe or the like. Throws if one is missing,
/// unreadable or a folder, so that a slip in the last path does not wait for the first to be read.
std::optional<std::uint64_t> check_files(std::span<const std::string> paths);

/// An open file, pipe or device. A failed call throws an error that names it.
class file final : public peekable {
 public:
  file(const std::string& path, byte_counter& bytes_read);
  ~file() override;

  /// A regular file can pass over more bytes than `peek` gave.
  void skip(std::uint64_t count) override;

  std::size_t read(std::span<char> buffer) override;

  /// The offset of the next byte that `read` gives.
  [[nodiscard]] std::uint64_t position() const { return position_; }

  /// The size when it was opened, if it is a regular file.
  [[nodiscard]] std::optional<std::uint64_t> size() const { return size_; }

  /// Reads at an offset of a regular file. It moves nothing, so any thread may call it.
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
  file_slice(std::shared_ptr<const file> whole, std::uint64_t begin, std::uint64_t end);

  std::size_t read(std::span<char> buffer) override;

 private:
  std::shared_ptr<const file> whole_;
  std::uint64_t next_;
  std::uint64_t end_;
};

}  // namespace distinct
