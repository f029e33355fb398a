#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace distinct {

/// Receives lines, without their line ends and in no set order. Only one thread calls each sink.
class line_sink {
 public:
  virtual ~line_sink() = default;

  /// Takes lines that are valid until the call returns.
  virtual void add_lines(std::span<const std::string_view> lines) = 0;

  /// Takes a line that is too long to hold, as the hash that `default_hasher{}` gives it.
  virtual void add_long_line(std::uint64_t hash) = 0;
};

}  // namespace distinct
