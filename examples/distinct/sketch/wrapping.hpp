#pragma once

#include <cstdint>
#include <string_view>

#include "sketch/sketch.hpp"

namespace distinct {

/// Whether `more`, the bytes of a line, belong to the sketch of which so many lines before it have
/// given `bytes`. If not, they are read as a sketch of their own, or refused.
bool continues_sketch(const load_options& options, std::string_view bytes, std::uint64_t lines,
                      std::string_view more);

}  // namespace distinct
