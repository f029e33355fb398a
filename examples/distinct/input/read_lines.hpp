#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "input/file.hpp"
#include "input/line_sink.hpp"
#include "input/lines.hpp"

namespace distinct {

/// How to read. The sizes change speed and memory, but never the items.
struct read_options {
  empty_lines empties = empty_lines::skip;
  std::size_t buffer_size = std::size_t{64} << 10;  ///< What one thread holds at a time; 2 or more.
  std::uint64_t slice_size = std::uint64_t{2}
                             << 20;  ///< What it takes of a regular file at a time.
};

/// The number of processors that this process may run on.
unsigned available_processors();

/// Gives each line of the files to one of the sinks, with a thread for each of the one or more
/// sinks. `standard_input` may be among the paths once. Throws the first failure of any thread.
void read_lines(std::span<const std::string> paths, const read_options& options,
                std::span<line_sink* const> sinks, byte_counter& bytes_read);

}  // namespace distinct
