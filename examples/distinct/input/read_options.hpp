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

  /// What one thread holds at a time; 2 or more.
  std::size_t buffer_size = std::size_t{64} << 10;

  /// What it takes of a regular file at a time.
  std::uint64_t slice_size = std::uint64_t{2} << 20;

  line_ends ends = newlines;

  /// What parts a key from its item, if lines have keys.
  // NOLINTNEXTLINE(readability-redundant-member-init): it lets an initializer leave this out.
  std::string separator{};

  /// Whether lines are counted, which takes time. A sink may refuse a line only if they are.
  bool numbered = false;

  /// Of the hash of a line that is too long to hold.
  std::uint64_t seed = 0;

  /// Hears of a file that is read as asked, though that looks like a slip. One call at a time.
  void (*warn)(std::string_view message) = nullptr;

  /// Says why counting a file that starts so, and is `whole` or goes on, looks like a slip.
  std::optional<std::string> (*doubt)(std::string_view head, bool whole) = nullptr;
};

}  // namespace distinct
