#include "input/read_lines.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

#include "input/work_queue.hpp"

namespace distinct {
namespace {

void work_through(work_queue& queue, const read_options& options, line_sink& sink,
                  const std::atomic<bool>& failed) {
  line_splitter splitter(options.ends, options.empties, sink);
  std::vector<char> buffer;
  while (const auto reader = failed ? nullptr : queue.next()) {
    buffer.resize(options.buffer_size);  // only now, as a thread may find no work
    while (const auto next = failed ? std::nullopt : reader->next(buffer)) {
      if (next->long_line) sink.add_long_line(*next->long_line);
      splitter.split(next->lines);
    }
  }
}

}  // namespace

unsigned available_processors() {
#ifdef CPU_COUNT
  // hardware_concurrency() may count processors that taskset or a container has ruled out.
  if (cpu_set_t allowed; ::sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    return static_cast<unsigned>(CPU_COUNT(&allowed));
  }
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

void read_lines(std::span<const std::string> paths, const read_options& options,
                std::span<line_sink* const> sinks, byte_counter& bytes_read) {
  work_queue queue(paths, options, bytes_read);
  std::atomic<bool> failed = false;
  std::exception_ptr first_failure;
  const auto work = [&](line_sink* sink) {
    try {
      work_through(queue, options, *sink, failed);
    } catch (...) {
      if (!failed.exchange(true)) first_failure = std::current_exception();
    }
  };

  std::vector<std::thread> helpers;
  helpers.reserve(sinks.size());
  for (line_sink* sink : sinks.subspan(1)) {
    try {
      helpers.emplace_back(work, sink);
    } catch (const std::system_error&) {
      break;  // The system allows no more threads, and fewer give the same result.
    }
  }
  work(sinks.front());
  for (std::thread& helper : helpers) helper.join();
  if (first_failure) std::rethrow_exception(first_failure);
}

}  // namespace distinct
