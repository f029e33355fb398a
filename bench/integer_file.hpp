#pragma once

// What the programs share that time themselves, without Google Benchmark.

#include <algorithm>
#include <chrono>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <system_error>
#include <vector>

namespace bench {

/// The 64-bit integers of a file, if it can be read.
inline std::optional<std::vector<std::uint64_t>> integers_in(const char* path) {
  std::error_code failure;
  const auto bytes = std::filesystem::file_size(path, failure);
  if (failure) return std::nullopt;
  std::vector<std::uint64_t> all(static_cast<std::size_t>(bytes / 8));
  std::ifstream file(path, std::ios::binary);
  if (!file.read(reinterpret_cast<char*>(all.data()), static_cast<std::streamsize>(8 * all.size())))
    return std::nullopt;
  return all;
}

/// The time of one call.
template <std::invocable Call>
double seconds_of(Call call) {
  const auto start = std::chrono::steady_clock::now();
  call();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The least time of three calls, as for the other tools.
template <std::invocable Call>
double best_seconds(Call call) {
  return std::min({seconds_of(call), seconds_of(call), seconds_of(call)});
}

}  // namespace bench
