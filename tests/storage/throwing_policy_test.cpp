// A hasher or an observer whose copy throws must not leave half an assignment.

#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <tuple>

#include "support/allocations.hpp"
#include "support/sketches.hpp"

namespace {

/// Stands for a member that allocates when it is copied, such as a string.
struct fragile {
  static inline std::size_t copies_left = testing::metered_resource::unlimited;

  fragile() = default;
  fragile(const fragile& /*other*/) { spend(); }
  fragile(fragile&&) = default;
  fragile& operator=(const fragile& /*other*/) {  // NOLINT(bugprone-unhandled-self-assignment)
    spend();
    return *this;
  }
  fragile& operator=(fragile&&) = default;
  ~fragile() = default;

  static void spend() {
    if (copies_left == 0) throw std::bad_alloc();
    --copies_left;
  }
};

struct fragile_hasher {
  [[nodiscard]] std::uint64_t hash_bytes(std::span<const std::byte> bytes) const {
    return cardinality::xxh3_hasher{seed}.hash_bytes(bytes);
  }
  [[nodiscard]] cardinality::hasher_identity identity() const { return {200, seed}; }

  std::uint64_t seed = 0;
  fragile key;
};

struct fragile_observer : testing::silent_observer {
  fragile log;
};

using fragile_sketches =
    std::tuple<cardinality::hyperloglog<fragile_hasher>, cardinality::kmv<fragile_hasher>,
               cardinality::martingale<cardinality::hyperloglog<fragile_hasher>>,
               cardinality::observed<cardinality::hyperloglog<fragile_hasher>, fragile_observer>,
               cardinality::synchronized<cardinality::kmv<fragile_hasher>>>;

}  // namespace

TEMPLATE_LIST_TEST_CASE("an assignment that throws changes nothing", "", fragile_sketches) {
  const auto source = testing::filled(TestType(9, fragile_hasher{1, {}}), 0, 500);
  auto target = testing::filled(TestType(8, fragile_hasher{2, {}}), 0, 20);
  const auto before = target;
  CHECK(testing::fail_each_allocation(
            fragile::copies_left, [&] { target = source; }, [&] { REQUIRE(target == before); }) >
        0);
  CHECK(target == source);
}

TEST_CASE("a kmv_sample keeps its hashes and its hasher together") {
  const auto sample_of = [](std::uint64_t seed) {
    return cardinality::kmv_sample(
        testing::filled(cardinality::kmv{99, fragile_hasher{seed, {}}}, 0, seed));
  };
  const auto source = sample_of(5);
  auto target = sample_of(3);
  CHECK(testing::fail_each_allocation(
            fragile::copies_left, [&] { target = source; },
            [&] {
              REQUIRE(target.estimate() == 3);
              REQUIRE(target.hash_function().seed == 3);
            }) > 0);
  CHECK(target.estimate() == 5);
  CHECK(target.hash_function().seed == 5);
}
