#pragma once

#include <memory>

#include "input/read_options.hpp"
#include "input/source.hpp"

namespace distinct {

/// The text of a newly opened file, decompressed and converted to UTF-8 if needed, and without its
/// byte-order mark. If no decoding is needed, it returns `opened` itself. It warns or throws if the
/// file does not seem to hold text.
std::shared_ptr<source> text_of(std::shared_ptr<peekable> opened, const read_options& options);

}  // namespace distinct
