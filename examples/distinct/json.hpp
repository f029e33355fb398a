#pragma once

#include <string>
#include <string_view>

namespace distinct {

/// Any bytes as a JSON string, with its quotes. A byte that is no part of valid UTF-8 becomes one
/// of
/// \udc80 to \udcff, as in Python's "surrogateescape", so that different bytes give different
/// strings.
std::string json_string(std::string_view bytes);

}  // namespace distinct
