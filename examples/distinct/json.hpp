#pragma once

#include <string>
#include <string_view>

namespace distinct {

/// `bytes` as a quoted JSON string. As in Python's "surrogateescape", a byte that is not valid
/// UTF-8 becomes one of \udc80 to \udcff, so that different bytes give different strings.
std::string json_string(std::string_view bytes);

}  // namespace distinct
