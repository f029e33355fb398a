#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <memory>

#include <cardinality/cardinality.hpp>

#include "comparison.hpp"
#include "data.hpp"

namespace bench {
namespace {

using cardinality::hyperloglog;

work textbook_loop() {
  return {integers().size(), [] {
            std::array<std::uint8_t, 16384> registers{};
            for (std::uint64_t hash : integers()) {
              hash += 0x9e3779b97f4a7c15;
              hash = (hash ^ (hash >> 30)) * 0xbf58476d1ce4e5b9;
              hash = (hash ^ (hash >> 27)) * 0x94d049bb133111eb;
              hash ^= hash >> 31;
              const auto rank =
                  static_cast<std::uint8_t>(std::countl_zero(hash << 14 | 1 << 13) + 1);
              registers[hash >> 50] = std::max(registers[hash >> 50], rank);
            }
            keep(registers);
          }};
}

work xxh3_alone() {
  return {strings().size(), [] {
            std::uint64_t sum = 0;
            for (const std::string& text : strings()) sum += XXH3_64bits(text.data(), text.size());
            keep(sum);
          }};
}

work copy_16_kib() {
  struct alignas(64) buffers {
    std::array<std::byte, 16384> from{};
    std::array<std::byte, 16384> to{};
  };
  return {1, [both = std::make_shared<buffers>()] {
            // An unknown size makes this the C library's memcpy, and not the compiler's own.
            std::size_t size = both->from.size();
            keep(size);
            std::memcpy(both->to.data(), both->from.data(), size);
            keep(both->to);
          }};
}

work scalar_histogram() {
  return {
      1, [sketch = holding_part(hyperloglog{14}, 0)] {
        std::array<std::uint32_t, 256> counts{};
        for (const std::byte rank : cardinality::detail::access::state(sketch).storage().bytes()) {
          ++counts[static_cast<std::size_t>(rank)];
        }
        keep(counts);
      }};
}

}  // namespace

void register_hyperloglog_cases() {
  baseline("loop", textbook_loop);
  baseline("XXH3", xxh3_alone);
  baseline("memcpy", copy_16_kib);
  baseline("histogram", scalar_histogram);

  compare("hyperloglog add", "loop", {1.1, 1.1}, [] {
    return work{integers().size(), [sketch = hyperloglog{14}]() mutable {
                  sketch.clear();
                  for (const std::uint64_t id : integers()) sketch.add(id);
                  keep(sketch);
                }};
  });
  compare("hyperloglog add_range", "loop", {0.35, 0.7}, [] {
    return work{integers().size(), [sketch = hyperloglog{14}]() mutable {
                  sketch.clear();
                  sketch.add_range(integers());
                  keep(sketch);
                }};
  });
  compare("hyperloglog add_range, strings", "XXH3", {1.3, 1.3}, [] {
    return work{strings().size(), [sketch = hyperloglog{14}]() mutable {
                  sketch.clear();
                  sketch.add_range(strings());
                  keep(sketch);
                }};
  });
  compare("hyperloglog merge", "memcpy", {1.1, 1.5}, [] {
    return work{
        1, [a = holding_part(hyperloglog{14}, 0), b = holding_part(hyperloglog{14}, 1)]() mutable {
          a.merge(b);
          keep(a);
        }};
  });
  compare("hyperloglog merge, estimate", "memcpy", {6, 13}, [] {
    return work{
        1, [a = holding_part(hyperloglog{14}, 0), b = holding_part(hyperloglog{14}, 1)]() mutable {
          a.merge(b);
          keep(a.estimate());
        }};
  });
}

}  // namespace bench
