#pragma once

#include <memory>
#include <string>
#include <vector>

#include "input/read_lines.hpp"
#include "sketch/sketch.hpp"

namespace distinct {

/// What to count, and how.
struct count_options {
  std::vector<std::string> paths;  ///< None means standard input.
  read_options reading;
  unsigned threads = 1;
};

/// A copy of `initial` with the lines of the files added. Shows progress if someone is watching.
std::unique_ptr<sketch> count_lines(const sketch& initial, const count_options& options);

/// The same for each key. `options.reading` has the separator, and a line without it is refused.
std::unique_ptr<keyed_sketches> count_by_key(const sketch& initial, const count_options& options);

}  // namespace distinct
