#pragma once

// Sources that decompress with zlib, or convert to UTF-8 with iconv.

#include <cstdint>
#include <memory>
#include <string>

#include "input/source.hpp"

namespace distinct {

/// Wraps a newly opened file in a gzip decoder if it is compressed, and otherwise returns it.
/// Reading throws if the compressed data is damaged or truncated.
std::shared_ptr<peekable> unpacked(std::shared_ptr<peekable> opened);

/// Converts `text` to UTF-8 from the encoding that iconv calls `encoding_name`. Reading throws if
/// the text is malformed. `offset` is where it starts in its file, for that error message.
std::shared_ptr<source> as_utf8(std::shared_ptr<peekable> text, const std::string& encoding_name,
                                std::uint64_t offset);

}  // namespace distinct
