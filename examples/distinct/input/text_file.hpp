#pragma once

#include <memory>

#include "input/read_options.hpp"
#include "input/source.hpp"

namespace distinct {

/// The text of a file that has just been opened, without its byte-order mark. That is the file
/// itself, unless it must be decoded. It warns or throws if the file seems to hold something else.
std::shared_ptr<source> text_of(std::shared_ptr<peekable> opened, const read_options& options);

}  // namespace distinct
