// ipv4_addresses [COUNT]: counts a billion distinct IPv4 addresses, or COUNT, in 16 KiB.

#include <cstdint>
#include <cstdlib>
#include <iomanip>
#include <iostream>
#include <ranges>

#include <cardinality/estimators/hyperloglog.hpp>

int main(int argc, char** argv) {
  const long long count = argc > 1 ? std::atoll(argv[1]) : 1'000'000'000;
  if (count < 1 || count > 1LL << 32) {
    std::cerr << "usage: ipv4_addresses [COUNT], with COUNT from 1 to 4294967296\n";
    return 2;
  }

  // Multiplying by an odd number is a bijection on 32 bits, so no address comes twice.
  const auto address_of = [](long long packet) {
    return static_cast<std::uint32_t>(packet) * 2'654'435'761U;
  };
  cardinality::hyperloglog sources{14};
  sources.add_range(std::views::iota(0LL, count) | std::views::transform(address_of));

  const auto [lower, upper] = sources.bounds(0.999);
  std::cout << std::fixed << std::setprecision(0) << "addresses: " << sources.count() << " ("
            << lower << " to " << upper << ") in " << sources.memory_usage() << " bytes\n";
}
