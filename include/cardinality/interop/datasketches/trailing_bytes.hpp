#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>

#include <cardinality/io/frame/byte_reader.hpp>

namespace cardinality::detail {

/// DataSketches ignores what follows an image, since its buffers are often padded or hold
/// leftovers. So do we, unless `read_preamble` finds another sketch there, which would be lost
/// without a word.
template <std::invocable<byte_reader&> ReadPreamble>
void refuse_second_image(byte_reader& in, ReadPreamble read_preamble) {
  const auto rest = in.take(in.remaining(), "the padding");
  const auto start =
      std::ranges::find_if(rest, [](std::byte each) { return each != std::byte{0}; });
  if (start == rest.end()) return;
  const auto starts_an_image = [&](auto first) {
    byte_reader next({first, rest.end()});  // NOLINT(misc-const-correctness): reading changes it.
    read_preamble(next);
    return next.ok();
  };
  // redis-cli puts a newline after each value.
  in.expect(!starts_an_image(start) && !(*start == std::byte{'\n'} && starts_an_image(start + 1)),
            "a second sketch follows the first; this format holds one");
}

}  // namespace cardinality::detail
