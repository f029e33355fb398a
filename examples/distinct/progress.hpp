#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "input/file.hpp"

namespace distinct {

/// A line such as "1.5 GB of 6.0 GB (25%), 750.0 MB/s". `elapsed` is above zero.
std::string describe_progress(std::uint64_t done, std::optional<std::uint64_t> total,
                              std::chrono::duration<double> elapsed);

/// Shows a progress line on standard error, from one second after construction until destruction.
class progress_display {
 public:
  /// Starts a thread that shows `done`, the bytes read so far, out of `total` if that is known.
  progress_display(const byte_counter& done, std::optional<std::uint64_t> total);

  /// Erases the line.
  ~progress_display();

 private:
  void draw(const byte_counter& done, std::optional<std::uint64_t> total);

  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopped_ = false;
  std::thread drawing_;
};

}  // namespace distinct
