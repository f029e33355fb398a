#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "input/lines.hpp"

namespace distinct {

/// How a file holds its text.
struct encoding {
  std::size_t mark_size = 0;  ///< The bytes of its byte-order mark.
  std::string_view name;      ///< As iconv calls it. It is empty if the bytes need no conversion.
};

/// The encoding of the file called `name` that starts with `head`. Throws, naming the remedy, if it
/// is no text or is in an encoding that would be miscounted.
encoding detect_encoding(std::string_view head, const std::string& name, line_ends ends);

/// Whether a file that starts with `head` seems to hold records that end in NUL, and not lines.
bool looks_zero_terminated(std::string_view head);

/// Whether a text that starts so is JSON or JSON Lines.
bool looks_like_json(std::string_view start);

}  // namespace distinct
