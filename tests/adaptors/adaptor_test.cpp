#include <cstddef>
#include <forward_list>
#include <map>
#include <string>
#include <vector>

#include "support/sketches.hpp"

namespace {

struct recording_observer {
  void on_add(std::size_t items) { log += "add " + std::to_string(items) + ", "; }
  void on_merge() { log += "merge, "; }
  void on_estimate(double value) { log += "estimate " + std::to_string(std::lround(value)) + ", "; }
  void on_clear() { log += "clear, "; }

  std::string log;
};

}  // namespace

TEST_CASE("observed reports each call that succeeds") {
  cardinality::observed<cardinality::kmv<>, recording_observer> sketch{100};
  sketch.add("a");
  sketch.add_range(std::vector{1, 2, 3});
  sketch.add_range(std::forward_list{3, 4});
  sketch.merge(cardinality::kmv{100});
  CHECK(sketch.try_merge(cardinality::kmv{50}));
  CHECK(sketch.count() == 5);
  sketch.clear();
  CHECK(sketch.get_observer().log == "add 1, add 3, add 2, merge, estimate 5, clear, ");
}

TEST_CASE("observed reads each item of a one-pass range once") {
  cardinality::observed<cardinality::kmv<>, recording_observer> sketch{100, recording_observer()};
  int reads = 0;
  sketch.add_range(std::views::iota(0) | std::views::take_while([](int i) { return i < 7; }) |
                   std::views::transform([&reads](int) { return ++reads; }));
  CHECK(reads == 7);
  CHECK(sketch.get_observer().log == "add 7, ");
}

TEST_CASE("a sketch merges from inside any adaptors, and from any storage") {
  using namespace cardinality;
  using plain = hyperloglog_plus_plus<>;
  auto locked = testing::filled(synchronized<plain>{10, {}, sparse_limit{128}}, 0, 3);
  auto watched = testing::filled(observed<plain, recording_observer>{10}, 3, 5);
  CHECK((plain{10} | locked | watched).count() == 5);
  CHECK((locked | watched).snapshot() == (watched | locked).sketch());
  CHECK(locked.name() == "hyperloglog_plus_plus");

  const auto packed = testing::filled(hyperloglog<default_hasher, packed_storage<>>{10}, 0, 3);
  CHECK((make_estimator("hyperloglog", 10) | packed).count() == 3);
  CHECK(make_estimator("kmv", default_hasher{7}) == any_estimator(kmv{4096, default_hasher{7}}));
}

TEST_CASE("adaptors pass on sizes and formulas") {
  auto sketch = cardinality::synchronized<cardinality::hyperloglog<>>::for_error(0.02);
  sketch.add_range(testing::random_words(100, 1));
  CHECK(sketch.precision() == 12);
  CHECK(sketch.estimate(cardinality::formula::original) ==
        sketch.snapshot().estimate(cardinality::formula::original));
  CHECK(sketch.memory_usage() == sizeof sketch + 4096);
}

TEST_CASE("any_estimator acts as the estimator that it names") {
  using cardinality::make_estimator;
  STATIC_REQUIRE(cardinality::estimator<cardinality::any_estimator>);
  const auto items = testing::random_words(5000, 1);
  for (const std::string_view name : cardinality::estimator_names()) {
    CAPTURE(name);
    auto sketch = make_estimator(name);
    CHECK(sketch.name() == name);
    CHECK(sketch == make_estimator(name, sketch.size()));
    sketch.add_range(items);
    CHECK(std::abs(sketch.estimate() / 5000 - 1) < 4 * sketch.relative_error());
    CHECK(sketch.memory_usage() > 10'000);
    sketch.clear();
    CHECK(sketch.empty());
  }

  auto any = testing::filled(make_estimator("kmv", 100), 0, 1000);
  any.merge(testing::filled(cardinality::kmv{100}, 1000, 2000));
  CHECK(*any.get_if<cardinality::kmv<>>() == testing::filled(cardinality::kmv{100}, 0, 2000));
  CHECK(any.get_if<cardinality::loglog<>>() == nullptr);
  CHECK(set_union(any, make_estimator("kmv", 50)) == any.reduced(50));
  CHECK(cardinality::make_estimator_for_error("loglog", 0.01).size() == 15);
}

TEST_CASE("any_estimator names what it refuses") {
  using cardinality::make_estimator;
  auto any = make_estimator("hyperloglog", 10);
  CHECK_REFUSED(kind_mismatch, "hyperloglog but found loglog",
                any.merge(make_estimator("loglog", 10)));
  CHECK_REFUSED(kind_mismatch, "kmv", set_union(any, make_estimator("kmv", 5)));
  CHECK_REFUSED(precision_mismatch, "11", any.merge(make_estimator("hyperloglog", 11)));
  CHECK_REFUSED(invalid_argument, "\"hll\"; there are hyperloglog", make_estimator("hll", 10));
  CHECK_REFUSED(invalid_argument, "sparse_exaloglog: invalid argument",
                make_estimator(std::string(5000, 'x'), 10));
  CHECK_REFUSED(invalid_argument, "named \"\";", make_estimator(std::string_view(), 10));
  CHECK_REFUSED(precision_out_of_range, "40", make_estimator("loglog", 40));
  CHECK_REFUSED(invalid_argument, "cannot be reduced",
                make_estimator("linear_counting").reduced(64));
  CHECK_REFUSED(invalid_argument, "give it a size",
                cardinality::make_estimator_for_error("linear_counting", 0.1));
}
