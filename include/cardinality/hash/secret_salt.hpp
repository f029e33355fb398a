#pragma once

#include <cstdint>
#include <ctime>

#include <cardinality/hash/splitmix64.hpp>

namespace cardinality::detail {

/// A number that a stranger cannot know, and so cannot choose colliding keys for. It comes from the
/// time, and from where the system has put the program, its stack and the table.
inline std::uint64_t secret_salt(const void* table) noexcept {
  const auto mixed = [](auto... parts) {
    std::uint64_t all = 0;
    ((all = splitmix64_finalize(all + static_cast<std::uint64_t>(parts))), ...);
    return all;
  };
  static const std::uint64_t of_process =
      mixed(std::time(nullptr), std::clock(), reinterpret_cast<std::uintptr_t>(&of_process),
            reinterpret_cast<std::uintptr_t>(&table));
  return mixed(of_process, reinterpret_cast<std::uintptr_t>(table));
}

}  // namespace cardinality::detail
