// Finds a port scanner among a million sources: the one that has tried the most distinct targets in
// the last minute. A busy client sends far more packets, but to few targets.

#include <chrono>
#include <cstdint>
#include <iostream>
#include <utility>

#include <cardinality/cardinality.hpp>

int main() {
  using namespace std::chrono_literals;
  constexpr std::uint32_t scanner = 0x0a000007;
  constexpr std::uint32_t busy_client = 0x0a000008;

  cardinality::sketch_map<std::uint32_t, cardinality::sliding_window<>> targets{12, 5min};
  std::chrono::sys_seconds now;
  const auto on_packet = [&](std::uint32_t source, std::uint32_t host, int port) {
    targets.add(source, std::pair(host, port), now);
  };

  std::uint32_t next_source = 0x40000000;
  for (int second = 0; second < 250; ++second) {
    now += 1s;
    for (std::uint32_t packet = 0; packet < 4000; ++packet) {
      on_packet(next_source++, packet % 50, 443);
      if (packet % 10 == 0) on_packet(busy_client, packet % 30, 443);
    }
    for (int probe = 0; probe < 10; ++probe) on_packet(scanner, 1, 10 * second + probe);
  }

  const auto recent = targets.last(1min, now);
  const std::uint32_t suspect = recent.top(1).front().first;
  const auto [lower, upper] = recent.bounds(suspect, 0.999);
  std::cout << "targets of source " << std::hex << suspect << std::dec << ": "
            << recent.count(suspect) << " (" << lower << " to " << upper << ")\n"
            << targets.size() << " sources in " << targets.memory_usage() / 1'000'000 << " MB\n";
}
