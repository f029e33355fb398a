#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "input/lines.hpp"

namespace distinct {

/// The character encoding of a file.
struct encoding {
  std::size_t mark_size = 0;  ///< The bytes of its byte-order mark.
  std::string_view name;      ///< As iconv calls it. It is empty if the bytes need no conversion.
};

/// Detects the encoding from `head`, the first bytes of the file called `name`. Throws, and
/// suggests a remedy, if the file is binary or its encoding would be miscounted.
encoding detect_encoding(std::string_view head, const std::string& name, line_ends ends);

/// Whether a file that starts with `head` seems to hold records that end in NUL, and not lines.
bool looks_zero_terminated(std::string_view head);

/// Whether `start` looks like the beginning of JSON or JSON Lines.
bool looks_like_json(std::string_view start);

}  // namespace distinct
