#pragma once

#include <memory>
#include <span>
#include <string>

#include "sketch/sketch.hpp"

namespace distinct {

/// The union of the sketches in one or more files, as bytes or as text, or null if they have only
/// NULLs. It holds that union and one stored sketch at a time. An error names its file and line.
std::unique_ptr<sketch> read_sketches(std::span<const std::string> paths,
                                      const load_options& options);

}  // namespace distinct
