#include "input/read_lines.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <string>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "input/work_queue.hpp"

namespace distinct {
namespace {

/// Of the failures of all threads, the one that a single thread would have met.
class earliest_failure {
 public:
  static constexpr std::uint64_t last = ~std::uint64_t{0} - 1;

  /// Whether one lies in this task or before it, so that the rest of it need not be read.
  [[nodiscard]] bool ends(std::uint64_t task_position) const { return task_ <= task_position; }

  /// Keeps the present exception, unless one came from an earlier place.
  void record(std::uint64_t task_position, std::uint64_t line) {
    const std::scoped_lock lock(mutex_);
    if (std::pair(task_position, line) >= std::pair(task_.load(), line_)) return;
    task_ = task_position;
    line_ = line;
    cause_ = std::current_exception();
  }

  void rethrow() const {
    if (cause_) std::rethrow_exception(cause_);
  }

 private:
  std::mutex mutex_;
  std::atomic<std::uint64_t> task_ = last + 1;
  std::uint64_t line_ = 0;
  std::exception_ptr cause_;
};

/// The refusal with its file and line. Earlier slices are read again for that, since only a failure
/// needs their lines counted together.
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
  earliest_failure failure;
  const auto work = [&](line_sink* sink) { work_through(queue, options, *sink, failure); };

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
  failure.rethrow();
}

}  // namespace distinct
