#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/kmv_sets.hpp>

#include "data.hpp"
#include "textbook.hpp"

namespace bench {
namespace {

work textbook_loop() {
  return {integers().size(), [] {
            textbook::registers sketch{};
            for (const std::uint64_t id : integers())
              textbook::add_to_hyperloglog(sketch, textbook::splitmix64(id));
            keep(sketch);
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
  return {1, [registers = registers_of(holding_part(cardinality::hyperloglog{14}, 0))] {
            std::array<std::uint32_t, 256> counts{};
            for (const std::uint8_t value : registers) ++counts[value];
            keep(counts);
          }};
}

work sorted_union() {
  const auto sample = [](std::size_t part) {
    return cardinality::kmv_sample(holding_part(cardinality::kmv{4097}, part));
  };
  return {1, [a = sample(0), b = sample(1), out = std::vector<std::uint64_t>(8192)]() mutable {
            keep(std::set_union(a.hashes().begin(), a.hashes().end(), b.hashes().begin(),
                                b.hashes().end(), out.begin()));
          }};
}

}  // namespace

void register_baselines() {
  baseline("loop", textbook_loop);
  baseline("XXH3", xxh3_alone);
  baseline("memcpy", copy_16_kib);
  baseline("histogram", scalar_histogram);
  baseline("set_union", sorted_union);
}

}  // namespace bench
