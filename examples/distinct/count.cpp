#include "count.hpp"

#include <unistd.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "progress.hpp"

namespace distinct {
namespace {

// Standard input has one position, which two threads must not move at once.
std::vector<std::string> paths_to_read(std::vector<std::string> paths) {
  if (paths.empty()) paths.emplace_back(standard_input);
  const auto first = std::ranges::find(paths, standard_input);
  if (first != paths.end()) {
    paths.erase(std::remove(first + 1, paths.end(), standard_input), paths.end());
  }
  return paths;
}

// Progress would overwrite lines that are being typed.
bool wants_progress(const std::vector<std::string>& paths) {
  const bool typed =
      ::isatty(STDIN_FILENO) == 1 && std::ranges::find(paths, standard_input) != paths.end();
  return ::isatty(STDERR_FILENO) == 1 && !typed;
}

}  // namespace

std::unique_ptr<sketch> count_lines(const sketch& initial, const count_options& options) {
  const std::vector<std::string> paths = paths_to_read(options.paths);
  const std::optional<std::uint64_t> total_bytes = check_files(paths);

  byte_counter bytes_read = 0;
  std::optional<progress_display> progress;
  if (wants_progress(paths)) progress.emplace(bytes_read, total_bytes);

  std::vector<std::unique_ptr<sketch>> parts(initial.depends_on_order() ? 1 : options.threads);
  std::vector<line_sink*> sinks;
  for (auto& part : parts) {
    part = initial.clone();
    sinks.push_back(part.get());
  }
  read_options reading = options.reading;
  reading.buffer_size = std::max(reading.buffer_size, initial.line_buffer_size());
  read_lines(paths, reading, sinks, bytes_read);

  for (const auto& part : std::span(parts).subspan(1)) parts.front()->unite(*part);
  return std::move(parts.front());
}

}  // namespace distinct
