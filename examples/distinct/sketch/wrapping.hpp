#pragma once

#include <cstdint>
#include <string_view>

#include "sketch/sketch.hpp"

namespace distinct {

/// Whether `more`, the bytes of a line, continue the sketch whose first `lines` lines decoded to
/// `bytes`. If not, the caller reads that line as a new sketch.
bool continues_sketch(const load_options& options, std::string_view bytes, std::uint64_t lines,
                      std::string_view more);

}  // namespace distinct
