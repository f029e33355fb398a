#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <istream>
#include <span>
#include <string>
#include <string_view>

namespace distinct {

/// What becomes of stored bytes.
struct stored_reader {
  /// Takes the bytes of a file or of a line. If it refuses them as corrupt, it can be called again.
  std::function<void(std::istream&)> read;

  /// What to add to the refusal of bytes that start so, and are `whole` or go on.
  std::function<std::string(std::string_view start, bool whole)> advice;

  /// The most bytes that are kept for those two, after the reader has had them.
  std::size_t longest_kept;

  /// The most bytes that a line of text may stand for.
  std::uint64_t longest;
};

/// Gives the reader each of these files in turn: its bytes, or if it is text, those of each line
/// that is not NULL. An error names its file and line.
void read_stored_files(std::span<const std::string> paths, const stored_reader& reader);

}  // namespace distinct
