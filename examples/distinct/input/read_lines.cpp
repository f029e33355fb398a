#include "input/read_lines.hpp"

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "input/threads.hpp"
#include "input/work_queue.hpp"

namespace distinct {
namespace {

/// Adds the file name and line number to `refusal`. It reads the file's earlier slices again to
/// count their lines, since only an error needs that total.
std::runtime_error located(const refused_line& refusal, const task& work, const block& found,
                           const read_options& options) {
  std::uint64_t number = 1 + found.lines_before;
  if (!found.too_long) {
    const auto offset = static_cast<std::size_t>(refusal.line.data() - found.lines.data());
    number += options.ends.count_in(found.lines.substr(0, offset));
  }
  if (work.text_before) {
    block_reader before(work.text_before, options);
    for (std::vector<char> buffer(options.buffer_size); before.next(buffer);) continue;
    number += before.lines_read();
  }
  return std::runtime_error(work.file_name + ": line " + std::to_string(number) + " " +
                            refusal.what());
}

void work_through(work_queue& queue, const read_options& options, line_sink& sink,
                  earliest_failure& failure) {
  line_splitter splitter(options.ends, options.empties, sink);
  std::vector<char> buffer;
  task work;
  std::uint64_t line = earliest_failure::last;
  try {
    while (!failure.ends(earliest_failure::last)) {
      work.position = earliest_failure::last;
      work = queue.next();
      if (!work.reader) break;
      buffer.resize(options.buffer_size);  // only now, as a thread may find no work
      while (const auto next =
                 failure.ends(work.position) ? std::nullopt : work.reader->next(buffer)) {
        try {
          if (next->too_long) sink.add_long_line(*next->too_long);
          splitter.split(next->lines);
        } catch (const refused_line& refusal) {
          line = next->lines_before;
          throw located(refusal, work, *next, options);
        }
      }
    }
  } catch (...) {
    failure.record(work.position, line);
  }
}

}  // namespace

void read_lines(std::span<const std::string> paths, const read_options& options,
                std::span<line_sink* const> sinks, byte_counter& bytes_read) {
  work_queue queue(paths, options, bytes_read);
  earliest_failure failure;
  run_side_by_side(sinks.size(), [&](std::size_t thread) {
    work_through(queue, options, *sinks[thread], failure);
  });
  failure.rethrow();
}

}  // namespace distinct
