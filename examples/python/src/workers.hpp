#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace binding {

/// A thread pool that the calling thread feeds. A task is made only once a thread is free for it,
/// so there is at most one task in memory for each thread.
class workers {
 public:
  /// A task receives the index of its thread, which is less than `count`.
  using task = std::function<void(std::size_t)>;

  explicit workers(std::size_t count) : most_(count) {}
  workers(const workers&) = delete;
  workers& operator=(const workers&) = delete;
  ~workers() { stop(); }

  /// Runs each task that `next()` returns, until it returns an empty one. Tasks run on the calling
  /// thread until `is_worth_threads()` is true. If several throw, it rethrows the earliest task's
  /// error.
  template <class Next, class IsWorthThreads>
  void run(Next next, IsWorthThreads is_worth_threads) {
    for (std::size_t number = 0; await_free_thread(); ++number) {
      task given = next();
      if (!given) break;
      if (most_ > 1 && (!threads_.empty() || is_worth_threads()) && start_threads()) {
        const std::scoped_lock lock(mutex_);
        waiting_.emplace_back(number, std::move(given));
        ++busy_;
        has_task_.notify_one();
      } else {
        given(0);
      }
    }
    stop();
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  /// Starts the threads, and returns whether any run. The system may allow fewer than are wanted.
  bool start_threads() {
    try {
      while (threads_.size() < most_) threads_.emplace_back(&workers::work, this, threads_.size());
    } catch (const std::system_error&) {
      most_ = threads_.size();
      if (most_ == 1) stop();
    }
    return !threads_.empty();
  }

  /// Returns false once a task has failed.
  bool await_free_thread() {
    std::unique_lock lock(mutex_);
    is_free_.wait(lock, [this] { return busy_ == 0 || busy_ < threads_.size(); });
    return !failure_;
  }

  void work(std::size_t thread) {
    std::unique_lock lock(mutex_);
    while (has_task_.wait(lock, [this] { return is_over_ || !waiting_.empty(); }),
           !waiting_.empty()) {
      auto [number, given] = std::move(waiting_.back());
      waiting_.pop_back();
      lock.unlock();
      std::exception_ptr failure;
      try {
        given(thread);
      } catch (...) {
        failure = std::current_exception();
      }
      given = nullptr;  // Frees its batch before the next is read.
      lock.lock();
      if (failure && (!failure_ || number < failed_number_)) {
        failure_ = failure;
        failed_number_ = number;
      }
      --busy_;
      is_free_.notify_one();
    }
  }

  void stop() {
    {
      const std::scoped_lock lock(mutex_);
      is_over_ = true;
    }
    has_task_.notify_all();
    for (std::thread& each : threads_) each.join();
    threads_.clear();
  }

  std::size_t most_;
  std::vector<std::thread> threads_;
  std::mutex mutex_;
  std::condition_variable has_task_;
  std::condition_variable is_free_;
  std::vector<std::pair<std::size_t, task>> waiting_;
  std::size_t busy_ = 0;
  bool is_over_ = false;
  std::exception_ptr failure_;
  std::size_t failed_number_ = 0;
};

}  // namespace binding
