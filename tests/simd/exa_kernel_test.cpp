// The kernels of ExaLogLog, against its rule applied to one register at a time.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <random>

#include <cardinality/registers/exa_kernels.hpp>
#include <cardinality/storage/wide_storage.hpp>

#include "simd/each_set.hpp"

namespace {

using cardinality::detail::exa_rule;
using exa_registers = cardinality::detail::wide_storage<std::allocator<std::byte>>;

/// Registers with any flags, and ranks that are spread evenly over [lowest, highest].
exa_registers random_exa_registers(exa_rule rule, int lowest, int highest, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  exa_registers registers(std::size_t{1} << rule.precision);
  for (std::size_t i = 0; i < registers.size(); ++i) {
    const int drawn =
        lowest + static_cast<int>(random() % static_cast<unsigned>(highest - lowest + 1));
    const int rank = std::min(drawn, rule.top_rank());
    const std::uint32_t below_rank_1 = (2 * exa_rule::flag_mask + 1) >> std::min(rank, 31);
    const auto flags = static_cast<std::uint32_t>(random()) & exa_rule::flag_mask & ~below_rank_1;
    registers.set(i, exa_rule::compose(rank, flags));
  }
  return registers;
}

}  // namespace

TEST_CASE("ExaLogLog's vectors merge, count and weigh as its rule does") {
  using namespace cardinality::detail;
  testing::with_each_set();
  const auto [lowest, highest] = GENERATE(table<int, int>(
      {{0, 0}, {0, 3}, {0, 40}, {0, 255}, {21, 21}, {30, 90}, {180, 255}, {255, 255}}));
  for (int precision = 4; precision <= 12; ++precision) {
    CAPTURE(lowest, highest, precision);
    const exa_rule rule{precision};
    const exa_registers a = random_exa_registers(rule, lowest, highest, 1);
    const exa_registers b = random_exa_registers(rule, lowest / 2, highest, 2);
    exa_registers expected = a;
    std::size_t occupied = 0;
    std::uint32_t most = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
      offer(expected, i, b.get(i), exa_rule::combine());
      occupied += a.get(i) != 0 ? 1U : 0U;
      most = std::max(most, a.get(i));
    }
    exa_registers merged = a;
    offer_all(merged, b, exa_rule::combine());
    REQUIRE(same_registers(merged, expected));
    REQUIRE(count_occupied(a) == occupied);
    REQUIRE((highest_if_possible(rule, a.packed_bytes()) == most));
    const evidence found = exa_evidence_of(rule, a);
    const evidence one_by_one = evidence_of(rule, a);
    REQUIRE((found.seen == one_by_one.seen && found.unseen == one_by_one.unseen));
  }
}

TEST_CASE("ExaLogLog's vectors find an impossible register in any lane") {
  testing::with_each_set();
  const exa_rule rule{4};
  const exa_registers sound = random_exa_registers(rule, 0, 40, 3);
  for (std::uint32_t rank = 0; rank < 256; ++rank) {
    for (std::uint32_t flag = 0; flag <= 21; ++flag) {
      const std::uint32_t value = rank << 20 | (1U << flag & exa_rule::flag_mask);
      exa_registers registers = sound;
      registers.set((rank + flag) % 16, value);
      CAPTURE(value);
      REQUIRE(highest_if_possible(rule, registers.packed_bytes()).has_value() ==
              rule.is_possible(value));
    }
  }
}
