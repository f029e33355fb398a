#include "progress.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdio>
#include <system_error>

namespace distinct {
namespace {

std::string describe_bytes(double bytes) {
  constexpr std::array units{"kB", "MB", "GB", "TB", "PB"};
  std::size_t unit = 0;
  double amount = bytes / 1000;
  for (; amount >= 999.95 && unit + 1 < units.size(); ++unit) amount /= 1000;
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.1f %s", amount, units[unit]);
  return text.data();
}

}  // namespace

std::string describe_progress(std::uint64_t done, std::optional<std::uint64_t> total,
                              std::chrono::duration<double> elapsed) {
  const auto bytes = static_cast<double>(done);
  std::string line = describe_bytes(bytes);
  // A file can hold more than it claimed to.
  if (total && *total > 0 && done <= *total) {
    line += " of " + describe_bytes(static_cast<double>(*total));
    line += " (" + std::to_string(100 * done / *total) + "%)";
  }
  return line + ", " + describe_bytes(bytes / elapsed.count()) + "/s";
}

progress_display::progress_display(const byte_counter& done, std::optional<std::uint64_t> total) {
  try {
    drawing_ = std::thread([this, &done, total] { draw(done, total); });
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch)
    // If no thread can be started, the count goes on without a progress line.
  }
}

progress_display::~progress_display() {
  {
    const std::scoped_lock lock(mutex_);
    stopped_ = true;
  }
  wake_.notify_one();
  if (drawing_.joinable()) drawing_.join();
}

// Spaces erase the old line, since they work on every terminal and escape codes do not.
void progress_display::draw(const byte_counter& done, std::optional<std::uint64_t> total) {
  using namespace std::chrono_literals;
  const auto start = std::chrono::steady_clock::now();
  int width = 0;
  std::unique_lock lock(mutex_);
  for (auto pause = 1000ms; !wake_.wait_for(lock, pause, [this] { return stopped_; });
       pause = 200ms) {
    const auto line = describe_progress(done, total, std::chrono::steady_clock::now() - start);
    width = std::max(width, static_cast<int>(line.size()));
    std::fprintf(stderr, "\r%-*s", width, line.c_str());
  }
  if (width > 0) std::fprintf(stderr, "\r%*s\r", width, "");
}

}  // namespace distinct
