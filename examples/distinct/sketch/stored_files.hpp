#pragma once

#include <span>
#include <string>

#include "sketch/stored_union.hpp"

namespace distinct {

/// The union of the sketches in one or more files, as bytes or as text. It holds that union and one
/// stored sketch at a time. An error names its file and line.
stored_union read_sketches(std::span<const std::string> paths, const load_options& options);

/// Whether a file plainly holds a sketch of some format, or else is read with these options.
bool holds_sketches(const std::string& path, const load_options& options);

}  // namespace distinct
