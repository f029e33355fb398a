#include "input/threads.hpp"

#include <sched.h>

#include <algorithm>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace distinct {

unsigned available_processors() {
#ifdef CPU_COUNT
  // hardware_concurrency() may count processors that taskset or a container has ruled out.
  if (cpu_set_t allowed; ::sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    return static_cast<unsigned>(CPU_COUNT(&allowed));
  }
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

void run_side_by_side(std::size_t threads, const std::function<void(std::size_t)>& work) {
  std::vector<std::thread> helpers;
  helpers.reserve(threads);
  for (std::size_t number = 1; number < threads; ++number) {
    try {
      helpers.emplace_back(std::cref(work), number);
    } catch (const std::system_error&) {
      break;  // The system allows no more threads, and fewer give the same result.
    }
  }
  work(0);
  for (std::thread& helper : helpers) helper.join();
}

void earliest_failure::record(std::uint64_t task_position, std::uint64_t line) {
  const std::scoped_lock lock(mutex_);
  if (std::pair(task_position, line) >= std::pair(task_.load(), line_)) return;
  task_ = task_position;
  line_ = line;
  cause_ = std::current_exception();
}

void earliest_failure::rethrow() const {
  if (cause_) std::rethrow_exception(cause_);
}

}  // namespace distinct
