#pragma once

#include <chrono>
#include <cstdint>
#include <future>
#include <optional>
#include <string>

#include "input/file.hpp"

namespace distinct {

/// A line such as "1.5 GB of 6.0 GB (25%), 750.0 MB/s". `elapsed` is above zero.
std::string describe_progress(std::uint64_t done, std::optional<std::uint64_t> total,
                              std::chrono::duration<double> elapsed);

/// While it lives, and from its first second on, keeps a line of progress on standard error.
class progress_display {
 public:
  progress_display(const byte_counter& done, std::optional<std::uint64_t> total);

  /// Erases the line.
  ~progress_display();

 private:
  std::promise<void> stop_;
  std::future<void> drawing_;
};

}  // namespace distinct
