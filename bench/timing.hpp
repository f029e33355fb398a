#pragma once

#include <algorithm>
#include <chrono>
#include <concepts>

namespace bench {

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
