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
#include "input/source.hpp"

namespace distinct {

/// A part of a text that can be counted without the rest.
struct block {
  std::string_view lines;                  ///< Whole lines.
  std::optional<std::uint64_t> long_line;  ///< The hash of a line that did not fit in the buffer.
};

/// Cuts a text into blocks. Threads may share one: they read in turn, and count side by side.
class block_reader {
 public:
  block_reader(std::shared_ptr<source> text, line_ends ends);

  /// Reads the next block, if there is one. Every caller's buffer has the same size, 2 or more.
  /// Once a call has thrown, all later ones throw the same.
  std::optional<block> next(std::span<char> buffer);

  /// Whether the last block has been read.
  [[nodiscard]] bool finished() const;

 private:
  block read_block(std::span<char> buffer);
  std::uint64_t hash_long_line(std::string_view text, std::span<char> buffer);
  void carry_after(std::string_view text, std::size_t line_end);

  mutable std::mutex mutex_;
  std::shared_ptr<source> text_;
  line_ends ends_;
  std::string carried_;    // read, but part of the next block
  bool after_cr_ = false;  // so an LF that starts the next block ends no line
  bool finished_ = false;
  std::exception_ptr failure_;
};

}  // namespace distinct
