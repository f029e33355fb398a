#pragma once

#include <span>
#include <string>

#include "input/file.hpp"
#include "input/line_sink.hpp"
#include "input/read_options.hpp"

namespace distinct {

/// Gives each line of the files to one of `sinks`. It runs a thread for each sink, and needs at
/// least one. `paths` may hold `standard_input` once. Of several errors, it throws the one that
/// comes first in the files.
void read_lines(std::span<const std::string> paths, const read_options& options,
                std::span<line_sink* const> sinks, byte_counter& bytes_read);

}  // namespace distinct
