#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "input/lines.hpp"

namespace distinct {

/// How to read. The sizes change speed and memory, but never the items.
struct read_options {
  empty_lines empties = empty_lines::skip;

  /// The bytes that one thread holds at a time; at least 2.
  std::size_t buffer_size = std::size_t{64} << 10;

  /// The bytes of a regular file that a thread takes as one task.
  std::uint64_t slice_size = std::uint64_t{2} << 20;

  line_ends ends = newlines;

  /// The delimiter between a key and its item. Empty if lines have no keys.
  // NOLINTNEXTLINE(readability-redundant-member-init): it lets an initializer leave this out.
  std::string separator{};

  /// Whether lines are counted, which takes time. A sink may refuse a line only if they are.
  bool numbered = false;

  /// The seed with which a `long_line` is hashed.
  std::uint64_t seed = 0;

  /// Receives a warning when a file is read as asked, but that looks like a mistake. It is never
  /// called by two threads at once.
  void (*warn)(std::string_view message) = nullptr;

  /// Returns a warning if counting a file that starts with `head` looks like a mistake. `whole`
  /// says that `head` is all of the file.
  std::optional<std::string> (*doubt)(std::string_view head, bool whole) = nullptr;
};

}  // namespace distinct
