#pragma once

#include <functional>
#include <istream>
#include <span>
#include <string>

namespace distinct {

/// Calls `read` with each of these files in turn, as a binary stream. An error names its file.
void for_each_stream(std::span<const std::string> paths,
                     const std::function<void(std::istream&)>& read);

}  // namespace distinct
