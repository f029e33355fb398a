#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include <cardinality/io/detail/byte_reader.hpp>

namespace cardinality::detail {

/// DataSketches ignores what follows an image, since its buffers are often padded. So do we, unless
/// that looks like another sketch, which would be lost without a word.
inline void refuse_second_image(byte_reader& in, std::uint64_t family) {
  const auto rest = in.take(in.remaining(), "the padding");
  const auto start =
      std::ranges::find_if(rest, [](std::byte each) { return each != std::byte{0}; });
  in.require(rest.end() - start < 8 || static_cast<std::uint64_t>(start[2]) != family,
             "a second sketch follows the first; this format holds one");
}

}  // namespace cardinality::detail
