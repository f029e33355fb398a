// The kernels of ExaLogLog, against its rule applied to one register at a time.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <random>
#include <span>
#include <vector>

#include <cardinality/registers/exa_kernels.hpp>
#include <cardinality/registers/joint_evidence.hpp>
#include <cardinality/registers/offer_hashes.hpp>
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
    const evidence found = fast_evidence_of(rule, a);
    const evidence one_by_one = evidence_of(rule, a);
    REQUIRE(found.seen == one_by_one.seen);
    REQUIRE(found.unseen == one_by_one.unseen);
  }
}

TEST_CASE("ExaLogLog's vectors insert as its rule does") {
  using namespace cardinality::detail;
  testing::with_each_set();
  std::mt19937_64 random(4);
  // Any rank may come, and at the low precisions a vector often has neighbours or a repeat.
  for (const int precision : {4, 5, 6, 7, 8, 11, 16}) {
    for (const unsigned most_zeros : {0U, 20U, 26U, 63U}) {
      CAPTURE(precision, most_zeros);
      const exa_rule rule{precision};
      exa_registers registers = random_exa_registers(rule, 0, static_cast<int>(4 * most_zeros), 5);
      exa_registers expected = registers;
      for (std::size_t length = 0; length < 50; ++length) {
        std::vector<std::uint64_t> hashes(length);
        for (std::uint64_t& hash : hashes) {
          hash = random();
          hash >>= random() % (most_zeros + 1);
          offer(expected, rule.index_of(hash), rule.value(hash), exa_rule::combine());
        }
        offer_exa_hashes(rule, registers.packed_bytes().data(), hashes);
        REQUIRE(same_registers(registers, expected));
      }
    }
  }
}

TEST_CASE("ExaLogLog's vectors lose no hash if any two lanes want one register") {
  using namespace cardinality::detail;
  testing::with_each_set();
  const exa_rule rule{4};
  for (std::size_t first = 0; first < 8; ++first) {
    for (std::size_t second = 0; second < first; ++second) {
      std::vector<std::uint64_t> hashes;
      exa_registers expected(16);
      for (std::size_t i = 0; i < 8; ++i) {
        hashes.push_back(rule.witness(i == second ? first : i, static_cast<int>(i) + 1));
        offer(expected, rule.index_of(hashes[i]), rule.value(hashes[i]), exa_rule::combine());
      }
      exa_registers registers(16);
      offer_exa_hashes(rule, registers.packed_bytes().data(), hashes);
      CAPTURE(first, second);
      REQUIRE(same_registers(registers, expected));
    }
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

TEST_CASE("ExaLogLog's vectors take tokens as its rule takes their witnesses") {
  using namespace cardinality::detail;
  testing::with_each_set();
  std::mt19937_64 random(3);
  for (const int precision : {4, 11, 16}) {
    CAPTURE(precision);
    const exa_rule rule{precision};
    exa_registers expected(std::size_t{1} << precision);
    exa_registers found = expected;
    std::vector<std::byte> tokens(std::size_t{4} * 1003);
    for (std::size_t at = 0; at < tokens.size(); at += 4) {
      const std::uint64_t bits = random();
      const auto token = sparse_entry<exa_rule>::of(bits >> random() % 42);  // Of every rank.
      store_little(&tokens[at], token.bits, 4);
      offer_hash_at(expected.packed_bytes().data(), rule, token.witness());
    }
    offer_exa_tokens(rule, found.packed_bytes().data(), tokens);
    CHECK(same_registers(found, expected));
  }
}

TEST_CASE("the joint evidence of two ExaLogLogs is that of their ranks, one by one") {
  using namespace cardinality::detail;
  testing::with_each_set();
  const auto [lowest, highest] =
      GENERATE(table<int, int>({{0, 3}, {0, 40}, {0, 255}, {30, 90}, {180, 255}}));
  CAPTURE(lowest, highest);
  const exa_rule rule{10};
  const exa_registers a = random_exa_registers(rule, lowest, highest, 1);
  const exa_registers b = random_exa_registers(rule, lowest / 2, highest, 2);
  exa_registers either = a;
  offer_all(either, b, exa_rule::combine());

  joint_evidence expected;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const seen_ranks in_a = seen_in(rule, a.get(i));
    const seen_ranks in_b = seen_in(rule, b.get(i));
    for (int rank = 1; rank <= rule.top_rank(); ++rank) {
      const auto has = [rank](seen_ranks some) {
        return rank >= some.first && rank < some.first + 32 &&
               (some.bits >> (rank - some.first) & 1) != 0;
      };
      rank_pairs& pairs = expected.seen.at(static_cast<std::size_t>(rule.exponent(rank)));
      if (has(in_a) && has(in_b)) {
        ++pairs.a_and_b;
      } else if (has(in_a)) {
        ++(rank < in_b.first ? pairs.a_maybe_b : pairs.a_not_b);
      } else if (has(in_b)) {
        ++(rank < in_a.first ? pairs.b_maybe_a : pairs.b_not_a);
      }
    }
  }
  for (const shared_ranks& shared :
       {fast_shared_ranks_of(rule, a, b), shared_ranks_of(rule, a, b)}) {
    const joint_evidence found = joint_evidence_from(evidence_of(rule, a), evidence_of(rule, b),
                                                     evidence_of(rule, either), shared);
    CHECK(found.seen == expected.seen);
  }
}
