#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include <cardinality/io/describe_window.hpp>

#include "sketch/keyed_sketches.hpp"
#include "sketch/sketch.hpp"

namespace distinct {

/// A union of stored sketches has one of these, and that of NULLs alone has none.
struct stored_union {
  std::unique_ptr<sketch> whole;
  std::unique_ptr<keyed_sketches> by_key;
  std::optional<cardinality::window_description> window;
};

/// The union of the sketches in one or more files, as bytes or as text. It holds that union and one
/// stored sketch at a time. An error names its file and line.
stored_union read_sketches(std::span<const std::string> paths, const load_options& options);

/// Whether a file plainly holds a sketch of some format, or else is read with these options.
bool holds_sketches(const std::string& path, const load_options& options);

}  // namespace distinct
