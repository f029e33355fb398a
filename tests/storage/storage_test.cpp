#include <array>
#include <cstddef>
#include <cstring>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "support/sketches.hpp"

namespace {

using cardinality::default_hasher;

template <class Storage>
using sketch_in = cardinality::hyperloglog<default_hasher, Storage>;

}  // namespace

TEMPLATE_TEST_CASE("every storage holds the same registers, at every precision", "",
                   cardinality::packed_storage<>, cardinality::atomic_storage<>,
                   cardinality::borrowed_storage) {
  for (int precision = 4; precision <= 18; ++precision) {
    CAPTURE(precision);
    const auto items = testing::random_words(std::size_t{4} << precision, 1);
    const auto half = std::span(items).first(items.size() / 2);
    cardinality::hyperloglog dense{precision};
    auto dense_half = dense;
    sketch_in<TestType> ours{precision};
    auto our_half = ours;
    dense.add_range(items);
    dense_half.add_range(half);
    ours.add_range(std::span(items).subspan(half.size()));
    our_half.add_range(half);
    REQUIRE((ours | our_half) == dense);
    REQUIRE((ours | dense_half) == dense);
    REQUIRE((dense_half | ours) == dense);
    REQUIRE(our_half.estimate() == dense_half.estimate());
  }
}

TEST_CASE("packed_storage takes three quarters of the memory") {
  const sketch_in<cardinality::packed_storage<>> packed{14};
  CHECK(packed.memory_usage() == sizeof packed + 12'288);
  STATIC_REQUIRE_FALSE(cardinality::byte_register_storage<cardinality::packed_storage<>>);
}

TEST_CASE("fixed_storage needs no heap, and fills in a constant expression") {
  using small = sketch_in<cardinality::fixed_storage<6>>;
  STATIC_REQUIRE(std::is_trivially_copyable_v<small>);
  static constexpr small compiled = [] {
    small sketch;
    for (int i = 0; i < 97; ++i) sketch.add(i);
    sketch.add_range(std::array{97, 98, 99});
    return sketch;
  }();
  STATIC_REQUIRE(compiled.precision() == 6);
  STATIC_REQUIRE(!compiled.empty());
  STATIC_REQUIRE(compiled.reduced(4) != compiled);
  CHECK(compiled == testing::filled(cardinality::hyperloglog{6}, 0, 100));
  CHECK(compiled.memory_usage() == sizeof compiled);
  CHECK_REFUSED(precision_out_of_range, "fixed_storage<6> has 64", small{7});

  using bitmap = cardinality::linear_counting<default_hasher, cardinality::fixed_storage<6>>;
  CHECK(testing::filled(bitmap(), 0, 99) ==
        testing::filled(cardinality::linear_counting{512}, 0, 99));
}

TEST_CASE("borrowed_storage works in the caller's bytes, and carries on from them") {
  using borrowing = sketch_in<cardinality::borrowed_storage>;
  std::vector<std::byte> memory(256);
  const auto expected = testing::filled(borrowing{8}, 0, 2000);
  testing::filled(borrowing{8, {}, memory}, 0, 1000);
  auto resumed = testing::filled(borrowing{8, {}, memory}, 1000, 2000);
  CHECK(resumed == expected);
  CHECK(resumed.memory_usage() == sizeof resumed);

  const auto more = testing::filled(resumed, 2000, 9000);
  CHECK(resumed == expected);
  resumed = resumed | more;
  CHECK(borrowing{8, {}, memory} == more);
  CHECK_REFUSED(precision_mismatch, "borrows 256", resumed = borrowing{9, default_hasher{1}});
  CHECK(resumed == more);

  CHECK_REFUSED(invalid_argument, "512 bytes but was lent 256", borrowing{9, {}, memory});
  memory[8] = std::byte{58};
  CHECK_REFUSED(corrupt_data, "register 8 holds 58", borrowing{8, {}, memory});
  using bitmap = cardinality::linear_counting<default_hasher, cardinality::borrowed_storage>;
  CHECK_REFUSED(corrupt_data, "beyond", bitmap{65, {}, memory});
}

TEST_CASE("a move or a swap hands borrowed bytes over") {
  using borrowing = sketch_in<cardinality::borrowed_storage>;
  const auto held_in = [](std::vector<std::byte>& bytes) {
    return borrowing{8, {}, bytes}.count();
  };
  std::vector<std::byte> first(256);
  std::vector<std::byte> second(256);
  borrowing a{8, {}, first};
  borrowing b{8, {}, second};
  swap(a, b);
  a.add(1);
  CHECK(held_in(first) == 0);
  CHECK(held_in(second) == 1);
  a = std::move(b);
  a.add_range(std::vector{2, 3});
  CHECK(held_in(first) == 2);
  CHECK(held_in(second) == 1);
}

TEST_CASE("a sketch that was moved from is empty, and says so if it is fed") {
  auto source = testing::filled(cardinality::hyperloglog{8}, 0, 100);
  auto target = std::move(source);
  // NOLINTBEGIN(bugprone-use-after-move)
  CHECK(source.estimate() == 0);
  CHECK((target | source) == target);
  CHECK_REFUSED(invalid_argument, "moved from", source.add(1));
  CHECK(source.try_merge(target) == cardinality::errc::invalid_argument);

  auto running = testing::filled(cardinality::martingale<cardinality::hyperloglog<>>{8}, 0, 9);
  const auto taken = std::move(running);
  CHECK(running.empty());
  CHECK(cardinality::deserialize<cardinality::any_estimator>(serialize(running)).empty());
  // NOLINTEND(bugprone-use-after-move)
}

TEST_CASE("moving a sketch in fixed_storage copies it") {
  auto source = testing::filled(sketch_in<cardinality::fixed_storage<8>>(), 0, 100);
  const auto target = std::move(source);  // NOLINT(performance-move-const-arg)
  CHECK(source == target);                // NOLINT(bugprone-use-after-move)
}
