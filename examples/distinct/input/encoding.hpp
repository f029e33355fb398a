#pragma once

#include <bit>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace distinct {

/// How a file holds its text.
struct encoding {
  std::size_t mark_size = 0;  ///< The bytes of its byte-order mark.
  std::optional<std::endian>
      utf16;  ///< Its byte order if it is UTF-16; else bytes are as they are.
};

/// The encoding of the file called `name` that starts with `head`. Throws, naming the remedy, if it
/// is compressed or in an encoding that would be miscounted.
encoding detect_encoding(std::string_view head, const std::string& name);

}  // namespace distinct
