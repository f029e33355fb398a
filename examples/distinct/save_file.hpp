#pragma once

#include <string>
#include <string_view>

namespace distinct {

/// The path that stands for standard output.
inline constexpr std::string_view standard_output = "-";

/// Whether `path` is "-", or names the file that standard output goes to.
bool is_standard_output(const std::string& path);

/// Whether the path names the file that standard error goes to.
bool is_standard_error(const std::string& path);

/// Throws if `save_file` is sure to fail for `path`, so that the tool can stop before it counts.
void check_can_save(const std::string& path);

/// Whether `save_file` would replace a file that is not empty.
bool would_replace_data(const std::string& path);

/// Writes `content` to `path` atomically: if it throws, the old file is unchanged. An existing file
/// keeps its permissions, and its owner where the system allows that. A symbolic link stays a link.
/// A pipe, a device or a descriptor such as /dev/fd/3 is simply written to.
void save_file(const std::string& path, std::string_view content);

}  // namespace distinct
