// Every kernel of each instruction set in this build, against the scalar one and against a plain
// loop.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include <cardinality/hash/splitmix64.hpp>
#include <cardinality/instruction_set.hpp>
#include <cardinality/registers/history.hpp>
#include <cardinality/registers/ultra_evidence.hpp>
#include <cardinality/simd/combine.hpp>
#include <cardinality/simd/filter.hpp>
#include <cardinality/simd/long_xxh3.hpp>
#include <cardinality/simd/processor.hpp>
#include <cardinality/simd/six_bits.hpp>
#include <cardinality/simd/summary.hpp>
#include <cardinality/simd/tally.hpp>
#include <cardinality/storage/atomic_storage.hpp>

#include "simd/each_set.hpp"
#include "support/helpers.hpp"

namespace {

namespace detail = cardinality::detail;
namespace simd = detail::simd;
using testing::with_each_set;

/// The register count of every precision, and every length around a few vectors.
std::vector<std::size_t> lengths() {
  std::vector<std::size_t> all;
  for (std::size_t length = 0; length <= 330; ++length) all.push_back(length);
  for (int precision = 9; precision <= 18; ++precision) all.push_back(std::size_t{1} << precision);
  return all;
}

/// Bytes spread evenly over [lowest, highest], in a block of exactly their size for ASan's sake.
std::vector<std::byte> random_bytes(std::size_t length, unsigned lowest, unsigned highest,
                                    std::uint64_t seed) {
  std::vector<std::byte> bytes(length);
  std::ranges::transform(testing::random_words(length, seed), bytes.begin(),
                         [=](std::uint64_t word) {
                           return static_cast<std::byte>(lowest + word % (highest - lowest + 1));
                         });
  return bytes;
}

/// Drops the extra bits that the x87 unit keeps.
double rounded(double value) {
  const volatile double stored = value;
  return stored;
}

}  // namespace

TEST_CASE("combine takes the larger of each pair of bytes") {
  with_each_set();
  for (const std::size_t length : lengths()) {
    CAPTURE(length);
    const auto source = random_bytes(length, 0, 255, 1);
    auto expected = random_bytes(length, 0, 255, 2);
    auto vector = expected;
    auto scalar = expected;
    for (std::size_t i = 0; i < length; ++i) expected[i] = std::max(expected[i], source[i]);
    simd::combine(vector, source, detail::keep_larger());
    simd::combine<simd::scalar>(scalar, source, detail::keep_larger());
    REQUIRE(vector == scalar);
    REQUIRE(vector == expected);
  }
}

TEST_CASE("UltraLogLog registers unite as the sets of ranks that they stand for") {
  with_each_set();
  const auto ranks_of = [](unsigned value) {
    return value == 0 ? 0 : std::uint64_t{4 | (value & 3)} << (value / 4 - 2);
  };
  const detail::ultra_rule rule(4);
  std::vector<std::byte> left;
  std::vector<std::byte> right;
  std::vector<std::byte> expected;
  for (unsigned pair = 0; pair < 256 * 256; ++pair) {
    const unsigned a = pair / 256;
    const unsigned b = pair % 256;
    if (!rule.is_possible(a) || !rule.is_possible(b)) continue;
    const std::uint64_t ranks = ranks_of(a) | ranks_of(b);
    const auto top = static_cast<unsigned>(63 - std::countl_zero(ranks));
    left.push_back(static_cast<std::byte>(a));
    right.push_back(static_cast<std::byte>(b));
    expected.push_back(
        static_cast<std::byte>(ranks == 0 ? 0 : top << 2 | (ranks >> (top - 2) & 3)));
  }
  auto single = left;
  for (std::size_t i = 0; i < left.size(); ++i) {
    single[i] = std::byte{detail::keep_history()(static_cast<std::uint8_t>(left[i]),
                                                 static_cast<std::uint8_t>(right[i]))};
  }
  simd::combine(left, right, detail::keep_history());
  CHECK(left == expected);
  CHECK(single == expected);
}

TEST_CASE("vector passes find what a histogram of UltraLogLog registers does") {
  with_each_set();
  const auto [lowest, highest] =
      GENERATE(table<unsigned, unsigned>({{0, 0}, {0, 80}, {0, 239}, {90, 150}, {239, 239}}));
  for (int precision = 4; precision <= 18; ++precision) {
    CAPTURE(lowest, highest, precision);
    const detail::ultra_rule rule(precision);
    auto registers = random_bytes(std::size_t{1} << precision, lowest, highest, 8);
    cardinality::atomic_storage<> by_histogram(registers.size());
    for (std::size_t i = 0; i < registers.size(); ++i) {
      if (!rule.is_possible(static_cast<std::uint8_t>(registers[i]))) registers[i] = std::byte{0};
      by_histogram.set(i, static_cast<std::uint8_t>(registers[i]));
    }
    const detail::evidence expected = evidence_of(rule, by_histogram);
    const detail::evidence found = simd::run<simd::native>([&]<class Set>(Set) {
      return detail::vector_evidence<Set>(rule, registers).value_or(detail::evidence{-1});
    });
    REQUIRE(found.seen == expected.seen);
    REQUIRE(found.unseen == expected.unseen);
  }
}

TEST_CASE("lookup gives the table's entry below 16 and zero from there") {
  with_each_set();
  static constexpr simd::byte_table table{9, 8, 7, 6, 5, 4, 3, 2, 1, 200, 11, 12, 13, 14, 15, 255};
  const auto indexes = random_bytes(4096, 0, 255, 3);
  std::vector<std::byte> found(indexes.size());
  simd::combine(found, indexes, [](auto, auto index) { return lookup(table, index); });
  for (std::size_t i = 0; i < indexes.size(); ++i) {
    const auto index = static_cast<std::size_t>(indexes[i]);
    REQUIRE(static_cast<int>(found[i]) == (index < 16 ? table[index] : 0));
  }
}

TEST_CASE("leading_zeros counts them, whatever follows") {
  STATIC_REQUIRE(simd::leading_zeros(1) == 63);
  for (unsigned zeros = 0; zeros < 64; ++zeros) {
    CHECK(simd::leading_zeros(~std::uint64_t{0} >> zeros) == zeros);
    CHECK(simd::leading_zeros(std::uint64_t{1} << 63 >> zeros) == zeros);
  }
}

TEST_CASE("push_front moves three numbers back") {
  std::array<std::byte, 16> four{};
  for (const std::uint32_t number : {1U, 0x80000002U, 3U, 0x04040404U, 0xf5U})
    simd::native::push_front(four.data(), number);
  CHECK(detail::load_little(four.data(), 8) == 0x04040404'000000f5);
  CHECK(detail::load_little(four.data() + 8, 8) == 0x80000002'00000003);
}

TEST_CASE("zero_or_alike marks the free slots and the one with the same index") {
  std::array<std::byte, 16> slots{};
  std::byte* const four = slots.data();
  detail::store_little(four, std::uint64_t{6 * 64 + 63} << 32 | (5 * 64 + 1), 8);
  detail::store_little(four + 12, 7, 4);
  CHECK(simd::native::zero_or_alike<6>(four, 5 * 64 + 9) == 0b0101);
  CHECK(simd::native::zero_or_alike<6>(four, 6 * 64 + 1) == 0b0110);
  CHECK(simd::native::zero_or_alike<6>(four, 1) == 0b1100);
  CHECK(simd::native::zero_or_alike<6>(four, 0x7fffffff) == 0b0100);
  CHECK(simd::native::zero_or_alike<0>(four, 5 * 64 + 9) == 0b0100);
  CHECK(simd::native::zero_or_alike<0>(four, 5 * 64 + 1) == 0b0101);
}

TEST_CASE("extremes finds a lone byte in any lane") {
  with_each_set();
  for (std::size_t length = 1; length <= 330; length += 7) {
    for (std::size_t place = 0; place < length; ++place) {
      std::vector bytes(length, std::byte{100});
      bytes[place] = std::byte{200};
      REQUIRE(simd::extremes(bytes).highest == 200);
      bytes[place] = std::byte{3};
      REQUIRE(simd::extremes(bytes).lowest == 3);
    }
  }
}

TEST_CASE("tally and summarize agree with counting one register at a time") {
  with_each_set();
  constexpr std::uint8_t top_rank = 61;
  const auto [lowest, highest] = GENERATE(table<unsigned, unsigned>(
      {{0, 61}, {0, 0}, {61, 61}, {3, 22}, {7, 8}, {50, 61}, {0, 29}, {0, 30}, {20, 49}}));
  for (const std::size_t length : lengths()) {
    CAPTURE(lowest, highest, length);
    const auto ranks = random_bytes(length, lowest, highest, 4);
    detail::histogram expected{};
    std::array<double, 2> powers{};  // Of low and of high ranks. Apart, each sum is exact.
    std::uint64_t sum = 0;
    std::size_t highest_unsaturated = 0;
    for (const std::byte each : ranks) {
      const auto rank = static_cast<std::size_t>(each);
      ++expected[rank];
      powers[rank / 32] += 1 / static_cast<double>(std::uint64_t{1} << rank);
      sum += rank;
      if (rank != top_rank) highest_unsaturated = std::max(highest_unsaturated, rank);
    }

    detail::histogram counts{};
    simd::tally(ranks, counts);
    REQUIRE(counts == expected);

    detail::rank_summary summary;
    simd::run<simd::native>(
        [&]<class Set>(Set) { simd::summarize<Set>(ranks, top_rank, summary); });
    REQUIRE(summary.zeros == expected[0]);
    REQUIRE(summary.saturated == expected[top_rank]);
    REQUIRE(rounded(summary.powers.value()) == rounded(powers[0] + powers[1]));

    detail::rank_total total;
    simd::run<simd::native>([&]<class Set>(Set) { simd::summarize<Set>(ranks, top_rank, total); });
    REQUIRE(total.zeros == expected[0]);
    REQUIRE(total.saturated == expected[top_rank]);
    REQUIRE(total.sum == sum);
    REQUIRE(total.highest_unsaturated == highest_unsaturated);
    REQUIRE(simd::extremes(ranks) == simd::extremes<simd::scalar>(ranks));
  }
}

TEST_CASE("count_ones agrees with counting one byte at a time") {
  with_each_set();
  const auto lowest = GENERATE(0U, 255U);
  for (const std::size_t length : lengths()) {
    CAPTURE(lowest, length);
    const auto bytes = random_bytes(length, lowest, 255, 9);
    std::uint64_t expected = 0;
    for (const std::byte each : bytes) {
      expected += static_cast<unsigned>(std::popcount(static_cast<std::uint8_t>(each)));
    }
    REQUIRE(simd::count_ones(bytes) == expected);
  }
}

TEST_CASE("xxh3 is xxHash's own at every length") {
  with_each_set();
  for (const std::size_t length : lengths()) {
    CAPTURE(length);
    const auto bytes = random_bytes(length + 1, 0, 255, 10);
    REQUIRE(simd::xxh3(std::span(bytes).subspan(1)) == XXH3_64bits(bytes.data() + 1, length));
  }
}

TEST_CASE("the instruction set in use has a name, and an unknown one is refused") {
  with_each_set();
  const std::string_view active = cardinality::active_instruction_set();
  CHECK((active == cardinality::instruction_set_name) != simd::dispatched<simd::native>);
  cardinality::use_instruction_set(active);
  CHECK_REFUSED(invalid_argument, "\"altivec\"", cardinality::use_instruction_set("altivec"));
  CHECK(cardinality::active_instruction_set() == active);
}

TEST_CASE("an x86 set is chosen only if the processor and the system allow all of it") {
  using enum simd::x86_level;
  const simd::x86_features all{~0U, ~0U, ~0U, ~0U};
  const auto without = [&](std::uint32_t simd::x86_features::* word, int bit) {
    simd::x86_features fewer = all;
    fewer.*word &= ~(1U << bit);
    return fewer.level();
  };
  CHECK(all.level() == avx512);
  CHECK(simd::x86_features{}.level() == sse2);
  for (const int bit : {23, 27, 28}) CHECK(without(&simd::x86_features::basic, bit) == sse2);
  for (const int bit : {3, 5, 8}) CHECK(without(&simd::x86_features::structured, bit) == sse2);
  for (const int bit : {16, 17, 30, 31})
    CHECK(without(&simd::x86_features::structured, bit) == avx2);
  CHECK(without(&simd::x86_features::extended, 5) == sse2);
  for (const int bit : {1, 2}) CHECK(without(&simd::x86_features::saved, bit) == sse2);
  for (const int bit : {5, 6, 7}) CHECK(without(&simd::x86_features::saved, bit) == avx2);
}

TEST_CASE("six-bit registers pack, unpack and merge as a string of bits") {
  with_each_set();
  const auto pack_by_bits = [](const std::vector<std::byte>& registers) {
    std::vector<std::byte> packed(registers.size() / 4 * 3);
    for (std::size_t bit = 0; bit < 6 * registers.size(); ++bit) {
      packed[bit / 8] |= (registers[bit / 6] >> bit % 6 & std::byte{1}) << bit % 8;
    }
    return packed;
  };
  for (const std::size_t length : lengths()) {
    if (length % 8 != 0) continue;
    CAPTURE(length);
    auto a = random_bytes(length, 0, 63, 6);
    const auto b = random_bytes(length, 0, 63, 7);
    std::vector<std::byte> packed(length / 4 * 3);
    std::vector<std::byte> unpacked(length);
    simd::pack_six_bits(a, packed);
    REQUIRE((packed == pack_by_bits(a)));
    simd::unpack_six_bits(packed, unpacked);
    REQUIRE((unpacked == a));
    simd::merge_six_bits(packed, pack_by_bits(b));
    simd::combine<simd::scalar>(a, b, detail::keep_larger());
    REQUIRE((packed == pack_by_bits(a)));
  }
}

TEST_CASE("hash_and_filter keeps exactly the hashes without a masked bit, in order") {
  with_each_set();
  const detail::splitmix64 hash(7);
  const auto mask = GENERATE(as<std::uint64_t>(), 0, 1, std::uint64_t{1} << 63, 0x0003000000000000,
                             0x180000000, ~std::uint64_t{0});
  for (const std::size_t length : lengths()) {
    CAPTURE(mask, length);
    const auto words = testing::random_words(length, 5);
    std::vector<std::uint64_t> expected;
    for (const std::uint64_t word : words) {
      if ((hash(word) & mask) == 0) expected.push_back(hash(word));
    }
    std::vector<std::uint64_t> vector(length);
    std::vector<std::uint64_t> scalar(length);
    vector.resize(simd::hash_and_filter(std::span(words), hash, mask, vector.data()));
    scalar.resize(simd::hash_and_filter<simd::scalar>(std::span(words), hash, mask, scalar.data()));
    REQUIRE(vector == scalar);
    REQUIRE(vector == expected);

    const auto wanted = testing::random_words(length / 64 + 1, 6);
    expected.clear();
    for (std::size_t i = 0; i < length; ++i) {
      if ((hash(words[i]) & mask) == 0 && (wanted[i / 64] >> i % 64 & 1) != 0)
        expected.push_back(hash(words[i]));
    }
    vector.resize(length);
    vector.resize(
        simd::hash_and_filter(std::span(words), hash, mask, vector.data(), wanted.data()));
    REQUIRE((vector == expected));
  }
}
