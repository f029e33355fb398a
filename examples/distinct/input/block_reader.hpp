#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "input/lines.hpp"
#include "input/read_options.hpp"
#include "input/source.hpp"

namespace distinct {

/// A part of a text that can be counted without the rest.
struct block {
  std::string_view lines;             ///< Whole lines.
  std::optional<long_line> too_long;  ///< Or one that did not fit in the buffer.
  std::uint64_t lines_before = 0;     ///< In this text, if lines are numbered.
};

/// Cuts a text into blocks. It is thread-safe: threads take turns to read a block, and then count
/// their blocks in parallel.
class block_reader {
 public:
  /// Reads `text` with the line ends, separator and seed of `options`.
  block_reader(std::shared_ptr<source> text, const read_options& options);

  /// Reads the next block into `buffer`, or returns nothing at the end. All callers' buffers must
  /// have the same size, at least 2. Once a call has thrown, all later ones throw the same
  /// exception.
  std::optional<block> next(std::span<char> buffer);

  /// Whether the last block has been read.
  [[nodiscard]] bool finished() const;

  /// How many line ends have been read, if lines are numbered.
  [[nodiscard]] std::uint64_t lines_read() const;

 private:
  block read_block(std::span<char> buffer);
  long_line read_long_line(std::string_view text, std::span<char> buffer);
  void carry_after(std::string_view text, std::size_t line_end);

  mutable std::mutex mutex_;
  std::shared_ptr<source> text_;
  line_ends ends_;
  std::string separator_;
  bool numbered_;
  std::uint64_t seed_;
  std::uint64_t lines_read_ = 0;
  std::string carried_;    // read, but part of the next block
  bool after_cr_ = false;  // so an LF that starts the next block ends no line
  bool finished_ = false;
  std::exception_ptr failure_;
};

}  // namespace distinct
