#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include <cardinality/interop/datasketches.hpp>

#include "statistics/trials.hpp"
#include "support/helpers.hpp"

namespace {

constexpr unsigned overlap_runs = 300;

struct true_parts {
  std::size_t only_a;
  std::size_t only_b;
  std::size_t both;
};

/// Halves, no overlap, a small set outside and inside a large one, near twins, and a few items.
constexpr std::array<true_parts, 7> telling_parts{{{2000, 2000, 2000},
                                                   {4000, 4000, 0},
                                                   {100, 30'000, 0},
                                                   {200, 30'000, 200},
                                                   {0, 30'000, 100},
                                                   {50, 50, 10'000},
                                                   {30, 30, 10}}};

/// A sketch with no overlap of its own, compared as `any_estimator` would.
struct by_union : cardinality::loglog<> {
  using loglog::loglog;

  friend cardinality::overlap estimate_overlap(const by_union& a, const by_union& b) {
    return cardinality::inclusion_exclusion(a.estimate(), b.estimate(), (a | b).estimate());
  }
  friend cardinality::overlap_intervals overlap_bounds(const by_union& a, const by_union& b,
                                                       double confidence = 0.95) {
    return cardinality::inclusion_exclusion_bounds(a, b, a | b, confidence);
  }
};

/// The outcomes of the three parts, the Jaccard index and the union, and the mean width of the
/// bounds on `both`.
struct overlap_outcomes {
  std::array<testing::outcomes, 5> figures;
  double width = 0;
};

template <class Sketch>
overlap_outcomes overlap_trials(const Sketch& empty, true_parts truth) {
  std::vector<std::uint64_t> items(truth.only_a + truth.both + truth.only_b);
  const auto outcomes_of = [](std::size_t count, std::size_t whole = 1) {
    return testing::outcomes(static_cast<double>(count) / static_cast<double>(whole));
  };
  overlap_outcomes found{{outcomes_of(truth.only_a), outcomes_of(truth.only_b),
                          outcomes_of(truth.both), outcomes_of(truth.both, items.size()),
                          outcomes_of(items.size())}};
  for (unsigned run = 0; run < overlap_runs; ++run) {
    std::iota(items.begin(), items.end(), std::uint64_t{run} << 32);
    Sketch a = empty;
    Sketch b = empty;
    a.add_range(std::span(items).first(truth.only_a + truth.both));
    b.add_range(std::span(items).last(truth.both + truth.only_b));
    const cardinality::overlap parts = estimate_overlap(a, b);
    const cardinality::overlap_intervals bounds = overlap_bounds(a, b);
    found.figures[0].record(parts.only_a, bounds.only_a);
    found.figures[1].record(parts.only_b, bounds.only_b);
    found.figures[2].record(parts.both, bounds.both);
    found.figures[3].record(jaccard(parts), jaccard_bounds(bounds));
    found.figures[4].record(parts.only_a + parts.only_b + parts.both, bounds.either);
    found.width += (bounds.both.upper - bounds.both.lower) / overlap_runs;
  }
  return found;
}

/// The first parts have a normal error, so bounds 3.92 standard errors wide are the best that can
/// be.
template <class Sketch>
void check_overlap_bounds(const Sketch& empty, double most_excess_width) {
  for (const true_parts& truth : telling_parts) {
    CAPTURE(empty.name(), truth.only_a, truth.only_b, truth.both);
    const overlap_outcomes found = overlap_trials(empty, truth);
    for (const testing::outcomes& at : found.figures) {
      CAPTURE(at.count());
      CHECK(at.coverage() >= 0.95 - 4 * std::sqrt(0.95 * 0.05 / overlap_runs));
    }
    if (&truth != telling_parts.data()) continue;
    const testing::outcomes& both = found.figures[2];
    CHECK(found.width <= most_excess_width * 3.92 * both.error() * both.count() *
                             (1 + 4 / std::sqrt(2 * overlap_runs)));
    CHECK(std::abs(both.bias()) <= both.error() * (0.25 + 4 / std::sqrt(overlap_runs)));
  }
}

/// A set of 40 items, of which none to all lie in one that is up to a thousand times as large.
template <class Sketch>
void check_containment_bounds(const Sketch& empty) {
  constexpr std::size_t size = 40;
  constexpr std::array<std::size_t, 5> shared{0, 2, 20, 38, 40};
  for (const std::size_t ratio : {1U, 10U, 100U, 1000U}) {
    std::vector<testing::outcomes> found;
    found.reserve(shared.size());
    for (const std::size_t both : shared) found.emplace_back(static_cast<double>(both) / size);
    std::vector<std::uint64_t> items(size + size * ratio);
    for (unsigned run = 0; run < overlap_runs; ++run) {
      std::iota(items.begin(), items.end(), std::uint64_t{run} << 32);
      Sketch b = empty;
      b.add_range(std::span(items).subspan(size));
      for (std::size_t i = 0; i < shared.size(); ++i) {
        Sketch a = empty;
        a.add_range(std::span(items).subspan(shared[i], size));
        found[i].record(cardinality::containment(a, b), cardinality::containment_bounds(a, b));
      }
    }
    for (const testing::outcomes& at : found) {
      CAPTURE(empty.name(), ratio, at.count());
      CHECK(at.coverage() >= 0.95 - 4 * std::sqrt(0.95 * 0.05 / overlap_runs));
    }
  }
}

}  // namespace

TEST_CASE("the bounds of a containment hold it, at any ratio of sizes") {
  check_containment_bounds(cardinality::hyperloglog{8});
  check_containment_bounds(cardinality::ultraloglog{8});
  check_containment_bounds(cardinality::sparse<cardinality::exaloglog<>>{7});
  check_containment_bounds(cardinality::kmv{256});
  check_containment_bounds(cardinality::datasketches::theta{8});
  check_containment_bounds(by_union{8});
}

TEST_CASE("the bounds of an overlap by likelihood hold it, and are no wider than they must be") {
  check_overlap_bounds(cardinality::hyperloglog{8}, 1);
  check_overlap_bounds(cardinality::ultraloglog{8}, 1);
  check_overlap_bounds(cardinality::sparse<cardinality::exaloglog<>>{7}, 1);
}

// Their bounds allow for one sampled hash more and one less, of the 128 in the first overlap.
TEST_CASE("the bounds of an overlap of samples hold it") {
  const double excess = 1 + 2 / (3.92 * std::sqrt(128.0));
  check_overlap_bounds(cardinality::kmv{256}, excess);
  check_overlap_bounds(cardinality::datasketches::theta{8}, excess);
}

// For these halves, independent errors would add up to sqrt(2^2 + 2^2 + 3^2), about 4 times that of
// one part, and the true error is no less than that of the part.
TEST_CASE("the bounds of an overlap by inclusion and exclusion hold it") {
  check_overlap_bounds(by_union{8}, std::sqrt(17.0));
}
