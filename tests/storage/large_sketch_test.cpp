// A sketch of 16 MiB on the heap. A stack holds 1 to 8 MiB, so any temporary would overflow it.

#include <cstdint>
#include <memory>
#include <sstream>
#include <tuple>

#include "support/sketches.hpp"

namespace {

using huge = cardinality::ultraloglog<cardinality::default_hasher, cardinality::fixed_storage<24>>;
using huge_sketches =
    std::tuple<huge, cardinality::martingale<huge>,
               cardinality::synchronized<cardinality::observed<huge, testing::silent_observer>>>;

/// What `make` returns, constructed on the heap.
template <class Make>
auto on_heap(Make make) {
  return std::unique_ptr<decltype(make())>(new auto(make()));
}

/// The object is as large at any precision, and a low one is quick to check.
template <class Sketch>
std::unique_ptr<Sketch> huge_of(std::uint64_t count, int precision = 12) {
  auto sketch = std::make_unique<Sketch>(precision);
  for (std::uint64_t item = 0; item < count; ++item) sketch->add(item);
  return sketch;
}

}  // namespace

TEST_CASE("a fixed_storage may be larger than the stack") {
  const auto large = std::make_unique<huge>();
  large->add(1);
  CHECK(!large->empty());
  large->clear();
  CHECK(large->empty());
}

TEMPLATE_LIST_TEST_CASE("a huge sketch is swapped, assigned and loaded in place", "",
                        huge_sketches) {
  const auto a = huge_of<TestType>(3);
  const auto b = huge_of<TestType>(5, 10);
  swap(*a, *b);
  CHECK(a->count() == 5);
  CHECK(a->precision() == 10);
  CHECK(b->count() == 3);

  const auto bytes = serialize(*b);
  CHECK(!try_deserialize(bytes, *a));
  CHECK((*a == *b));
  CHECK(try_deserialize(std::span(bytes).first(9), *a) == cardinality::errc::corrupt_data);
  CHECK((*a == *b));
  CHECK((*on_heap([&] { return cardinality::deserialize<TestType>(bytes); }) == *b));

  b->add("more");
  std::stringstream stream;
  serialize(*b, stream);
  CHECK(!try_deserialize(stream, *a));
  CHECK(a->count() == 4);
  b->clear();
  *a = *b;
  CHECK(a->empty());
  CHECK(on_heap([] { return TestType::for_error(0.1); })->empty());
}

TEST_CASE("a huge sketch is reduced and united in place") {
  const auto fine = huge_of<huge>(5);
  const auto coarse = huge_of<huge>(3, 10);
  const auto expected = huge_of<huge>(5, 10);
  CHECK((*on_heap([&] { return fine->reduced(10); }) == *expected));
  CHECK((*on_heap([&] { return set_union(*fine, *coarse); }) == *expected));
  CHECK((*on_heap([&] { return set_union(*coarse, *fine); }) == *expected));
  CHECK((*on_heap([&] { return *coarse | *expected; }) == *expected));
}
