// Images that look wrong, and that real writers leave and their systems read.

#include <cstddef>
#include <cstdint>

#include <string>
#include <string_view>
#include "interop/foreign_sketches.hpp"
#include "io/frames.hpp"
#include "support/helpers.hpp"

namespace {

template <class Sketch>
Sketch from_image(std::string_view hex) {
  return cardinality::deserialize<Sketch>(testing::from_hex(hex));
}

}  // namespace

TEST_CASE("an HLL_4 image of Java's may keep overflow entries that no longer hold") {
  const auto sketch = from_image<cardinality::datasketches::hll>(
      "0a0107070300030293dd4481f910a540000000005469104000000000000000000800000001000000"
      "7333315562121510362316203113431425124549202938d2601232353120361237435932141113"
      "31b73512157525202521352064122313232232242101215321000000000000000000000000000000"
      "000000000000000000000000002f000040");
  CHECK(sketch.estimate() == Approx(2696.487314).margin(1e-6));
  CHECK(cardinality::deserialize<cardinality::datasketches::hll>(serialize(sketch)) == sketch);
}

TEST_CASE("old registers may follow the image of a union") {
  using cardinality::datasketches::hll;
  const auto sketch = testing::filled(hll(4), 0, 1000);
  auto bytes = serialize(sketch);
  // These begin as a list of coupons does.
  for (const std::byte old : testing::bytes_of({2, 1, 7, 4, 2, 5, 3, 4, 6, 2}))
    bytes.push_back(old);
  CHECK(cardinality::deserialize<hll>(bytes) == sketch);
}

TEST_CASE("Theta images of Java's may have wrong flags") {
  using cardinality::datasketches::theta;
  CHECK(from_image<theta>(
            "02030300001acc93030000000000803f15f97dcbbd86a105ba40b3c1da06695dc397fc1281709d1e")
            .estimate() == 3);
  CHECK(from_image<theta>("01030300001acc93").empty());
}

TEST_CASE("an untrimmed Theta image keeps all its hashes, and so its writer's estimate") {
  using cardinality::datasketches::theta;
  const auto written = testing::filled(theta(13), 0, 6000);
  const auto loaded = cardinality::deserialize<theta>(serialize(written), {}, 12);
  CHECK(loaded.estimate() == 6000);
  CHECK(loaded.reduced(12) == testing::filled(theta(12), 0, 6000));
  CHECK(testing::filled(theta(26), 0, 9).count() == 9);
}

TEST_CASE("a dense sketch of Velox's may have no register at its base") {
  using cardinality::trino::sketch;
  const auto low = from_image<sketch>("0304032f222222222222250100010004");
  CHECK(low.register_at(0) == 3 + 2);
  CHECK(low.register_at(1) == 3 + 15 + 4);
  CHECK(cardinality::to_hex(serialize(low)) == "0304050f000000000000030100010002");
}

TEST_CASE("PostgreSQL values may have a threshold of old releases, or lie beyond theirs") {
  namespace pg = cardinality::postgresql;
  const auto old = pg::from_text("\\x138b4f0001");
  CHECK(old.estimate() == Approx(1.00024422).margin(1e-8));
  CHECK(pg::to_text(old) == "\\x138b4f0001");

  // A threshold of 2^32, before there are registers.
  auto roomy = pg::from_text("\\x118b61");
  roomy.add_hash(0xf0001);
  CHECK(pg::to_text(roomy) == "\\x128b6100000000000f0001");
  CHECK(pg::from_text(pg::to_text(roomy)) == roomy);

  // Two hashes, under a threshold of one.
  const std::string text =
      "\\x128b41"
      "00000000000f0001"
      "00000000000f0002";
  auto beyond = pg::from_text(text);
  CHECK(beyond.estimate() == 2);
  CHECK(pg::to_text(beyond) == text);
  beyond.add_hash(0xf0003);
  CHECK(pg::to_text(beyond).starts_with("\\x13"));
  CHECK(beyond.count() == 3);
}
