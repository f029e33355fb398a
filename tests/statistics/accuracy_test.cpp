#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <vector>

#include "statistics/trials.hpp"
#include "support/helpers.hpp"

namespace {

namespace c = cardinality;
using testing::counts_up_to;
using testing::outcomes;

/// With this many runs, chance moves the error by 1%, the bias by 0.016 standard errors and the
/// coverage by 0.3%. The limits are four times that away from the theory, so they apply as they
/// are.
constexpr unsigned many_runs = 4000;

/// Where runs are dear, each limit gives way by four standard deviations of its measurement.
constexpr unsigned few_runs = 200;

void check_promises(const outcomes& at, double theory, double bias_limit = 0.25) {
  const double chance = at.runs() < many_runs ? 4 / std::sqrt(at.runs()) : 0;
  CAPTURE(at.count(), at.runs());
  // At tiny counts the error is a rare collision, so its square varies as a Poisson count of them
  // does.
  const double collisions_in_a_run = std::pow(at.count() * theory, 2);
  CHECK(at.error() / theory <= 1.15 + chance * std::sqrt(2 + 1 / collisions_in_a_run) / 2);
  CHECK(std::abs(at.bias()) / theory <= bias_limit + chance);
  CHECK(at.coverage() >= 0.93 - chance * std::sqrt(0.95 * 0.05));
}

void check_large_counts(const std::vector<outcomes>& counts, double theory, double bias_limit) {
  for (const outcomes& at : counts) {
    check_promises(at, theory, bias_limit);
    // The constants are limits for many registers; with few, they are off by up to 2 / m, 12%.
    CHECK(at.error() / theory >= 0.88 - 4 / std::sqrt(2 * at.runs()));
  }
}

template <class Sketch>
auto maker(std::uint64_t size) {
  return [size](c::default_hasher hash) { return Sketch(size, hash); };
}

template <class Sketch, class Rule = c::detail::rank_rule>
void check_register_sketch(double bias_limit = 0.25) {
  for (const int precision : {4, 8, 14}) {
    CAPTURE(precision);
    const auto make = maker<Sketch>(static_cast<std::uint64_t>(precision));
    const double theory = Sketch(precision).relative_error();
    const unsigned runs = precision < 14 ? many_runs : few_runs;
    const auto counts = counts_up_to(std::ldexp(13.0, precision), precision < 14 ? 1.15 : 1.25);
    for (const outcomes& at : testing::insert_trials(make, counts, runs)) {
      check_promises(at, theory, bias_limit);
    }
    if (precision < 14) {
      const auto huge = counts_up_to(1e18, 1000, 1e6);
      check_large_counts(testing::arrival_trials(make, Rule{precision}, huge,
                                                 precision == 4 ? many_runs : few_runs),
                         theory, bias_limit);
    }
  }
}

/// The last minute of a window that also holds older items, as a sketch for the trials.
struct recent_items {
  static constexpr std::chrono::minutes length{1};
  static constexpr std::chrono::sys_seconds now{std::chrono::hours(1)};

  recent_items(int precision, c::default_hasher hash) : window(precision, 2 * length, hash) {
    for (int older = 1; older <= 1 << precision; ++older) window.add(-older, now - length);
  }

  void add(const auto& item) { window.add(item, now - std::chrono::seconds(++added % 60)); }
  void add_hash(std::uint64_t hash) { add(c::hashed_item{hash}); }
  [[nodiscard]] double estimate() const { return window.last(length, now).estimate(); }
  [[nodiscard]] c::interval bounds() const { return window.last(length, now).bounds(); }

  c::sliding_window<> window;
  std::int64_t added = 0;
};

}  // namespace

TEST_CASE("loglog keeps its promises") { check_register_sketch<c::loglog<>>(0.4); }
TEST_CASE("hyperloglog keeps its promises") { check_register_sketch<c::hyperloglog<>>(); }
TEST_CASE("hyperloglog_plus_plus keeps its promises") {
  check_register_sketch<c::hyperloglog_plus_plus<>>();
}
TEST_CASE("adaptive_counting keeps its promises") {
  check_register_sketch<c::adaptive_counting<>>();
}

TEST_CASE("sliding_window keeps its promises") {
  for (const int precision : {4, 8, 12}) {
    CAPTURE(precision);
    const auto make = [precision](c::default_hasher hash) { return recent_items(precision, hash); };
    const double theory = make({}).window.relative_error();
    CHECK(theory * std::sqrt(1 << precision) <= 0.65);
    const unsigned runs = precision < 12 ? many_runs : few_runs;
    const auto counts = counts_up_to(std::ldexp(13.0, precision), 1.5);
    for (const outcomes& at : testing::insert_trials(make, counts, runs))
      check_promises(at, theory);
    if (precision < 12) {
      check_large_counts(
          testing::arrival_trials(make, c::detail::rank_rule{precision},
                                  counts_up_to(1e18, 1000, 1e6), precision == 4 ? runs : few_runs),
          theory, 0.25);
    }
  }
}

TEST_CASE("no hand-over leaves a spike of bias") {
  const auto counts = counts_up_to(6 * 16384, 1.04, 8192);
  for (const auto& trials :
       {testing::insert_trials(maker<c::hyperloglog<>>(14), counts, few_runs),
        testing::insert_trials(maker<c::hyperloglog_plus_plus<>>(14), counts, few_runs)}) {
    for (const outcomes& at : trials) CHECK(std::abs(at.bias()) < 0.003);
  }
}

TEST_CASE("the other formulas of hyperloglog are as accurate") {
  const auto check = [](auto formula, int precision, double first) {
    const auto estimate = [formula](const auto& sketch) { return sketch.estimate(formula); };
    const auto make = maker<c::hyperloglog<>>(static_cast<std::uint64_t>(precision));
    const double theory = c::hyperloglog{precision}.relative_error();
    const auto counts = counts_up_to(std::ldexp(13.0, precision), 1.5, first);
    CAPTURE(precision);
    for (const outcomes& at : testing::insert_trials(make, counts, few_runs, estimate)) {
      check_promises(at, theory);
    }
  };
  for (const int precision : {4, 5, 6, 7, 8, 9, 10, 12})
    check(c::formula::loglog_beta, precision, 1);
  check(c::formula::maximum_likelihood, 8, 1);
  check(c::formula::original, 8, 4 * 256);  // Beyond its known bias at 2.5 items for each register.
}

TEST_CASE("the original formulas switch to linear counting below 2.5 items for each register") {
  const auto small = testing::filled(c::hyperloglog{12}, 0, 4096);
  const double linear = small.estimate(c::formula::original);
  CHECK(linear == testing::filled(c::linear_counting{4096}, 0, 4096).estimate());
  CHECK(linear == testing::filled(c::loglog{12}, 0, 4096).estimate(c::formula::original));

  const auto harmonic = testing::filled(c::hyperloglog{12}, 0, 14'000);
  const auto geometric = testing::filled(c::loglog{12}, 0, 14'000);
  CHECK(harmonic.estimate(c::formula::original) == harmonic.raw_estimate());
  CHECK(geometric.estimate(c::formula::original) == geometric.raw_estimate());
  CHECK(c::loglog{4}.raw_estimate() == Approx(16 * 0.37603270));
  CHECK(c::loglog{7}.raw_estimate() == Approx(128 * 0.39439759));
}

TEST_CASE("linear_counting keeps its promises") {
  for (const unsigned bits : {256U, 1000U}) {
    const auto counts = counts_up_to(2.5 * bits, 1.3);
    for (const outcomes& at :
         testing::insert_trials(maker<c::linear_counting<>>(bits), counts, many_runs)) {
      // Below this the error is a rare collision, and so many runs do not measure it to 1%.
      if (at.count() * at.count() < 2 * bits) {
        CHECK(at.coverage() >= 0.93);
      } else {
        check_promises(at, c::detail::linear_count_error(bits, at.count()));
      }
    }
  }
}

TEST_CASE("adaptive_counting is more accurate than hyperloglog while its bitmap answers") {
  const auto counts = counts_up_to(8 * 256, 2, 64);
  const auto adaptive = testing::insert_trials(maker<c::adaptive_counting<>>(8), counts, many_runs);
  const auto plain = testing::insert_trials(maker<c::hyperloglog<>>(8), counts, many_runs);
  for (std::size_t i = 0; i < counts.size(); ++i) {
    // Theory gives ratios from 0.5 to 0.57.
    CHECK(adaptive[i].error() < 0.57 * (1 + 4 / std::sqrt(many_runs)) * plain[i].error());
  }
}

TEST_CASE("adaptive_counting is never worse than its registers alone") {
  const auto counts = counts_up_to(8 * 256, 1.5, 16);
  const auto plain = testing::insert_trials(maker<c::hyperloglog<>>(8), counts, few_runs * 5);
  for (const unsigned bits : {64U, 200U, 256U, 400U, 1000U}) {
    const auto make = [bits](c::default_hasher hash) {
      return c::adaptive_counting{8, hash, c::bitmap_size{bits}};
    };
    const auto adaptive = testing::insert_trials(make, counts, few_runs * 5);
    for (std::size_t i = 0; i < counts.size(); ++i) {
      CAPTURE(bits, counts[i].count());
      CHECK(adaptive[i].error() <= (1 + 4 / std::sqrt(few_runs * 5)) * plain[i].error());
      CHECK(adaptive[i].coverage() >= 0.93 - 4 * std::sqrt(0.95 * 0.05 / (few_runs * 5)));
    }
  }
}

TEST_CASE("the bounds of all but exact sketches hold at every confidence") {
  // Between these counts the bounds open, as a hidden item becomes likelier than they allow.
  const auto check = [](auto make, std::uint64_t last) {
    constexpr std::array confidences{0.8, 0.95, 0.99};
    std::vector counts(confidences.size(), counts_up_to(static_cast<double>(last), 1.2));
    for (unsigned run = 0; run < many_runs; ++run) {
      auto sketch = make(c::default_hasher{run});
      std::uint64_t next = 0;
      for (std::size_t step = 0; step < counts[0].size(); ++step) {
        while (static_cast<double>(next) < counts[0][step].count()) sketch.add(next++);
        for (std::size_t i = 0; i < counts.size(); ++i)
          counts[i][step].record(0, sketch.bounds(confidences[i]));
      }
    }
    for (std::size_t i = 0; i < counts.size(); ++i) {
      const double confidence = confidences[i];
      for (const outcomes& at : counts[i]) {
        CAPTURE(confidence, at.count());
        CHECK(at.coverage() >=
              confidence - 4 * std::sqrt(confidence * (1 - confidence) / many_runs));
      }
    }
  };
  check(maker<c::hyperloglog<>>(8), 16);
  check(maker<c::ultraloglog<>>(8), 24);
  check(maker<c::exaloglog<>>(6), 24);
  check(maker<c::martingale<c::exaloglog<>>>(6), 24);
  check(maker<c::linear_counting<>>(256), 16);
  check(maker<c::hyperloglog_plus_plus<>>(16), 5000);
}

TEST_CASE("kmv keeps its promises") {
  for (const unsigned k : {16U, 256U}) {
    CAPTURE(k);
    const double theory = c::kmv{k}.relative_error();
    for (const outcomes& at :
         testing::insert_trials(maker<c::kmv<>>(k), counts_up_to(8.0 * k, 1.3), many_runs)) {
      check_promises(at, theory);
    }
    check_large_counts(testing::gap_trials(k, counts_up_to(1e18, 1e6, 1e6), many_runs), theory,
                       0.25);
  }
}

TEST_CASE("set operations on kmv sketches of different k keep their promises") {
  outcomes both(500);
  outcomes only_a(1500);
  outcomes similarity(500.0 / 3000);
  for (unsigned run = 0; run < many_runs; ++run) {
    const auto a = testing::filled(c::kmv{256, c::default_hasher{run}}, 0, 2000);
    const auto b = testing::filled(c::kmv{400, c::default_hasher{run}}, 1500, 3000);
    both.record(set_intersection(a, b).estimate(), set_intersection(a, b).bounds());
    only_a.record(set_difference(a, b).estimate(), set_difference(a, b).bounds());
    similarity.record(jaccard(a, b), jaccard_bounds(a, b));
  }
  const double theta = 256.0 / 2000;
  check_promises(both, std::sqrt((1 - theta) / (theta * 500)));
  check_promises(only_a, std::sqrt((1 - theta) / (theta * 1500)));
  check_promises(similarity, std::sqrt(5 * (1 - theta) / (theta * 3000)));
}

TEST_CASE("ultraloglog keeps its promises") {
  check_register_sketch<c::ultraloglog<>, c::detail::ultra_rule>();
}
TEST_CASE("exaloglog keeps its promises") {
  check_register_sketch<c::exaloglog<>, c::detail::exa_rule>();
}

// Once dense, they are the two above in all but name. So only the counts around the change are run.
TEMPLATE_TEST_CASE("sparse sketches keep their promises", "", c::sparse<c::ultraloglog<>>,
                   c::sparse<c::exaloglog<>>) {
  for (const int precision : {4, 8}) {
    CAPTURE(precision);
    const auto make = maker<TestType>(static_cast<std::uint64_t>(precision));
    for (const outcomes& at :
         testing::insert_trials(make, counts_up_to(std::ldexp(2.0, precision), 1.3), many_runs)) {
      check_promises(at, TestType(precision).relative_error());
    }
  }
  const double token_error = 1 / std::sqrt(6 * 0x1p26);
  for (const outcomes& at :
       testing::insert_trials(maker<TestType>(19), counts_up_to(60'000, 3, 20'000), few_runs)) {
    check_promises(at, token_error);
  }
}

TEST_CASE("martingales keep their promises") {
  check_register_sketch<c::martingale<c::hyperloglog<>>>();
  check_register_sketch<c::martingale<c::ultraloglog<>>, c::detail::ultra_rule>();
  check_register_sketch<c::martingale<c::exaloglog<>>, c::detail::exa_rule>();
}

TEST_CASE("the compact encoding comes close to the entropy") {
  const auto bits_times_variance = [](const auto& empty) {
    double bytes = 0;
    for (std::uint64_t run = 0; run < 50; ++run) {
      const auto sketch = testing::filled(empty, run * 200'000, (run + 1) * 200'000);
      bytes += static_cast<double>(serialized_size(sketch, c::encoding::compact)) / 50;
    }
    return 8 * bytes * empty.relative_error() * empty.relative_error();
  };
  CHECK(bits_times_variance(c::hyperloglog{12}) <= 3.15);
  CHECK(bits_times_variance(c::ultraloglog{12}) <= 2.4);
  CHECK(bits_times_variance(c::exaloglog{10}) <= 2.25);
}

TEST_CASE("joint likelihood finds an overlap better than inclusion-exclusion") {
  outcomes joint(2000);
  outcomes rough(2000);
  outcomes only_a(10'000);
  for (unsigned run = 0; run < few_runs; ++run) {
    const auto a = testing::filled(c::hyperloglog{10, c::default_hasher{run}}, 0, 12'000);
    const auto b = testing::filled(c::hyperloglog{10, c::default_hasher{run}}, 10'000, 22'000);
    const c::overlap parts = estimate_overlap(a, b);
    joint.record(parts.both, {});
    only_a.record(parts.only_a, {});
    rough.record(a.estimate() + b.estimate() - (a | b).estimate(), {});
  }
  // At this Jaccard index, 0.09, the two errors are 13% and 25%.
  const double chance = 4 / std::sqrt(few_runs);
  CHECK(joint.error() < 0.13 * (1 + chance / std::sqrt(2.0)));
  CHECK(joint.error() < rough.error());
  CHECK(std::abs(joint.bias()) < chance * joint.error());
  CHECK(std::abs(only_a.bias()) < chance * only_a.error());
}
