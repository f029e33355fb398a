#pragma once

#include <memory>

#include "input/file.hpp"
#include "input/read_options.hpp"

namespace distinct {

/// The text of a file that has just been opened, without its byte-order mark. That is the file
/// itself, unless it is UTF-16. It warns or throws if the file seems to hold something else.
std::shared_ptr<source> text_of(const std::shared_ptr<file>& opened, const read_options& options);

}  // namespace distinct
