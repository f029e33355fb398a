// Counts values of our own type, with our own hasher.

#include <cstddef>
#include <cstdint>
#include <iostream>
#include <span>
#include <string>
#include <tuple>

#include <cardinality/estimators/hyperloglog.hpp>

struct connection {
  std::string host;
  int port;
  int packets;  // Not part of a connection's identity.
};

template <>
struct cardinality::item_key<connection> {
  auto operator()(const connection& value) const { return std::tie(value.host, value.port); }
};

struct xxh64_hasher {
  static std::uint64_t hash_bytes(std::span<const std::byte> bytes) {
    return XXH64(bytes.data(), bytes.size(), 0);
  }
  static cardinality::hasher_identity identity() { return {.kind = 1000, .seed = 0}; }
};

int main() {
  cardinality::hyperloglog<xxh64_hasher> connections{12};
  for (int packet = 0; packet < 100'000; ++packet) {
    connections.add(connection{"host-" + std::to_string(packet % 100), packet % 99, packet});
  }

  const auto [lower, upper] = connections.bounds(0.999);
  std::cout << "connections: " << connections.count() << " (" << lower << " to " << upper << ")\n";
}
