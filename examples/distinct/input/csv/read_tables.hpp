#pragma once

#include <span>
#include <string>
#include <vector>

#include "input/csv/row_splitter.hpp"
#include "input/csv/table_options.hpp"
#include "input/file.hpp"
#include "input/read_options.hpp"

namespace distinct {

/// Gives each row of the files to one of `sinks`, and returns the names of the selected columns. It
/// runs a thread for each sink, and needs at least one. Of several errors, it throws the one that
/// comes first in the files.
std::vector<std::string> read_tables(std::span<const std::string> paths,
                                     const read_options& reading, const table_options& options,
                                     std::span<row_sink* const> sinks, byte_counter& bytes_read);

}  // namespace distinct
