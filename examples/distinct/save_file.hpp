#pragma once

#include <string>
#include <string_view>

namespace distinct {

/// The path that stands for standard output.
inline constexpr std::string_view standard_output = "-";

/// Throws if it is plain already that `save_file` would fail.
void check_can_save(const std::string& path);

/// Puts `content` at `path` whole, or throws and leaves what was there. An existing file keeps its
/// mode, and a link to it stays a link. A pipe or device is simply written to.
void save_file(const std::string& path, std::string_view content);

}  // namespace distinct
