// These also run under ThreadSanitizer.

#include <atomic>
#include <bit>
#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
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

using innermost = cardinality::hyperloglog<>;
template <class Sketch>
using locked = cardinality::synchronized<Sketch>;
template <class Sketch>
using watched = cardinality::observed<Sketch, testing::silent_observer>;

/// Each order of up to three adaptors that has a lock.
using nestings =
    std::tuple<locked<innermost>, locked<locked<innermost>>, locked<watched<innermost>>,
               watched<locked<innermost>>, locked<locked<locked<innermost>>>,
               locked<locked<watched<innermost>>>, locked<watched<locked<innermost>>>,
               locked<watched<watched<innermost>>>, watched<locked<locked<innermost>>>,
               watched<locked<watched<innermost>>>, watched<watched<locked<innermost>>>>;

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

TEMPLATE_LIST_TEST_CASE("every nesting of adaptors works in both directions at once", "",
                        nestings) {
  // On the heap, since ThreadSanitizer takes a lock on the stack for the last one at its address.
  const auto on_heap = [](int first, int last) {
    auto sketch = std::make_unique<TestType>(10);
    for (int item = first; item < last; ++item) sketch->add(item);
    return sketch;
  };
  const auto a = on_heap(0, 500);
  const auto b = on_heap(500, 900);
  const auto both = on_heap(0, 900);
  const auto each_way = [&](auto call) {
    on_threads(2, [&](unsigned id) {
      for (int round = 0; round < 500; ++round) id == 0 ? call(*a, *b) : call(*b, *a);
    });
    CHECK(*a == *both);
    CHECK(*b == *both);
  };
  each_way([](TestType& ours, TestType& theirs) { ours.merge(theirs); });
  each_way([](TestType& ours, TestType& /*theirs*/) { ours.merge(ours); });
  each_way([](TestType& ours, TestType& theirs) { ours = theirs; });
  each_way([](TestType& ours, TestType& theirs) { swap(ours, theirs); });
  each_way([](TestType& ours, TestType& theirs) {
    if (ours == theirs) ours |= theirs;
  });
}

TEST_CASE("different nestings merge into each other, and into a part of themselves") {
  const auto a = std::make_unique<watched<locked<innermost>>>(10);
  const auto b = std::make_unique<locked<watched<locked<innermost>>>>(10);
  a->merge(testing::sketch_of<innermost>(0, 500));
  b->merge(testing::sketch_of<innermost>(500, 900));
  on_threads(2, [&](unsigned id) {
    for (int round = 0; round < 2000; ++round) id == 0 ? a->merge(*b) : b->merge(*a);
  });
  a->merge(a->sketch());
  CHECK(a->sketch().snapshot() == testing::sketch_of<innermost>(0, 900));
  CHECK(serialize(*b) == serialize(*a));
}

TEST_CASE("threads that need the coder's tables at once all get them whole") {
  std::atomic<int> wrong = 0;
  on_threads(4, [&](unsigned) {
    cardinality::exaloglog sketch{6};
    for (std::uint64_t count = 10; count < 10'000; count += count / 4) {
      sketch = testing::filled(sketch, 0, count);
      const auto bytes = serialize(sketch, cardinality::encoding::compact);
      if (cardinality::deserialize<cardinality::exaloglog<>>(bytes) != sketch) ++wrong;
    }
  });
  CHECK(wrong == 0);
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

TEST_CASE("any number of threads read one const map") {
  using map_type = cardinality::sketch_map<int, cardinality::hyperloglog_plus_plus<>>;
  map_type filled{10};
  for (int item = 1; item < 2000; ++item) filled.add(std::countr_zero(unsigned(item)), item);
  const map_type& shared = filled;
  std::atomic<int> agreeing = 0;
  on_threads(4, [&](unsigned) {
    const map_type own = map_type{10} | shared;
    if (own == shared && serialize(own) == serialize(shared) && own.top(3) == shared.top(3) &&
        own.total() == shared.total() && shared.count(99) == 0)
      ++agreeing;
  });
  CHECK(agreeing == 4);
}

TEST_CASE("threads share a synchronized map") {
  using map = cardinality::sketch_map<std::string>;
  cardinality::synchronized<map> shared{8};
  cardinality::synchronized<map> other{8};
  std::atomic<bool> has_lost_a_key = false;
  on_threads(4, [&](unsigned id) {
    for (unsigned item = id; item < 400; item += 4) {
      const std::string key = std::to_string(item % 5);
      shared.add(key, item);
      other.add_range(std::vector{key}, std::vector{item + 400});
      if (!shared.contains(key) || shared.keys().empty()) has_lost_a_key = true;
      id % 2 == 0 ? shared.merge(other) : other.merge(shared);
    }
  });
  shared |= other;
  map expected{8};
  for (unsigned item = 0; item < 800; ++item) expected.add(std::to_string(item % 5), item);

  CHECK_FALSE(has_lost_a_key);
  CHECK(shared.snapshot() == expected);
  CHECK(shared.top(2) == expected.top(2));
  CHECK(shared.estimates().size() == 5);
  CHECK(shared.count("3") == expected.count("3"));
  CHECK(shared.reduced(6).total() == expected.total().reduced(6));
  CHECK(shared.try_merge(map{9}) == cardinality::errc::precision_mismatch);
  CHECK(cardinality::deserialize<decltype(shared)>(serialize(shared)) == shared);
  CHECK(shared.erase("3") == 1);
  shared.merge("3", expected.sketch("3"));
  CHECK(shared.snapshot() == expected);
  CHECK_FALSE(shared.try_merge("3", expected.sketch("3")));
  CHECK(shared.try_merge("5", expected.total().reduced(6)) ==
        cardinality::errc::precision_mismatch);
  CHECK(shared.snapshot() == expected);
  shared.clear();
  merge_serialized(shared, serialize(expected));
  CHECK(shared.snapshot() == expected);
}

TEST_CASE("threads share a synchronized window, and a map of them") {
  using namespace std::chrono_literals;
  using window = cardinality::sliding_window<>;
  const std::chrono::sys_seconds start(1000s);
  cardinality::synchronized<window> shared{8, 1h};
  cardinality::synchronized<cardinality::sketch_map<unsigned, window>> by_key{8, 1h};
  const auto recent = shared.last(5min, start);
  std::atomic<bool> was_empty = false;
  on_threads(4, [&](unsigned id) {
    for (unsigned item = id; item < 600; item += 4) {
      shared.add(item, start + item * 1s);
      by_key.add(id, item, start + item * 1s);
      if (recent.empty() || by_key.last(1h, start).count(id) == 0) was_empty = true;
    }
  });
  window expected{8, 1h};
  for (unsigned item = 0; item < 600; ++item) expected.add(item, start + item * 1s);

  CHECK_FALSE(was_empty);
  CHECK(shared.snapshot() == expected);
  CHECK(by_key.total() == expected);
  CHECK(recent.estimate() == expected.last(5min, start).estimate());
  CHECK(by_key.last(5min, start).total() == recent.sketch());
  CHECK(cardinality::deserialize<window>(serialize(shared)) == expected);
  CHECK_REFUSED(invalid_argument, "length", shared.last(2h, start));
  shared.advance(start + 2h);
  CHECK(recent.empty());
}
