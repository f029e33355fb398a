#pragma once

#include <bit>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "input/lines.hpp"

namespace distinct {

/// How a file holds its text.
struct encoding {
  std::size_t mark_size = 0;  ///< The bytes of its byte-order mark.
  std::optional<std::endian>
      utf16;  ///< Its byte order if it is UTF-16; else bytes are as they are.
};

/// The encoding of the file called `name` that starts with `head`. Throws, naming the remedy, if it
/// is compressed or in an encoding that would be miscounted.
encoding detect_encoding(std::string_view head, const std::string& name, line_ends ends);

/// Whether a file that starts with `head` seems to hold records that end in NUL, and not lines.
bool looks_zero_terminated(std::string_view head);

}  // namespace distinct
