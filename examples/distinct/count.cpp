#include "count.hpp"

#include <unistd.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "progress.hpp"

namespace distinct {
namespace {

struct sketch_sink final : line_sink {
  explicit sketch_sink(sketch initial) : seen(std::move(initial)) {}

  void add_lines(std::span<const std::string_view> lines) override { seen.add_lines(lines); }
  void add_long_line(std::uint64_t hash) override { seen.add_long_line(hash); }

  sketch seen;
};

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

sketch count_lines(const sketch& initial, const count_options& options) {
  const std::vector<std::string> paths = paths_to_read(options.paths);
  const std::optional<std::uint64_t> total_bytes = check_files(paths);

  byte_counter bytes_read = 0;
  std::optional<progress_display> progress;
  if (wants_progress(paths)) progress.emplace(bytes_read, total_bytes);

  std::vector<sketch_sink> sinks(initial.mergeable() ? options.threads : 1, sketch_sink(initial));
  std::vector<line_sink*> pointers(sinks.size());
  std::ranges::transform(sinks, pointers.begin(), [](line_sink& sink) { return &sink; });
  read_lines(paths, options.reading, pointers, bytes_read);

  sketch all = std::move(sinks.front().seen);
  for (const sketch_sink& sink : std::span(sinks).subspan(1)) all.unite(sink.seen);
  return all;
}

}  // namespace distinct
