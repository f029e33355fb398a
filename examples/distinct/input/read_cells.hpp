#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "input/source.hpp"

namespace distinct {

/// A value that a client has printed as text.
struct cell {
  std::optional<std::string> bytes;  ///< Nothing if the text is no cell, and empty for a NULL.
  std::uint64_t line = 0;            ///< On which it starts.
};

/// Receives cells. Any of its calls may throw, to refuse one.
class cell_sink {
 public:
  virtual ~cell_sink() = default;

  virtual void add(const cell& whole) = 0;

  /// Sees a long cell whenever it has doubled, so that a wrong one need not be held whole.
  virtual void check_start(const cell& start) = 0;

  /// Whether a line that stands for `more` belongs to the cell before it. The text cannot tell a
  /// wrapped cell from several that are equally long.
  [[nodiscard]] virtual bool continues(std::string_view bytes, std::uint64_t lines,
                                       std::string_view more) const = 0;
};

/// Gives the sink each cell of a text, which starts after so many lines of the file called `name`.
/// It refuses a cell that is plainly of over `longest` bytes.
void read_cells(source& text, const std::string& name, std::uint64_t lines_before,
                std::uint64_t longest, cell_sink& sink);

}  // namespace distinct
