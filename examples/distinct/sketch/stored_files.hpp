#pragma once

#include <span>
#include <string>

#include "sketch/stored_union.hpp"

namespace distinct {

/// The union of the sketches stored in `paths`, as bytes or as text. Only the union and one stored
/// sketch are in memory at a time. An error names its file and line.
stored_union read_sketches(std::span<const std::string> paths, const load_options& options);

/// Whether the file at `path` clearly holds a sketch of any format, or can be read with `options`.
bool holds_sketches(const std::string& path, const load_options& options);

}  // namespace distinct
