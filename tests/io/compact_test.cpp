#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "io/frames.hpp"
#include "support/sketches.hpp"

TEMPLATE_TEST_CASE("any state round-trips in the compact encoding, and is never larger", "",
                   cardinality::hyperloglog<>, cardinality::ultraloglog<>,
                   cardinality::exaloglog<>) {
  using cardinality::encoding;
  std::mt19937_64 random(1);
  int coded = 0;
  for (int trial = 0; trial < 300; ++trial) {
    TestType sketch{4 + trial % 5};
    const auto rule = cardinality::detail::access::state(sketch).rule();
    const auto ranks = static_cast<std::uint64_t>(rule.top_rank());
    // Likely registers around some rank, and then a few that no stream would give.
    const std::uint64_t base = random() % ranks / 4 * 4;
    for (std::size_t index = 0; index < sketch.register_count(); ++index) {
      for (int rank = static_cast<int>(base); rank > std::max(0, static_cast<int>(base) - 21);
           --rank) {
        sketch.add_hash(rule.witness(index, rank));
      }
    }
    const auto offer = [&](std::uint64_t rank) {
      const auto index = static_cast<std::size_t>(random() % sketch.register_count());
      sketch.add_hash(rule.witness(index, static_cast<int>(std::min(rank, ranks))));
    };
    for (std::uint64_t i = random() % (20 * sketch.register_count()); i > 0; --i) {
      offer(base + static_cast<std::uint64_t>(rule.rank_of(rule.value(random()))));
    }
    for (std::uint64_t i = random() % 4; i > 0; --i) offer(1 + random() % ranks);

    const auto bytes = serialize(sketch, encoding::compact);
    REQUIRE(bytes.size() <= serialized_size(sketch));
    REQUIRE(cardinality::deserialize<TestType>(bytes) == sketch);
    coded += bytes.size() < serialized_size(sketch) ? 1 : 0;
  }
  CHECK(coded > 50);
}

TEST_CASE("impossible content of the larger registers and of version 1's coder is named") {
  const auto load = [](std::initializer_list<unsigned> body) {
    return cardinality::deserialize<cardinality::any_estimator>(
        testing::framed(testing::bytes_of(body)));
  };
  CHECK(load({7, 1, 0, 4, 0, 1, 1, 0, 12}).count() == 1);
  CHECK_REFUSED(corrupt_data, "holds 13", load({7, 1, 0, 4, 0, 1, 1, 0, 13}));
  CHECK_REFUSED(corrupt_data, "holds 8", load({7, 1, 0, 4, 0, 1, 1, 0, 8}));
  CHECK(load({8, 1, 0, 4, 0, 1, 1, 0, 0, 0, 0x18, 0}).count() == 1);
  CHECK_REFUSED(corrupt_data, "no hash can give", load({8, 1, 0, 4, 0, 1, 1, 0, 0, 0, 0x10, 0}));
  CHECK_REFUSED(corrupt_data, "no hash can give", load({8, 1, 0, 4, 0, 1, 1, 0, 0, 0, 0, 0x10}));

  CHECK(load({9, 1, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f, 1, 1, 0, 1}).estimate() == 1);
  CHECK_REFUSED(corrupt_data, "running estimate",
                load({9, 1, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0xf8, 0x7f, 1, 1, 0, 1}));
  CHECK_REFUSED(corrupt_data, "running estimate",
                load({9, 1, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f, 1, 0}));
  CHECK_REFUSED(corrupt_data, "running estimate",
                load({9, 1, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 0, 1}));

  CHECK_REFUSED(corrupt_data, "no scale", load({1, 1, 0, 4, 0, 2, 255, 127}));
  CHECK_REFUSED(corrupt_data, "out of range", load({1, 1, 0, 4, 0, 2, 0, 1, 0, 0, 0, 0, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "do not end", load({1, 1, 0, 4, 0, 2, 0, 0, 0, 0, 0, 1, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "bitmap", load({4, 1, 0, 64, 0, 2}));
}

TEMPLATE_TEST_CASE("every load round-trips in the compact encoding, and merges from it", "",
                   cardinality::hyperloglog<>, cardinality::ultraloglog<>,
                   cardinality::exaloglog<>) {
  // At precision 15 there are several batches, and the decoded registers outgrow the stack.
  for (const int precision : {4, 15}) {
    TestType sketch{precision};
    const auto other = testing::filled(sketch, 1 << 30, (1 << 30) + 500);
    for (std::uint64_t count = 1; count < 4 * sketch.register_count(); count *= 3) {
      CAPTURE(precision, count);
      sketch = testing::filled(std::move(sketch), count / 3, count);
      const auto bytes = serialize(sketch, cardinality::encoding::compact);
      REQUIRE(cardinality::deserialize<TestType>(bytes) == sketch);
      auto merged = other;
      merge_serialized(merged, bytes);
      REQUIRE(merged == (other | sketch));
    }
  }
}

TEST_CASE("a frame has version 2 only if it needs it") {
  for (const auto name : cardinality::estimator_names()) {
    for (const std::uint64_t count : {0U, 1U, 20U, 3000U}) {
      CAPTURE(name, count);
      const int size = name == "kmv" || name == "linear_counting" ? 100 : 8;
      const auto sketch = testing::filled(cardinality::make_estimator(name, size), 0, count);
      const auto plain = serialize(sketch);
      const auto compact = serialize(sketch, cardinality::encoding::compact);
      CHECK(plain[3] == (name.starts_with("sparse_") ? std::byte{2} : std::byte{1}));
      if (compact != plain) {
        CHECK(compact[3] == std::byte{2});
        CHECK(compact.size() < plain.size());
      }
      CHECK(compact.capacity() == compact.size());
    }
  }
}

TEST_CASE("compact bytes fit a buffer of just their size, and touch nothing after them") {
  for (const auto name : cardinality::estimator_names()) {
    for (const std::uint64_t count : {1U, 20U, 3000U}) {
      CAPTURE(name, count);
      const int size = name == "kmv" || name == "linear_counting" ? 100 : 7;
      const auto sketch = testing::filled(cardinality::make_estimator(name, size), 0, count);
      const auto expected = serialize(sketch, cardinality::encoding::compact);
      for (const std::size_t spare : {0U, 1U, 2000U}) {
        std::vector buffer(expected.size() + spare, std::byte{7});
        REQUIRE(serialize(sketch, buffer, cardinality::encoding::compact) == expected.size());
        auto padded = expected;
        padded.resize(buffer.size(), std::byte{7});
        REQUIRE((buffer == padded));
      }
      std::vector too_short(expected.size() - 1, std::byte{7});
      CHECK_REFUSED(invalid_argument, std::to_string(expected.size()),
                    serialize(sketch, too_short, cardinality::encoding::compact));
      CHECK((too_short == std::vector(too_short.size(), std::byte{7})));
    }
  }
}

TEST_CASE("sorted hashes shrink to about their entropy") {
  using namespace cardinality;
  // A gap of mean g has log2(e * g) bits, and a Rice code takes at most 0.11 more. A rank has 2.
  const auto bytes_for = [](double count, double bits) { return 30 + count * (bits + 0.25) / 8; };
  const auto sample = testing::filled(kmv{4096}, 0, 100'000);
  CHECK(static_cast<double>(serialized_size(sample, encoding::compact)) <
        bytes_for(4096, std::log2(std::numbers::e * 0x1p64 / 100'000)));
  const auto entries = testing::filled(hyperloglog_plus_plus{14}, 0, 1000);
  CHECK(static_cast<double>(serialized_size(entries, encoding::compact)) <
        bytes_for(1000, std::log2(std::numbers::e * 0x1p25 / 1000) + 2));
}

TEST_CASE("chosen hashes round-trip however they crowd") {
  using namespace cardinality;
  const auto check = [](auto sketch, const std::vector<std::uint64_t>& hashes) {
    sketch.add_hashes(hashes);
    for (const encoding how : testing::encodings) {
      REQUIRE(deserialize<decltype(sketch)>(serialize(sketch, how)) == sketch);
    }
  };
  for (const int spacing : {0, 39, 41, 51}) {
    for (const std::size_t count : {1U, 2U, 2048U, 2049U, 5000U}) {
      CAPTURE(spacing, count);
      std::vector<std::uint64_t> hashes{~std::uint64_t{0}};
      while (hashes.size() < count)
        hashes.push_back(std::uint64_t{count - 1 - hashes.size()} << spacing);
      check(kmv{5000}, hashes);
      check(hyperloglog_plus_plus{16}, hashes);
      check(ultraloglog{16}, hashes);
    }
  }
}

TEST_CASE("impossible content of version 2's coders is named") {
  const auto load = [](std::initializer_list<unsigned> body) {
    return cardinality::deserialize<cardinality::any_estimator>(
        testing::framed(testing::bytes_of(body), 2));
  };
  CHECK_REFUSED(corrupt_data, "no scale 255", load({1, 1, 0, 4, 0, 2, 255}));
  CHECK_REFUSED(corrupt_data, "16777216 registers cannot", load({7, 1, 0, 24, 0, 2, 9, 1, 0}));
  CHECK_REFUSED(corrupt_data, "cut short", load({1, 1, 0, 4, 0, 2, 9, 1, 0}));
  CHECK_REFUSED(corrupt_data, "register count 0", load({1, 1, 0, 4, 0, 2, 0, 0}));
  CHECK_REFUSED(corrupt_data, "register count 17", load({1, 1, 0, 4, 0, 2, 0, 17}));
  CHECK_REFUSED(corrupt_data, "beyond the last of 16", load({1, 1, 0, 4, 0, 2, 0, 1, 2}));
  CHECK_REFUSED(corrupt_data, "not clear", load({1, 1, 0, 4, 0, 2, 0, 1, 129}));
  CHECK_REFUSED(corrupt_data, "bitmap", load({4, 1, 0, 64, 0, 2}));

  CHECK(load({6, 1, 0, 4, 0, 2, 0, 3}).count() == 2);
  CHECK_REFUSED(corrupt_data, "shift 64", load({6, 1, 0, 4, 0, 2, 64, 3}));
  CHECK_REFUSED(corrupt_data, "4 hashes cannot", load({6, 1, 0, 4, 0, 4, 2, 3}));
  CHECK_REFUSED(corrupt_data, "cut short", load({6, 1, 0, 4, 0, 1, 63, 4, 0, 0, 0, 0, 0, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "out of order",
                load({6, 1, 0, 4, 0, 2, 63, 2, 0, 0, 0, 0, 0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0}));

  CHECK(load({3, 1, 0, 4, 0, 2, 1, 0, 0, 4}).count() == 1);
  CHECK_REFUSED(corrupt_data, "entry 33554432", load({3, 1, 0, 4, 0, 2, 2, 0, 0, 8}));
  CHECK_REFUSED(corrupt_data, "rank 41", load({3, 1, 0, 4, 0, 2, 1, 0, 0, 0, 0, 0, 0, 0, 4}));
  CHECK_REFUSED(corrupt_data, "0 entries cannot", load({3, 1, 0, 4, 0, 1}));
}

TEST_CASE("only registers of rank 1 may fill a batch") {
  using namespace cardinality::detail;
  const auto with_filler = [](unsigned filler) {
    auto body = testing::bytes_of({1, 1, 0, 4, 0, 2, 0, 1, 1});
    const std::size_t start = body.size();
    body.resize(100);
    byte_writer out{std::span(body).last(100 - start)};
    write_batch(out, batch_encoder(rank_rule(4), {0}), testing::bytes_of({3, 1, 1, filler}).data(),
                4);
    body.resize(start + out.size());
    return cardinality::deserialize<cardinality::hyperloglog<>>(testing::framed(body, 2));
  };
  CHECK(with_filler(1).count() == 1);
  CHECK_REFUSED(corrupt_data, "not of rank 1", with_filler(2));
}
