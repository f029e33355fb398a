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

/// Threads that take tasks from the one that made them. A task is made only once a thread is free
/// for it, so each holds one at a time.
class workers {
 public:
  /// It gets the number of its thread, which is below their count.
  using task = std::function<void(std::size_t)>;

  explicit workers(std::size_t count) : most_(count) {}
  workers(const workers&) = delete;
  workers& operator=(const workers&) = delete;
  ~workers() { stop(); }

  /// Runs each task that `next()` gives, until that gives none. They run on this thread for as long
  /// as `is_worth_threads()` is false. It throws the failure of the earliest task that has one.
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
  /// Returns whether there is any. The system may allow fewer than are wanted.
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
      given = nullptr;  // Its batch goes before the next is read.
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
