#pragma once

#include <string_view>

namespace cardinality {

/// The library's version, as "major.minor.patch".
inline constexpr std::string_view version = "1.3.0";

}  // namespace cardinality
