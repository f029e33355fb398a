#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <ranges>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace distinct {

/// A line that does not fit in the buffer.
struct long_line {
  /// The `default_hasher` hash of its item: the part after the separator, or else the whole line.
  std::uint64_t hash = 0;

  /// The part before the separator, if there is one within `longest_key` bytes.
  std::optional<std::string> key;
};

/// The most bytes in a key. A key is held in memory whole, so it needs a limit.
inline constexpr std::size_t longest_key = std::size_t{64} << 20;

/// What a sink throws to reject a line. Its message follows "line 7 ".
class refused_line : public std::runtime_error {
 public:
  /// `text` is the view that the sink was given, or empty for a `long_line`.
  refused_line(const std::string& reason, std::string_view text)
      : runtime_error(reason), line(text) {}

  std::string_view line;
};

/// A value in quotes for a message, cut short if it is long.
inline std::string cited(std::string_view value) {
  std::size_t length = 60;
  if (value.size() <= length) return std::string("'").append(value).append("'");
  while (length > 57 && (value[length] & 0xc0) == 0x80) --length;  // Not within a character.
  return std::string("'").append(value.substr(0, length)).append("...'");
}

/// Joins `name_of(thing)` for each of `things`, with commas between them.
template <std::ranges::input_range Things, class Name = std::identity>
std::string listed(const Things& things, Name name_of = {}) {
  std::string list;
  for (const auto& each : things) list.append(list.empty() ? "" : ", ").append(name_of(each));
  return list;
}

/// What a message calls a separator.
inline std::string separator_name(std::string_view separator) {
  return separator == "\t" ? "a tab" : cited(separator);
}

/// Receives lines, without their line ends and in no set order. Each thread is given a sink.
class line_sink {
 public:
  virtual ~line_sink() = default;

  /// Takes a batch of lines. The views are valid until the call returns.
  virtual void add_lines(std::span<const std::string_view> lines) = 0;

  /// Takes a line that did not fit in the buffer, and so has been hashed already.
  virtual void add_long_line(const long_line& line) = 0;
};

}  // namespace distinct
