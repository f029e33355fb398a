#include "count.hpp"

#include <unistd.h>

#include <algorithm>
#include <concepts>
#include <optional>
#include <utility>

#include "input/csv/read_tables.hpp"
#include "input/read_lines.hpp"
#include "key_splitter.hpp"
#include "progress.hpp"

namespace distinct {
namespace {

// Keeps only the first mention of standard input, so that two threads never read it at once.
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

/// Returns `read(paths, bytes_read)`, and shows its progress if standard error is a terminal.
template <std::invocable<std::span<const std::string>, byte_counter&> Read>
auto with_progress(const count_options& options, Read read) {
  const std::vector<std::string> paths = paths_to_read(options.paths);
  const std::optional<std::uint64_t> total_bytes = check_files(paths);
  byte_counter bytes_read = 0;
  std::optional<progress_display> progress;
  if (wants_progress(paths)) progress.emplace(bytes_read, total_bytes);
  return read(paths, bytes_read);
}

template <class Sink, std::derived_from<Sink> Each>
std::vector<Sink*> pointers_to(std::vector<Each>& all) {
  std::vector<Sink*> pointers;
  pointers.reserve(all.size());
  for (Each& each : all) pointers.push_back(&each);
  return pointers;
}

void feed_lines(const sketch& initial, const count_options& options,
                std::span<line_sink* const> sinks) {
  read_options reading = options.reading;
  // Only our own hash function can stream a long line, so other formats need a larger buffer.
  if (initial.format() != sketch_format::own)
    reading.buffer_size = std::max(reading.buffer_size, (std::size_t{1} << 20) + 2);
  reading.numbered = !reading.separator.empty() || options.items.type != item_type::text;
  reading.seed = initial.seed();
  with_progress(options, [&](std::span<const std::string> paths, byte_counter& bytes_read) {
    read_lines(paths, reading, sinks, bytes_read);
  });
}

/// Gives the rows of the files to `counters`, and returns the names of the columns.
template <std::derived_from<row_sink> Counter>
std::vector<std::string> feed_rows(const count_options& options, const table_options& table,
                                   std::vector<Counter>& counters) {
  return with_progress(options, [&](std::span<const std::string> paths, byte_counter& bytes_read) {
    return read_tables(paths, options.reading, table, pointers_to<row_sink>(counters), bytes_read);
  });
}

std::size_t threads_for(const sketch& initial, const count_options& options) {
  return initial.depends_on_order() ? 1 : options.threads;
}

/// A sketch for each thread.
class thread_sketches {
 public:
  thread_sketches(const sketch& initial, const count_options& options) : limit_(options.limit) {
    check_memory(initial.memory_usage(), options.limit);
    parts.assign(threads_for(initial, options), initial);
  }

  sketch united() && {
    for (const sketch& part : std::span(parts).subspan(1)) parts.front().merge(part);
    check_memory(parts.front().memory_usage(), limit_);
    return std::move(parts.front());
  }

  std::vector<sketch> parts;

 private:
  cardinality::read_limit limit_;
};

}  // namespace

sketch count_lines(const sketch& initial, const count_options& options) {
  thread_sketches counts(initial, options);
  std::vector<item_sink> sinks;
  sinks.reserve(counts.parts.size());
  for (sketch& part : counts.parts) sinks.emplace_back(options.items, part);
  feed_lines(initial, options, pointers_to<line_sink>(sinks));
  return std::move(counts).united();
}

std::unique_ptr<keyed_sketches> count_by_key(const sketch& initial, const count_options& options) {
  const std::size_t threads = threads_for(initial, options);
  auto counts =
      std::make_unique<keyed_sketches>(keyed_sketches::map(initial), threads, options.limit);
  key_splitter splitter(options.reading.separator, {options.items, initial.seed()}, *counts);
  feed_lines(initial, options, std::vector<line_sink*>(threads, &splitter));
  counts->check_limit();
  if (splitter.saw_quoted_key() && options.reading.warn != nullptr) {
    options.reading.warn(
        "warning: some keys start with a quote, which --by-key takes for a byte like any other; "
        "for quoted CSV, use 'distinct csv'");
  }
  return counts;
}

std::vector<column_count> count_columns(const sketch& initial, const count_options& options,
                                        const csv_options& csv) {
  std::vector<column_counter> counters;
  while (counters.size() < threads_for(initial, options))
    counters.emplace_back(initial, options.items, csv.nulls, options.limit);
  std::vector<column_count> counts;
  std::size_t memory = 0;
  for (std::string& name : feed_rows(options, csv.table, counters)) {
    std::optional<sketch> all;
    for (column_counter& counter : counters) {
      if (counter.sketches.empty()) continue;
      sketch part = std::move(counter.sketches[counts.size()]);
      if (all) part.merge(*all);
      all = std::move(part);
    }
    counts.push_back({std::move(name), std::move(all).value_or(initial)});
    memory += counts.back().values.memory_usage();
  }
  check_memory(memory, options.limit);
  return counts;
}

sketch count_rows(const sketch& initial, const count_options& options, const csv_options& csv) {
  if (csv.table.columns.size() == 1) {
    std::vector<column_count> only = count_columns(initial, options, csv);
    if (only.empty()) return initial;
    return std::move(only.front().values);
  }
  thread_sketches counts(initial, options);
  std::vector<combination_counter> counters;
  counters.reserve(counts.parts.size());
  for (sketch& part : counts.parts)
    counters.emplace_back(part, item_hasher(options.items, initial.seed()), csv.nulls);
  feed_rows(options, csv.table, counters);
  return std::move(counts).united();
}

std::unique_ptr<keyed_sketches> count_rows_by(const std::vector<std::string>& keys,
                                              const sketch& initial, const count_options& options,
                                              csv_options csv) {
  const std::size_t threads = threads_for(initial, options);
  std::string key_type = "text";
  for (std::size_t more = 1; more < keys.size(); ++more) key_type += ", text";
  auto counts = std::make_unique<keyed_sketches>(
      keyed_sketches::map(initial, keys.size() == 1 ? key_type : "(" + key_type + ")"), threads,
      options.limit);
  std::vector counters(
      threads, key_counter(*counts, keys.size(), {options.items, initial.seed()}, csv.nulls));
  csv.table.columns.insert(csv.table.columns.end(), keys.begin(), keys.end());
  feed_rows(options, csv.table, counters);
  counts->check_limit();
  return counts;
}

}  // namespace distinct
