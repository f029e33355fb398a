#include <cstddef>
#include <cstdint>
#include <random>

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

TEST_CASE("impossible content of the larger registers and of the coder is named") {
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
