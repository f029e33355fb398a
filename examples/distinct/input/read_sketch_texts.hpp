#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "input/source.hpp"

namespace distinct {

/// A sketch that a database client has printed as text, after decoding.
struct sketch_text {
  std::optional<std::string> bytes;  ///< Nothing if decoding failed, and empty for a NULL.
  std::uint64_t line = 0;            ///< The line on which it starts.
};

/// Receives decoded texts. Any of its functions may throw to reject one.
class sketch_text_sink {
 public:
  virtual ~sketch_text_sink() = default;

  /// Takes a complete text.
  virtual void add(const sketch_text& whole) = 0;

  /// Checks the start of a long text each time its length doubles, so that an invalid one is
  /// rejected before all of it is in memory.
  virtual void check_start(const sketch_text& start) = 0;

  /// Whether a line that decodes to `more` continues the previous text, whose `lines` lines decoded
  /// to `bytes`. The characters alone cannot tell one wrapped text from several of equal length.
  [[nodiscard]] virtual bool continues(std::string_view bytes, std::uint64_t lines,
                                       std::string_view more) const = 0;
};

/// Gives `sink` each sketch's text in `input`, which starts after `lines_before` lines of the file
/// called `name`. Throws for a text that is far too long for a sketch of `longest` bytes.
void read_sketch_texts(source& input, const std::string& name, std::uint64_t lines_before,
                       std::uint64_t longest, sketch_text_sink& sink);

}  // namespace distinct
