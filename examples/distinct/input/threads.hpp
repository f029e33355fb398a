#pragma once

// Tools for reading on several threads with the same result, or the same error, as on one.

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>

namespace distinct {

/// The number of processors that this process may run on.
unsigned available_processors();

/// Calls `work(0)` on this thread, and `work(1)` to `work(threads - 1)` on new ones. The system may
/// allow fewer threads, so any one call must be able to do all the work. `work` must not throw.
void run_side_by_side(std::size_t threads, const std::function<void(std::size_t)>& work);

/// Keeps the error that comes first in the input, which is the one that a single thread would meet.
class earliest_failure {
 public:
  static constexpr std::uint64_t last = ~std::uint64_t{0} - 1;

  /// Whether the task at `task_position` or an earlier one has failed, so that reading can stop.
  [[nodiscard]] bool ends(std::uint64_t task_position) const { return task_ <= task_position; }

  /// Keeps the current exception, unless one from earlier in the input is already kept.
  void record(std::uint64_t task_position, std::uint64_t line = 0);

  /// Throws the kept exception, if there is one.
  void rethrow() const;

 private:
  std::mutex mutex_;
  std::atomic<std::uint64_t> task_ = last + 1;
  std::uint64_t line_ = 0;
  std::exception_ptr cause_;
};

}  // namespace distinct
