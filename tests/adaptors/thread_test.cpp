// These also run under ThreadSanitizer.

#include <atomic>
#include <cstdint>
#include <thread>
#include <vector>

#include "support/sketches.hpp"

namespace {

template <class Body>
void on_threads(unsigned count, Body body) {
  std::vector<std::thread> threads;
  threads.reserve(count);
  for (unsigned id = 0; id < count; ++id) threads.emplace_back(body, id);
  for (auto& thread : threads) thread.join();
}

template <template <class, class> class Sketch>
using atomic = Sketch<cardinality::default_hasher, cardinality::atomic_storage<>>;

struct tallying_observer : testing::silent_observer {
  void on_estimate(double /*estimate*/) { ++estimates; }
  int estimates = 0;
};

using shared_sketches = std::tuple<
    atomic<cardinality::hyperloglog>, atomic<cardinality::ultraloglog>,
    atomic<cardinality::linear_counting>, atomic<cardinality::adaptive_counting>,
    cardinality::synchronized<cardinality::hyperloglog_plus_plus<>>,
    cardinality::synchronized<cardinality::observed<cardinality::kmv<>, tallying_observer>>>;

}  // namespace

TEMPLATE_LIST_TEST_CASE("threads leave the state of a single one", "", shared_sketches) {
  const auto items = testing::random_words(30'000, 1);
  const auto empty = testing::sketch_of<TestType>(0, 0);
  auto expected = empty;
  expected.add_range(items);

  auto shared = empty;
  std::atomic<bool> sensible = true;
  on_threads(6, [&](unsigned id) {
    for (std::size_t first = std::size_t{id} * 100; first < items.size(); first += 600) {
      const auto batch = std::span(items).subspan(first, 100);
      if (id % 3 == 0) {
        for (const auto item : batch) shared.add(item);
      } else if (id % 3 == 1) {
        shared.add_range(batch);
      } else {
        auto own = empty;
        own.add_range(batch);
        shared.merge(own);
      }
      if (id == 0 && cardinality::deserialize<TestType>(serialize(shared)).empty())
        sensible = false;
      if (shared.estimate() < 50 || shared.bounds().upper < 50) sensible = false;
    }
  });
  CHECK(sensible);
  CHECK(shared == expected);
}

TEST_CASE("synchronized sketches merge into each other without deadlock") {
  using sketch = cardinality::synchronized<cardinality::hyperloglog<>>;
  auto a = testing::sketch_of<sketch>(0, 500);
  auto b = testing::sketch_of<sketch>(500, 900);
  on_threads(2, [&](unsigned id) {
    for (int round = 0; round < 2000; ++round) id == 0 ? a.merge(b) : b.merge(a);
  });
  CHECK(a == testing::sketch_of<sketch>(0, 900));
  CHECK(a == b);
}

TEMPLATE_TEST_CASE("any number of threads read one const sketch", "",
                   cardinality::hyperloglog_plus_plus<>, cardinality::kmv<>) {
  const auto shared = testing::sketch_of<TestType>(0, 100);
  std::atomic<int> agreeing = 0;
  on_threads(8, [&](unsigned) {
    auto own = testing::sketch_of<TestType>(0, 0);
    own.merge(shared);
    if (own == shared && serialize(own) == serialize(shared) && own.estimate() == shared.estimate())
      ++agreeing;
  });
  CHECK(agreeing == 8);
}
