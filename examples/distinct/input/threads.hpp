#pragma once

// Reading on several threads, with the outcome of reading on one.

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>

namespace distinct {

/// The number of processors that this process may run on.
unsigned available_processors();

/// Calls `work(0)` on this thread, and `work(1)` to `work(threads - 1)` on others, as far as the
/// system allows. So any of the calls must be able to do all the work. None may throw.
void run_side_by_side(std::size_t threads, const std::function<void(std::size_t)>& work);

/// Of the failures of all threads, the one that a single thread would have met.
class earliest_failure {
 public:
  static constexpr std::uint64_t last = ~std::uint64_t{0} - 1;

  /// Whether one lies in this task or before it, so that the rest of it need not be read.
  [[nodiscard]] bool ends(std::uint64_t task_position) const { return task_ <= task_position; }

  /// Keeps the present exception, unless one came from an earlier place.
  void record(std::uint64_t task_position, std::uint64_t line = 0);

  /// Throws the one that was kept, if any.
  void rethrow() const;

 private:
  std::mutex mutex_;
  std::atomic<std::uint64_t> task_ = last + 1;
  std::uint64_t line_ = 0;
  std::exception_ptr cause_;
};

}  // namespace distinct
