#pragma once

// The input of the programs that are timed beside other tools.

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

}  // namespace bench
