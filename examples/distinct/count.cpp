#include "count.hpp"

#include <unistd.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "key_splitter.hpp"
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

/// Gives the lines of the files to the sinks, and shows progress if someone is watching.
void read_all(const count_options& options, const read_options& reading,
              std::span<line_sink* const> sinks) {
  const std::vector<std::string> paths = paths_to_read(options.paths);
  const std::optional<std::uint64_t> total_bytes = check_files(paths);
  byte_counter bytes_read = 0;
  std::optional<progress_display> progress;
  if (wants_progress(paths)) progress.emplace(bytes_read, total_bytes);
  read_lines(paths, reading, sinks, bytes_read);
}

std::size_t threads_for(const sketch& initial, const count_options& options) {
  return initial.depends_on_order() ? 1 : options.threads;
}

}  // namespace

std::unique_ptr<sketch> count_lines(const sketch& initial, const count_options& options) {
  std::vector<std::unique_ptr<sketch>> parts(threads_for(initial, options));
  std::vector<line_sink*> sinks;
  for (auto& part : parts) {
    part = initial.clone();
    sinks.push_back(part.get());
  }
  read_options reading = options.reading;
  reading.buffer_size = std::max(reading.buffer_size, initial.line_buffer_size());
  read_all(options, reading, sinks);

  for (const auto& part : std::span(parts).subspan(1)) parts.front()->unite(*part);
  return std::move(parts.front());
}

std::unique_ptr<keyed_sketches> count_by_key(const sketch& initial, const count_options& options) {
  const std::size_t threads = threads_for(initial, options);
  std::unique_ptr<keyed_sketches> counts = initial.for_each_key(threads);
  key_splitter splitter(options.reading.separator, *counts);
  read_all(options, options.reading, std::vector<line_sink*>(threads, &splitter));
  return counts;
}

}  // namespace distinct
