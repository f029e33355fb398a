#pragma once

// Sources that turn a file's bytes into others, by zlib and by iconv.

#include <cstdint>
#include <memory>
#include <string>

#include "input/source.hpp"

namespace distinct {

/// The content of a file that has just been opened: the file itself, unless gzip has packed it.
/// Reading throws if packed data is damaged or cut short.
std::shared_ptr<peekable> unpacked(std::shared_ptr<peekable> opened);

/// A text as UTF-8. It is in the encoding that iconv calls `encoding_name`, and starts at `offset`
/// in its file. Reading throws where it is malformed.
std::shared_ptr<source> as_utf8(std::shared_ptr<peekable> text, const std::string& encoding_name,
                                std::uint64_t offset);

}  // namespace distinct
